"""Fast marching and the way back down: the kernels of march.cpp, and their references.

A node's value is the least cost of a way to a seed, in node spacings. It comes from a diagonal
neighbour, or from the wave that passed a straight neighbour and the node beside that one, which
makes every direction cost the same. No step adds less than 1/√2, so all the nodes within 0.7 of
the front's lowest are final together (Tsitsiklis, 1995), and no heap is needed.
"""

import math

import numpy as np

from tom_planner._native import kernel
from tom_planner.types import Array

UNIT_COST = 32  # of open floor; a cost of 0 closes a node
BORDER = 3  # the outermost nodes must be closed, so that no loop has to check its bounds
_BAND = np.float32(0.7)


class Wave:
    """A march over uint8 costs that lowers float32 values, which are infinite but at the seeds."""

    def __init__(self, costs: Array, values: Array, seeds: Array) -> None:
        self._costs, self._values = costs, values
        self._front, self._size = np.empty(costs.shape, np.int32), np.array([len(seeds)], np.int64)
        self.front[:] = seeds

    @property
    def front(self) -> Array:
        """Flat indices of the nodes that have a value which may still fall."""
        return self._front.reshape(-1)[: self._size[0]]

    def spread(self, rounds: int, budget: int) -> int:
        """Move at most `rounds` nodes on, stopping once `budget` are settled. Says how many are."""
        return int(_march(self._costs, self._values, self._front, self._size, rounds, budget))


@kernel(
    "u1[rows, columns]", "out f4[rows, columns]", "out i4[rows, columns]", "out i8[1]", "int", "int"
)
def _march(costs: Array, values: Array, room: Array, size: Array, rounds: int, budget: int) -> int:
    front, settled = room.reshape(-1)[: size[0]], 0
    while rounds and len(front) and settled < budget:
        count, front = _settle_band(costs.reshape(-1), values.reshape(-1), costs.shape[1], front)
        settled, rounds = settled + count, rounds - 1
    room.reshape(-1)[: len(front)], size[0] = front, len(front)
    return settled


def _settle_band(costs: Array, values: Array, width: int, front: Array) -> tuple[int, Array]:
    level = values[front].min() + _BAND
    due = values[front] <= level
    band = front[due]
    steps = [1, -1, width, -width, width + 1, -width - 1, width - 1, 1 - width]
    neighbours = np.add.outer(steps, band)
    value, around = values[band], values[neighbours]
    cost = costs[neighbours].astype(np.float32) / np.float32(UNIT_COST)
    lead = np.maximum(value - np.minimum(around[[2, 2, 0, 0]], around[[3, 3, 1, 1]]), 0)
    squared = cost[:4] * cost[:4]
    straight = np.sqrt(np.maximum(squared - lead * lead, squared / 2))
    offers = value + np.concatenate([straight, cost[4:] * np.float32(math.sqrt(2))])
    better = (offers < around) & (around > level) & (cost > 0)
    np.minimum.at(values, neighbours[better], offers[better])
    reached = np.unique(neighbours[better & np.isinf(around)])
    return len(band), np.concatenate([front[~due], reached])


def descend(values: Array, start: Array, room: int) -> Array:
    """At most `room` places (column, row), about a node apart, from beside a reached node down.

    It follows the slope, and hops to the lowest node around where that gains too little: along
    an edge, on a ridge between two ways, and at the bottom.
    """
    path = np.empty((room, 2))
    path[0] = start
    return path[: _descend(values, path)]


@kernel("f4[rows, columns]", "out f8[room, 2]")
def _descend(values: Array, path: Array) -> int:
    (x, y), value = path[0].tolist(), math.inf
    for count in range(1, len(path)):
        x, y, lower = _slide(values, x, y) or _hop(values, x, y)
        if not lower < value:
            return count
        path[count], value = (x, y), lower
    return len(path)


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
