"""Nav2's keep-out and speed masks and its speed limit, in the planner's own terms."""

import math
from typing import Any, NamedTuple

import numpy as np

from tom_planner.errors import InputError
from tom_planner.inputs.geometry import frame_name
from tom_planner.inputs.locator import Locator
from tom_planner.inputs.sources import is_topic
from tom_planner.inputs.surroundings import read_map, same_map
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.planner import Planner

KEEP_OUT, SPEED_IN_PERCENT, SPEED_IN_METRES, BINARY = range(4)

_DRIFT = 0.05, 0.005  # m and rad by which a mask's frame may move before it is placed again


class _Filter(NamedTuple):
    kind: int
    mask_topic: str
    base: float
    multiplier: float


class _Mask(NamedTuple):
    frame: str
    grid: OccupancyMap


class CostmapFilters:
    """What was last sent, and what of it the planner has."""

    def __init__(self, locator: Locator) -> None:
        self.keepout: OccupancyMap | None = None  # as the planner has them
        self.speed_zones: OccupancyMap | None = None
        self.speed_limit: float | None = None
        self._locator = locator
        self._filters: dict[tuple[str, bool], _Filter] = {}  # by topic, and whether it keeps out
        self._masks: dict[str, _Mask] = {}  # by topic
        self._limit = (0.0, False)  # and whether it is a percentage
        self._passed_on: tuple[float, list[tuple[float, float, float]]] | None = None

    @property
    def mask_topics(self) -> set[str]:
        """The masks that the filters name."""
        return {each.mask_topic for each in self._filters.values()}

    def on_info(self, message: Any, topic: str) -> None:
        """Take in a nav2_msgs/CostmapFilterInfo. A binary filter does not concern driving."""
        if message.type == BINARY:
            return
        if message.type not in (KEEP_OUT, SPEED_IN_PERCENT, SPEED_IN_METRES):
            raise InputError(f"there is no filter of type {message.type}")
        scale = float(message.base), float(message.multiplier)
        if not message.filter_mask_topic.strip("/") or not math.isfinite(sum(scale)):
            raise InputError("a filter needs a mask topic, and a finite base and multiplier")
        key, new = (topic, message.type == KEEP_OUT), (message.type, message.filter_mask_topic)
        if self._filters.get(key) != (*new, *scale):
            self._filters[key], self._passed_on = _Filter(*new, *scale), None

    def on_mask(self, message: Any, topic: str) -> None:
        """Take in a nav_msgs/OccupancyGrid, which may come before its filter."""
        grid = read_map(message)
        # Nav2 ignores the rotation of a mask's origin.
        grid = OccupancyMap(grid.cells, grid.resolution, (*grid.origin[:2], 0.0))
        new, old = _Mask(frame_name(message.header.frame_id), grid), self._masks.get(topic)
        if old is None or old.frame != new.frame or not same_map(old.grid, grid):
            self._masks[topic], self._passed_on = new, None

    def on_speed_limit(self, message: Any) -> None:
        """Take in a nav2_msgs/SpeedLimit, in which 0 is no limit."""
        if not 0 <= message.speed_limit < math.inf:
            raise InputError(f"{message.speed_limit} is not a speed")
        self._limit = float(message.speed_limit), bool(message.percentage)

    def pass_on(self, planner: Planner, now: float) -> None:
        """Give the planner whatever has changed, or moved in its frame."""
        top_speed = planner.config.max_speed
        limit, is_percentage = self._limit
        speed = (limit * top_speed / 100 if is_percentage else limit) or None
        if speed != self.speed_limit:
            planner.set_speed_limit(speed)
            self.speed_limit = speed
        if not self._filters:
            return
        filters = list(self._filters.values())
        masks = [self._mask_of(each) for each in filters]
        origins = [self._origin(mask, now) for mask in masks]
        if self._passed_on and self._passed_on[0] == top_speed:
            drift = np.abs(np.subtract(origins, self._passed_on[1])).max(axis=0)
            if max(drift[:2]) < _DRIFT[0] and drift[2] < _DRIFT[1]:
                return
        closed: list[OccupancyMap] = []
        slowed: list[OccupancyMap] = []
        for each, (_, grid), origin in zip(filters, masks, origins, strict=True):
            is_closed = each.kind == KEEP_OUT
            cells = grid.cells if is_closed else _percentages(each, top_speed)[grid.cells]
            (closed if is_closed else slowed).append(OccupancyMap(cells, grid.resolution, origin))
        keepout, speed_zones = _overlaid(closed, np.maximum), _overlaid(slowed, _slower)
        if keepout and not (self.keepout and same_map(keepout, self.keepout)):
            planner.set_keepout(keepout)
        if speed_zones and not (self.speed_zones and same_map(speed_zones, self.speed_zones)):
            planner.set_speed_zones(speed_zones)
        self.keepout, self.speed_zones, self._passed_on = keepout, speed_zones, (top_speed, origins)

    def _mask_of(self, wanted: _Filter) -> _Mask:
        topics = [topic for topic in self._masks if is_topic(topic, wanted.mask_topic)]
        if not topics:
            raise InputError(f"no mask has come on {wanted.mask_topic}")
        return self._masks[min(topics, key=len)]

    def _origin(self, mask: _Mask, now: float) -> tuple[float, float, float]:
        pose = self._locator.place(mask.frame, now)
        x, y, _ = pose.apply((*mask.grid.origin[:2], 0.0))
        return x, y, pose.yaw


def _percentages(speeds: _Filter, top_speed: float) -> Any:
    """Each cell value's share of the top speed, 0 for no limit. Index -1 stays unknown."""
    limits = speeds.base + speeds.multiplier * np.arange(101)
    if speeds.kind == SPEED_IN_METRES:
        limits *= 100 / top_speed
    shares = np.where((limits > 0) & (limits <= 100), np.maximum(np.floor(limits + 1e-3), 1), 0)
    return np.array([0, *shares[1:], -1], np.int8)


def _slower(a: Any, b: Any) -> Any:
    return np.where((a > 0) & (b > 0), np.minimum(a, b), np.maximum(a, b))


def _overlaid(grids: list[OccupancyMap], stricter: Any) -> OccupancyMap | None:
    if not grids:
        return None
    if len({(grid.cells.shape, grid.resolution, grid.origin) for grid in grids}) > 1:
        raise InputError("two masks of one kind must have the same size, resolution and origin")
    cells = grids[0].cells
    for grid in grids[1:]:
        cells = stricter(cells, grid.cells)
    return OccupancyMap(cells, grids[0].resolution, grids[0].origin)
