"""What a walker sees of the map: free ways, doors and junctions. The reference of walking.cpp."""

import cmath
import math

import numpy as np

from tom_planner.types import Array

_SIGHT = 4.2  # m of free way that a walker looks for
BRUSH = 0.2  # m; people pass no closer to a wall than this
_SPLAY = 0.8  # m in which someone who is closer gets clear
_TURNS = (0.06, 0.13, 0.22, 0.33, 0.47, 0.65, 0.85, 1.1, 1.4)  # rad
_TURN_COST = 3.0  # m of free way that a turn of one radian must buy
SIDE = 1.65  # m: how far to the side walls and doors matter
_ACROSS_HALL = 3.0  # m: how far they look for a door, if none is nearer
_SIDE_SPACING = 0.1  # m between the rays that look there
_BESIDE = 0.8  # m between the three rays that find which way a wall runs
_FOLLOWING = 0.3, 0.65  # rad from a wall's direction within which people follow it, and how closely
_DOOR = 0.65, 1.95  # m wide
_RECESS = 0.3  # m by which a door is deeper than both its posts, unlike a wall that recedes
_DOOR_SEARCH = -12, 48  # in spacings along the way
DEAD_END = 3.2  # m of free way, below which a walker looks for a way out
_CORNER = 1.9  # m within which they have just passed one
_ABREAST, _BEHIND = 1.4, (1.7, 2.1, 2.5)  # rad at which the side is open, and the corner lies
_WAYS_OUT = (0.47, 0.65, 0.85, 1.1, 1.3, 1.5, 1.7)  # rad
_FAR_SIGHT = 7.0  # m


class Sightlines:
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

    def ahead(self, point: complex, heading: complex) -> float:
        return float(self.free(np.array(point), heading, _SIGHT, BRUSH))

    def room_beside(self, point: complex, heading: complex, move: float) -> list[float]:
        """The least to the left and to the right, along this move."""
        places = point + heading * np.arange(int(move / _SIDE_SPACING) + 1) * _SIDE_SPACING
        return [self.free(places, heading * turn, SIDE).min() for turn in (1j, -1j)]

    def along(self, point: complex, heading: complex) -> complex:
        """The heading, drawn towards that of the straight walls beside it."""
        places, slopes = point + heading * np.arange(3) * _BESIDE, []
        for side in (1, -1):
            first, middle, last = self.free(places, heading * 1j * side, SIDE).tolist()
            slope, is_straight = (
                (last - first) / (2 * _BESIDE),
                abs(first + last - 2 * middle) < 0.12,
            )
            if max(first, last) < SIDE and is_straight and abs(slope) < _FOLLOWING[0]:
                slopes.append(side * slope)
        return heading * cmath.rect(1, _FOLLOWING[1] * sum(slopes) / max(len(slopes), 1))

    def best_way(self, point: complex, heading: complex) -> tuple[complex, float]:
        """The direction with the longest free way for the least turn, and that way."""
        turns = np.array([0, *(side * turn for turn in _TURNS for side in (1, -1))])
        free = self.free(np.array(point), heading * np.exp(1j * turns), _SIGHT, BRUSH)
        best = int(np.argmax(free - _TURN_COST * np.abs(turns)))
        return heading * cmath.rect(1, turns[best]), max(float(free[best]) - BRUSH, 0)

    def way_out(self, point: complex, heading: complex, side: float) -> float:
        """The turn to the longest free way round a corner on that side, if there is one."""
        rays = heading * np.exp(1j * side * np.array([_ABREAST, *_BEHIND]))
        is_near = self.free(np.array(point), rays, _CORNER) < _CORNER
        if is_near[0] or not is_near.any():
            return math.inf
        rays = heading * np.exp(1j * side * np.array(_WAYS_OUT))
        ways = self.free(np.array(point), rays, _FAR_SIGHT, BRUSH)
        return _WAYS_OUT[int(ways.argmax())] if ways.max() > DEAD_END else math.inf

    def next_door(
        self, point: complex, heading: complex, side: float, depth: float = SIDE
    ) -> float:
        """How far ahead its middle lies, if there is one."""
        along = np.arange(*_DOOR_SEARCH) * _SIDE_SPACING
        along = along[along < self.free(np.array(point), heading, along[-1])]
        ways = self.free(point + heading * along, heading * 1j * side, depth)
        is_open = ways >= depth
        edges = np.flatnonzero(np.diff(is_open)) + 1
        for start, end in zip(edges.tolist(), edges[1:].tolist(), strict=False):
            middle = float(along[start] + along[end - 1]) / 2
            is_door = is_open[start] and _DOOR[0] < (end - start) * _SIDE_SPACING < _DOOR[1]
            if (
                is_door
                and max(ways[start - 1], ways[end]) < depth - _RECESS
                and middle > -2.25 * _SIDE_SPACING
            ):
                return middle
        may_be_farther = depth < _ACROSS_HALL
        return self.next_door(point, heading, side, _ACROSS_HALL) if may_be_farther else math.inf
