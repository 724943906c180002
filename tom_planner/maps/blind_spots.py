"""Where someone hidden behind a wall or an obstacle could step into view: corners and door mouths.

Rays are cast all round. Where one reaches much farther than its neighbour it passes an edge. That
edge is a spot if a body could stand unseen just beyond it.
"""

import numpy as np

from tom_planner._native import kernel
from tom_planner._native.grids import WALL_OCCUPANCY, cells_at, wall_between
from tom_planner.maps.floor import Floor
from tom_planner.plane import as_xy, swept_distance
from tom_planner.types import Array

MAX_SPOTS = 6
FARTHEST = 4.0  # m
RAYS = 180
STEP, STEPS = 0.04, 125  # m along a ray, and how many
LEAST_JUMP = 0.5  # m between the ranges of two rays, for a person to fit between them
PLACE_SPACING, PLACES = 0.1, 15  # m between the places tried beyond an edge, and how many
HIDING = 0.4  # m from the ray to the centre of someone who is hidden
BODY = 0.18  # m that they need round them
SLIT = 0.5  # m: nobody comes through a narrower gap
SAME_SPOT = 0.5  # m

_WAYS = np.exp(2j * np.pi * np.arange(RAYS) / RAYS)


def blind_spots(floor: Floor, eye: complex) -> Array:
    """Complex [spot], the nearest first."""
    if floor.map is None and not len(floor.hits.points):
        return np.empty(0, complex)
    spots = np.empty((MAX_SPOTS, 2))
    count = _find_blind_spots(*floor.grid, floor.hits.points, eye.real, eye.imag, spots)
    return spots.view(complex)[:count, 0]


@kernel("i1[rows, columns]", "f8[4]", "f8[n, 2]", "double", "double", "out f8[most, 2]")
def _find_blind_spots(
    cells: Array, frame: Array, hits: Array, x: float, y: float, out: Array
) -> int:
    eye = complex(x, y)
    along = as_xy(eye + _WAYS[:, None] * STEP * np.arange(1, STEPS + 1))
    is_end = cells_at(cells, frame, along) >= WALL_OCCUPANCY
    is_end[:, -1] = True
    ranges = (is_end.argmax(axis=1) + 1) * STEP
    near = hits.view(complex)[:, 0] - eye
    near = near[abs(near) < STEPS * STEP]
    np.minimum.at(ranges, _ray_below(near, 0.5), abs(near))
    ends = ranges * _WAYS

    def hides(place: complex, aside: complex) -> bool:
        hidden = place + aside
        if ranges[[_ray_below(hidden), _ray_below(hidden, 1)]].max() > abs(hidden) - BODY:
            return False
        lines = [(place, hidden), *((hidden, hidden + BODY * way) for way in _WAYS[:: RAYS // 9])]
        is_walled = any(wall_between(cells, frame, eye + a, eye + b) for a, b in lines)
        return not (is_walled or (swept_distance(place - near, np.array(aside)) < BODY).any())

    found = []
    for side in 1, -1:
        edges = np.roll(ranges, -side)
        for ray in np.flatnonzero(ranges > edges + LEAST_JUMP):
            across = ends[(ray - side * np.arange(1, RAYS // 8)) % RAYS]
            if abs(across - ends[(ray + side) % RAYS]).min() < SLIT:
                continue
            places, way = edges[ray] + np.arange(1, PLACES + 1) * PLACE_SPACING, _WAYS[ray]
            for away in places[places <= min(ranges[ray], FARTHEST) - 1e-6]:
                if hides(away * way, side * HIDING * 1j * way):
                    found.append((edges[ray], ray))
                    break
    spots: list[complex] = []
    for away, ray in sorted(found):
        spot = eye + away * _WAYS[ray]
        if len(spots) < len(out) and all(abs(spot - other) >= SAME_SPOT for other in spots):
            spots.append(spot)
    out[: len(spots)] = as_xy(np.array(spots, complex))
    return len(spots)


def _ray_below(offsets: Array | complex, shift: float = 0.0) -> Array:
    return np.asarray((np.angle(offsets) / (2 * np.pi) + 1) * RAYS + shift).astype(int) % RAYS
