"""Where a person goes who ignores the robot: straight on, bent round walls and through doors."""

import cmath
import math

import numpy as np

from tom_planner._native import kernel
from tom_planner.maps.floor import WALL_OCCUPANCY
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.types import Array

STANDING_SPEED = 0.25  # m/s; a tracker's noise alone gives nearly this

# walking.cpp has the same numbers.
_SIGHT = 4.2  # m of free way that a walker looks for
_STRIDE = 0.6  # m between choices of direction
_BRUSH = 0.2  # m; people pass no closer to a wall than this
_SPLAY = 0.8  # m in which someone who is closer gets clear
_TURNS = (0.06, 0.13, 0.22, 0.33, 0.47, 0.65, 0.85, 1.1, 1.4)  # rad
_TURN_COST = 3.0  # m of free way that a turn of one radian must buy
_SIDE = 1.65  # m: how far to the side walls and doors matter
_SIDE_SPACING = 0.1  # m between the rays that look there
_BESIDE = 0.8  # m between the three rays that find which way a wall runs
_FOLLOWING = 0.3, 0.65  # rad from a wall's direction within which people follow it, and how closely
_DOOR = 0.65, 1.95  # m wide
_DOOR_SEARCH = -12, 48  # in spacings along the way

_NO_CELLS = np.zeros((0, 0), np.int8)


def walks_of(map: OccupancyMap | None, origin: complex, people: Array, times: Array) -> Array:
    """[person, time, (x, y, vx, vy, room to the left, room to the right)], from `origin`.

    Each of `people` is (x, y, vx, vy, side, measures room). With a side of 1 or -1 they turn off
    into the next door on their left or right, and their walk is NaN if there is none.
    """
    cells, frame = _NO_CELLS, (0.0, 0.0, 1.0, 0.0, 1.0)
    if map is not None:
        corner, yaw = complex(*map.origin[:2]) - origin, map.origin[2]
        cells = map.cells
        frame = corner.real, corner.imag, math.cos(yaw), math.sin(yaw), map.resolution
    walks = np.empty((len(people), len(times), 6), np.float32)
    _walk(people, times, cells, np.array((*frame, WALL_OCCUPANCY)), walks)
    return walks


@kernel("f4[people, 6]", "f4[times]", "i1[rows, columns]", "f8[6]", "out f4[people, times, 6]")
def _walk(people: Array, times: Array, cells: Array, frame: Array, walks: Array) -> None:
    walls, steps = _Walls(cells, *frame.tolist()), np.diff(times).tolist()
    for (x, y, vx, vy, side, measures), walk in zip(people.tolist(), walks, strict=True):
        point, speed = complex(x, y), math.hypot(vx, vy)
        heading = complex(vx, vy) / speed if speed else 1 + 0j
        # Someone inside a wall shows that the map is wrong there, so it cannot steer them.
        is_walled = bool(cells.size) and not walls.hit(np.array(point))
        if is_walled and speed > STANDING_SPEED:
            heading = walls.along(point, heading)
        door = math.inf
        if side:
            door = walls.next_door(point, heading, side) if is_walled else math.nan
        walk[:] = math.nan
        free = stride = 0.0
        for row, dt in zip(walk, [*steps, steps[-1]] * (not math.isnan(door)), strict=False):
            if door <= speed * dt / 2:
                heading, door, stride = heading * 1j * side, math.inf, 0.0
            if stride <= 0:
                steers = is_walled and speed > STANDING_SPEED and door == math.inf
                heading, free = walls.best_way(point, heading) if steers else (heading, math.inf)
                stride = _STRIDE
            move = max(min(speed * dt, free), 1e-4 * dt)
            row[:4] = point.real, point.imag, move / dt * heading.real, move / dt * heading.imag
            row[4:] = _SIDE
            if is_walled and measures:
                places = point + heading * np.arange(int(move / _SIDE_SPACING) + 1) * _SIDE_SPACING
                row[4:] = [walls.free(places, heading * turn, _SIDE).min() for turn in (1j, -1j)]
            point, free, stride, door = (
                point + move * heading,
                free - move,
                stride - move,
                door - move,
            )


class _Walls:
    def __init__(self, cells: Array, *frame: float) -> None:
        x, y, cos, sin, resolution, self._occupied = frame
        self._cells, self._corner, self._scale = (
            cells,
            complex(x, y),
            complex(cos, -sin) / resolution,
        )
        self._step = max(0.7 * resolution, 0.035)

    def hit(self, points: Array) -> Array:
        at = (points - self._corner) * self._scale
        rows, columns = self._cells.shape
        inside = (at.real >= 0) & (at.real < columns) & (at.imag >= 0) & (at.imag < rows)
        at = np.where(inside, at, 0)
        return inside & (self._cells[at.imag.astype(int), at.real.astype(int)] >= self._occupied)

    def free(self, starts: Array, heading: Array | complex, most: float, brush: float = 0) -> Array:
        """How far the way is free, for a body that is `brush` wide to each side."""
        ray = np.arange(1, int(most / self._step) + 1) * self._step
        edges = ray + np.array([[1j], [-1j]]) * brush * np.minimum(ray / _SPLAY, 1)
        points = np.asarray(starts)[..., None, None] + np.asarray(heading)[..., None, None] * edges
        hits = self.hit(points).any(axis=-2)
        return np.where(hits.any(axis=-1), hits.argmax(axis=-1) * self._step, most)

    def along(self, point: complex, heading: complex) -> complex:
        """The heading, drawn towards that of the straight walls beside it."""
        places, slopes = point + heading * np.arange(3) * _BESIDE, []
        for side in (1, -1):
            first, middle, last = self.free(places, heading * 1j * side, _SIDE).tolist()
            slope, is_straight = (
                (last - first) / (2 * _BESIDE),
                abs(first + last - 2 * middle) < 0.12,
            )
            if max(first, last) < _SIDE and is_straight and abs(slope) < _FOLLOWING[0]:
                slopes.append(side * slope)
        return heading * cmath.rect(1, _FOLLOWING[1] * sum(slopes) / max(len(slopes), 1))

    def best_way(self, point: complex, heading: complex) -> tuple[complex, float]:
        """The direction with the longest free way for the least turn, and that way."""
        turns = np.array([0, *(side * turn for turn in _TURNS for side in (1, -1))])
        free = self.free(np.array(point), heading * np.exp(1j * turns), _SIGHT, _BRUSH)
        best = int(np.argmax(free - _TURN_COST * np.abs(turns)))
        return heading * cmath.rect(1, turns[best]), max(float(free[best]) - _BRUSH, 0)

    def next_door(self, point: complex, heading: complex, side: float) -> float:
        """How far ahead its middle lies."""
        along = np.arange(*_DOOR_SEARCH) * _SIDE_SPACING
        along = along[along < self.free(np.array(point), heading, along[-1])]
        is_open = self.free(point + heading * along, heading * 1j * side, _SIDE) >= _SIDE
        edges = np.flatnonzero(np.diff(is_open)) + 1
        for start, end in zip(edges.tolist(), edges[1:].tolist(), strict=False):
            middle = float(along[start] + along[end - 1]) / 2
            is_door = is_open[start] and _DOOR[0] < (end - start) * _SIDE_SPACING < _DOOR[1]
            if is_door and middle > -2.25 * _SIDE_SPACING:
                return middle
        return math.nan
