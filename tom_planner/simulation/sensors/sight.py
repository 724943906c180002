"""Where straight lines meet walls, discs and edges. Points and directions are complex numbers."""

import cmath
import math
from functools import lru_cache

import numpy as np

from tom_planner.maps.floor import WALL_OCCUPANCY
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.types import Array

_SAMPLES_PER_CELL = 2


def range_to_walls(map: OccupancyMap | None, origin: complex, rays: Array, reach: float) -> Array:
    """Metres along unit rays to the first occupied cell; infinite if none is within `reach`."""
    if map is None or not len(rays):
        return np.full(len(rays), math.inf)
    walls, spacing = _bordered_walls(map), map.resolution / _SAMPLES_PER_CELL
    to_cells = cmath.rect(1 / map.resolution, -map.origin[2])
    start = (origin - complex(*map.origin[:2])) * to_cells + (1 + 1j)
    reach = min(reach, (abs(start) + math.hypot(*walls.shape)) * map.resolution)
    ranges = np.arange(0, reach + spacing / 2, spacing)
    cells = start + (rays * to_cells)[:, None] * ranges
    index = np.ravel_multi_index(
        (cells.imag.astype(int), cells.real.astype(int)), walls.shape, "clip"
    )
    hits = walls.take(index)
    return np.where(hits.any(axis=1), ranges[hits.argmax(axis=1)] - spacing / 2, math.inf)


def behind_walls(map: OccupancyMap | None, origin: complex, points: Array) -> Array:
    """Which points a wall hides from the origin."""
    distances = np.abs(points - origin)
    rays = (points - origin) / np.maximum(distances, 1e-9)
    return range_to_walls(map, origin, rays, distances.max(initial=0)) < distances


def range_to_discs(rays: Array, centres: Array, radius: float) -> Array:
    """[ray, disc]: metres along unit rays from 0 to each disc's near side, or else infinite."""
    local = centres * rays.conj()[:, None]
    depth = radius**2 - local.imag**2
    ranges = local.real - np.sqrt(np.abs(depth))
    return np.where((depth > 0) & (ranges > 0), ranges, math.inf)


def range_to_outline(rays: Array, corners: Array) -> Array:
    """Metres along unit rays from 0 to a closed outline, or else infinite."""
    starts = corners * rays.conj()[:, None]
    ends = np.roll(starts, -1, axis=1)
    crosses = (starts.imag > 0) != (ends.imag > 0)
    share = starts.imag / np.where(crosses, starts.imag - ends.imag, 1)
    ranges = starts.real + share * (ends.real - starts.real)
    return np.where(crosses & (ranges > 0), ranges, math.inf).min(axis=1)


@lru_cache(maxsize=32)
def _bordered_walls(map: OccupancyMap) -> Array:
    """The occupied cells, in a free border that stands for all that is off the map."""
    return np.pad(map.cells >= WALL_OCCUPANCY, 1)
