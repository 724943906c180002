"""Where the robot may not go, and how fast it may go: Nav2's filter masks and speed limit."""

import cmath
import math
from numbers import Real

import numpy as np

from tom_planner.errors import InputError
from tom_planner.maps.floor import MAX_CLEARANCE, Floor
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.plane import as_xy
from tom_planner.types import Array

CLOSED = 100  # the value of a keep-out cell
_ASIDE = 0.2  # m from the route within which a speed zone holds, since the robot strays that far
_AROUND = np.append(0, _ASIDE * np.exp(0.25j * np.pi * np.arange(8)))[:, None]


class KeepoutFloor(Floor):
    """A floor whose only walls are a mask's closed cells. All else is free, off the mask too."""

    def __init__(self, mask: OccupancyMap) -> None:
        closed = mask.cells == CLOSED
        rows, columns = (np.flatnonzero(closed.any(axis=axis)) for axis in (1, 0))
        closed = closed[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        self._closed, self._resolution = closed, mask.resolution
        self._turn = cmath.rect(1, -mask.origin[2])
        first = complex(columns[0], rows[0]) * mask.resolution
        self._corner = complex(*mask.origin[:2]) + first / self._turn
        # A floor's edge is a wall, so it is put out of reach of all that lies near the zones.
        margin = math.ceil((2 * MAX_CLEARANCE + 0.1) / mask.resolution)
        origin = self._corner - (1 + 1j) * margin * mask.resolution / self._turn
        cells = np.pad(closed * np.int8(CLOSED), margin)
        super().__init__(
            OccupancyMap(cells, mask.resolution, (origin.real, origin.imag, mask.origin[2]))
        )

    def wall_clearance(self, points: Array) -> Array:  # type: ignore[override]
        points = np.asarray(points, float)
        local = (points[..., 0] + 1j * points[..., 1] - self._corner) * self._turn
        height, width = (count * self._resolution / 2 for count in self._closed.shape)
        outside = np.maximum(abs(local.real - width) - width, abs(local.imag - height) - height)
        near = super().wall_clearance(points)
        return np.where(outside < MAX_CLEARANCE, near, np.float32(MAX_CLEARANCE))


class Zones:
    def __init__(self) -> None:
        self.keepout: Floor | None = None
        self._speeds: Floor | None = None
        self._limit = math.inf

    def set_keepout(self, mask: OccupancyMap | None) -> None:
        _check_mask(mask, "a keep-out mask")
        self.keepout = KeepoutFloor(mask) if mask and (mask.cells == CLOSED).any() else None

    def set_speed_zones(self, mask: OccupancyMap | None) -> None:
        _check_mask(mask, "a speed mask")
        self._speeds = mask and Floor(mask)

    def set_speed_limit(self, speed: float | None) -> None:
        if not (speed is None or (isinstance(speed, Real) and speed > 0)):
            raise InputError(f"a speed limit must be above 0 m/s, or None, not {speed!r}")
        self._limit = math.inf if speed is None else float(speed)

    def speed_limits(self, points: Array, max_speed: float) -> Array:
        """The top speed at each of these complex points, in m/s."""
        limit = min(max_speed, self._limit)
        if self._speeds is None:
            return np.full(len(points), limit)
        percent = self._speeds.occupancy(as_xy(points + _AROUND))
        return np.minimum(np.where(percent > 0, percent, 100).min(axis=0) / 100 * max_speed, limit)


def _check_mask(mask: object, name: str) -> None:
    if not (mask is None or isinstance(mask, OccupancyMap)):
        raise InputError(f"{name} must be an OccupancyMap or None, not {type(mask).__name__}")
