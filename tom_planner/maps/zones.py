"""Where the robot may not go, and how fast it may go: Nav2's filter masks and speed limit."""

import cmath
import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from tom_planner.errors import InputError
from tom_planner.maps.floor import MAX_CLEARANCE, Floor
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.outline import MAX_REACH
from tom_planner.plane import as_complex
from tom_planner.types import Array

CLOSED = 100  # the value of a keep-out cell

_KEEPOUT_GRAIN, _SPEED_GRAIN = 0.025, 0.1  # m: finer cells are merged, and the strictest holds
_FELT = MAX_CLEARANCE + MAX_REACH  # m from a zone, beyond which it matters to no robot
_ASIDE = 0.2  # m from the route within which a speed zone holds, since the robot strays that far
_AROUND = np.append(0, _ASIDE * np.exp(0.25j * np.pi * np.arange(8)))[:, None]


class _Patch:
    """The box round those cells of a mask that are not 0. Merged cells take the largest value."""

    def __init__(self, mask: OccupancyMap, cells: Array, grain: float) -> None:
        rows, columns = (np.flatnonzero(cells.any(axis=axis)) for axis in (1, 0))
        cells = cells[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        merged = max(int(grain / mask.resolution + 1e-6), 1)
        for axis in (0, 1) if merged > 1 else ():
            cells = np.maximum.reduceat(cells, np.arange(0, cells.shape[axis], merged), axis)
        self.cells, self.resolution = cells, merged * mask.resolution
        self.axis = cmath.rect(1, mask.origin[2])
        first = complex(columns[0], rows[0]) * mask.resolution
        self.corner = complex(*mask.origin[:2]) + first * self.axis

    def locate(self, points: Array) -> Array:
        """Complex points as column + i·row."""
        return (points - self.corner) / (self.axis * self.resolution)

    def is_within(self, points: Array, distance: float) -> Array:
        at, (rows, columns) = self.locate(points), self.cells.shape
        beyond = np.maximum(
            abs(at.real - columns / 2) - columns / 2, abs(at.imag - rows / 2) - rows / 2
        )
        return beyond * self.resolution < distance


class KeepoutFloor(Floor):
    """A floor whose only walls are a mask's closed cells. All else is free, off the mask too."""

    def __init__(self, mask: OccupancyMap) -> None:
        self._patch = patch = _Patch(mask, mask.cells == CLOSED, _KEEPOUT_GRAIN)
        # A floor's edge is a wall, so it is put out of reach of all that lies near the zones.
        margin = math.ceil(2 * _FELT / patch.resolution)
        origin = patch.corner - (1 + 1j) * margin * patch.resolution * patch.axis
        cells = np.pad(patch.cells * np.int8(CLOSED), margin)
        pose = origin.real, origin.imag, mask.origin[2]
        super().__init__(OccupancyMap(cells, patch.resolution, pose))

    def clearance(self, points: ArrayLike, cap: float = MAX_CLEARANCE) -> Array:
        points, cap = np.asarray(points, float), min(cap, MAX_CLEARANCE)
        clearance = np.full(points.shape[:-1], cap, np.float32)
        near = self._patch.is_within(as_complex(points), cap)
        if near.any():
            clearance[near] = super().clearance(points[near], cap)
        return clearance

    def wall_clearance(self, points: ArrayLike) -> Array:
        return self.clearance(points)

    def outline_clearance(
        self,
        corners: Array,
        probes: Array,
        reach: float,
        points: Array,
        headings: Array,
        cap: float,
    ) -> Array:
        gaps = super().outline_clearance(corners, probes, reach, points, headings, cap)
        return np.where(self._patch.is_within(points, _FELT), gaps, np.float32(cap))


class Zones:
    def __init__(self) -> None:
        self.keepout: Floor | None = None
        self._slowing: _Patch | None = None  # by how many per cent
        self._limit = math.inf

    def set_keepout(self, mask: OccupancyMap | None) -> None:
        _check_mask(mask, "a keep-out mask")
        self.keepout = KeepoutFloor(mask) if mask and (mask.cells == CLOSED).any() else None

    def set_speed_zones(self, mask: OccupancyMap | None) -> None:
        _check_mask(mask, "a speed mask")
        self._slowing = None
        if mask and (slowing := (100 - mask.cells) * (mask.cells > 0)).any():
            self._slowing = _Patch(mask, slowing, _SPEED_GRAIN)

    def set_speed_limit(self, speed: float | None) -> None:
        if isinstance(speed, bool) or not (
            speed is None or (isinstance(speed, Real) and speed > 0)
        ):
            raise InputError(f"a speed limit must be above 0 m/s, or None, not {speed!r}")
        self._limit = math.inf if speed is None else float(speed)

    def speed_limits(self, points: Array, max_speed: float, offset: complex = 0j) -> Array:
        """The top speed in m/s round each of these complex points, and at `offset` from them."""
        limit, patch = float(min(max_speed, self._limit)), self._slowing
        if patch is None:
            limits = np.empty(len(points))
            limits.fill(limit)  # in a third of the time of `np.full`
            return limits
        around = _AROUND if abs(offset) < _ASIDE / 4 else np.vstack([_AROUND, _AROUND + offset])
        at, (rows, columns) = patch.locate(points + around), patch.cells.shape
        inside = (at.real >= 0) & (at.real < columns) & (at.imag >= 0) & (at.imag < rows)
        at = at * inside
        slowing = (patch.cells[at.imag.astype(int), at.real.astype(int)] * inside).max(axis=0)
        return np.minimum((100.0 - slowing) / 100 * max_speed, limit)


def _check_mask(mask: object, name: str) -> None:
    if not (mask is None or isinstance(mask, OccupancyMap)):
        raise InputError(f"{name} must be an OccupancyMap or None, not {type(mask).__name__}")
