"""Fast marching and the way back down: the calls into march.cpp, each with its NumPy twin.

A node's value is the least cost of a way to a seed, in node spacings. It comes from a diagonal
neighbour, or from the wave that passed a straight neighbour and the node beside that one, which
makes every direction cost the same. No step adds less than 1/√2, so all the nodes within 0.7 of
the front's lowest are final together (Tsitsiklis, 1995), and no heap is needed.
"""

import ctypes
import math
from ctypes import c_int64, c_void_p
from functools import cache

import numpy as np

from tom_planner import _native
from tom_planner._native.grids import Array

UNIT_COST = 32  # of open floor; a cost of 0 closes a node
BORDER = 3  # the outermost nodes must be closed, so that no loop has to check its bounds
_BAND = np.float32(0.7)


@cache
def _compiled() -> ctypes.CDLL | None:
    library = _native.library()
    if library is not None:
        library.march.argtypes = [c_void_p, c_void_p, c_int64, c_void_p, c_void_p, c_int64, c_int64]
        library.descend.argtypes = [c_void_p, c_int64, c_void_p, c_int64]
        library.march.restype = library.descend.restype = c_int64
    return library


class Wave:
    """A march over uint8 costs that lowers float32 values, which are infinite but at the seeds."""

    def __init__(self, costs: Array, values: Array, seeds: Array) -> None:
        self._costs, self._values = costs.reshape(-1), values.reshape(-1)
        self._columns = costs.shape[1]
        self._front = np.empty(costs.size, np.int32)
        self._front[: len(seeds)] = seeds
        self._size = c_int64(len(seeds))

    @property
    def front(self) -> Array:
        """Flat indices of the nodes that have a value which may still fall."""
        return self._front[: self._size.value]

    def spread(self, rounds: int, budget: int) -> int:
        """Move at most `rounds` nodes on, stopping once `budget` are settled. Says how many are."""
        if (library := _compiled()) is not None:
            grid = self._costs.ctypes.data, self._values.ctypes.data, self._columns
            front = self._front.ctypes.data, ctypes.addressof(self._size)
            return int(library.march(*grid, *front, rounds, budget))
        settled = 0
        while rounds and self._size.value and settled < budget:
            settled += self._settle_band()
            rounds -= 1
        return settled

    def _settle_band(self) -> int:
        values, width, front = self._values, self._columns, self.front
        level = values[front].min() + _BAND
        due = values[front] <= level
        band = front[due]
        steps = [1, -1, width, -width, width + 1, -width - 1, width - 1, 1 - width]
        neighbours = np.add.outer(steps, band)
        value, around = values[band], values[neighbours]
        cost = self._costs[neighbours].astype(np.float32) / np.float32(UNIT_COST)
        lead = np.maximum(value - np.minimum(around[[2, 2, 0, 0]], around[[3, 3, 1, 1]]), 0)
        squared = cost[:4] * cost[:4]
        straight = np.sqrt(np.maximum(squared - lead * lead, squared / 2))
        offers = value + np.concatenate([straight, cost[4:] * np.float32(math.sqrt(2))])
        better = (offers < around) & (around > level) & (cost > 0)
        np.minimum.at(values, neighbours[better], offers[better])
        front = np.concatenate([front[~due], np.unique(neighbours[better & np.isinf(around)])])
        self._front[: len(front)], self._size.value = front, len(front)
        return len(band)


def descend(values: Array, start: Array, room: int) -> Array:
    """At most `room` places (column, row), about a node apart, from beside a reached node down.

    It follows the slope, and hops to the lowest node around where that gains too little: along
    an edge, on a ridge between two ways, and at the bottom.
    """
    path = np.empty((room, 2))
    path[0] = start
    if (library := _compiled()) is not None:
        return path[: library.descend(values.ctypes.data, values.shape[1], path.ctypes.data, room)]
    (x, y), value = path[0].tolist(), math.inf
    for count in range(1, room):
        x, y, lower = _slide(values, x, y) or _hop(values, x, y)
        if not lower < value:
            return path[:count]
        path[count], value = (x, y), lower
    return path


def _slide(values: Array, x: float, y: float) -> tuple[float, float, float] | None:
    value, across, up = _slope(values, x, y)
    steepness = math.sqrt(across * across + up * up)
    if not (math.isfinite(value) and steepness > 0):
        return None
    x, y = x - across / steepness, y - up / steepness
    lower = _slope(values, x, y)[0]
    return (x, y, lower) if lower < value - 0.9 else None


def _hop(values: Array, x: float, y: float) -> tuple[float, float, float]:
    left, bottom = int(x + 0.5) - 1, int(y + 0.5) - 1
    around = values[bottom : bottom + 3, left : left + 3]
    row, column = divmod(int(around.argmin()), 3)
    return left + column, bottom + row, float(around[row, column])


def _slope(values: Array, x: float, y: float) -> tuple[float, float, float]:
    column, row = int(x), int(y)
    (a, b), (c, d) = values[row : row + 2, column : column + 2].tolist()
    u, v = x - column, y - row
    low, high = a + u * (b - a), c + u * (d - c)
    return low + v * (high - low), b - a + v * (d - c - b + a), high - low
