"""The two forms of the way to a goal: a straight line, and a field of the cost to go."""

import math
from abc import ABC, abstractmethod
from functools import cached_property, partial

import numpy as np
from scipy.ndimage import distance_transform_edt

from tom_planner._native.grids import TILE
from tom_planner._native.march import descend
from tom_planner.maps.lattice import Lattice, TiledField, crop
from tom_planner.routing import polyline
from tom_planner.types import Array

_RISE = 3.0  # of the cost to go, for each metre into a place where the disc does not fit
_LONGEST_SLANT = 8  # nodes
_SURROUND = 20  # nodes around a tile from which values are carried into its walls
_LONGEST_STEP = 12.0  # in value between neighbours; more means that a wall parts them


class Way(ABC):
    """Leads a disc to `target` from anywhere near the way. Places are [..., 2]."""

    target: Array

    @abstractmethod
    def distance(self, points: Array) -> Array:
        """Metres to go. Those near a wall count for a little more."""

    @abstractmethod
    def heading(self, points: Array) -> Array:
        """The direction in which to set off."""

    @abstractmethod
    def trace(self, place: Array, length: float) -> Array:
        """The way on from near a place: `length` metres or more, or up to near the target."""

    def serves(self, place: Array) -> bool:
        return True

    def route(self, x: float, y: float, spacing: float, length: float = math.inf) -> Array:
        """Points `spacing` apart from (x, y) on. The last step may be shorter."""
        place = np.array([x, y], float)
        line = np.concatenate([place[None], self.trace(place, length), self.target[None]])
        return polyline.resample(line, spacing, length)


class Beeline(Way):
    def __init__(self, target: Array) -> None:
        self.target = target

    def distance(self, points: Array) -> Array:
        return np.hypot(self.target[0] - points[..., 0], self.target[1] - points[..., 1])

    def heading(self, points: Array) -> Array:
        return np.arctan2(self.target[1] - points[..., 1], self.target[0] - points[..., 0])

    def trace(self, place: Array, length: float) -> Array:
        return np.array([place, self.target])

    def route(self, x: float, y: float, spacing: float, length: float = math.inf) -> Array:
        return polyline.resample(np.array([(x, y), self.target.tolist()]), spacing, length)


class Field(Way):
    """Marched values that fall to the target.

    A node that was not reached takes the value of the nearest that was, and more for the way
    there. Beside a thin wall that is a node on the same side, so nothing leaks through.
    """

    def __init__(self, lattice: Lattice, values: Array, target: Array, radius: float) -> None:
        self.target = target
        self._lattice, self._values = lattice, values
        self._reach = math.ceil((radius + 0.3) / lattice.spacing)

    def distance(self, points: Array) -> Array:
        return self._surface.values(points)

    def heading(self, points: Array) -> Array:
        return self._surface.downhill(points)

    def distance_at(self, place: Array) -> float:
        """As `distance`, at the node nearest to one place that was reached."""
        column, row = self._entry(place).round().astype(int)  # type: ignore[union-attr]
        return float(self._values[row, column]) * self._lattice.spacing

    @cached_property
    def _surface(self) -> TiledField:
        tile = partial(_tile, self._lattice, self._values, self.target)
        return TiledField(self._lattice, self._values.shape, tile, _RISE)

    def serves(self, place: Array) -> bool:
        """Whether the march came to this place, or next to it."""
        return self._entry(place) is not None

    def trace(self, place: Array, length: float) -> Array:
        entry = self._entry(place)
        if entry is None:
            return self._trace_from_outside(place, length)
        # Every step lowers the value by most of a node, which bounds the whole way too.
        steps = min(length / self._lattice.spacing, self._values[round(entry[1]), round(entry[0])])
        nodes = descend(self._values, entry, int(2 * steps) + 8)
        line = self._lattice.place(nodes)
        # From beside the field it slants in: square to it, there would be a hook to steer round.
        aside = math.dist(line[0], place) / self._lattice.spacing
        line = line[min(int(2 * aside), len(line) - 1, _LONGEST_SLANT) :]
        if math.dist(line[-1], self.target) < self._lattice.spacing:
            line[-1] = self.target
        return polyline.smooth(line)

    def _entry(self, place: Array) -> Array | None:
        at, (rows, columns) = self._lattice.node(complex(*place.tolist())), self._values.shape
        column, row = at.real, at.imag
        node = np.array([column, row])
        if 0 <= row < rows - 1 and 0 <= column < columns - 1:
            row, column = int(row), int(column)
            if math.inf not in self._values[row : row + 2, column : column + 2].ravel().tolist():
                return node
        around = nodes_near(self._values, node, self._reach, math.inf)
        return around[0].astype(float) if len(around) else None

    def _trace_from_outside(self, place: Array, length: float) -> Array:
        """Straight to the nearest reached node, until a new field covers the place."""
        reach = self._reach * 4
        around = nodes_near(self._values, self._lattice.locate(place), reach, math.inf)
        return self.trace(self._lattice.place(around[0]), length) if len(around) else place[None]


def nodes_near(grid: Array, node: Array, reach: float, blank: float) -> Array:
    """The nodes (column, row) within `reach` of a place that are not blank, nearest first."""
    x, y = node.tolist()
    left, bottom = (max(math.floor(at - reach), 0) for at in (x, y))
    right, top = (max(math.ceil(at + reach) + 1, 0) for at in (x, y))
    rows, columns = (grid[bottom:top, left:right] != blank).nonzero()
    nodes = np.empty((len(rows), 2), int)
    nodes[:, 0], nodes[:, 1] = columns + left, rows + bottom
    away = np.hypot(nodes[:, 0] - x, nodes[:, 1] - y)
    return nodes.take(away.argsort(kind="stable")[: np.count_nonzero(away <= reach)], axis=0)


def _tile(lattice: Lattice, values: Array, target: Array, row: int, column: int) -> Array:
    side, inner = TILE + 1 + 2 * _SURROUND, slice(_SURROUND, -_SURROUND)
    window = crop(values, row - _SURROUND, column - _SURROUND, side, side, math.inf)
    unreached = np.isinf(window)
    rows, columns = np.ogrid[: TILE + 1, : TILE + 1]
    if unreached.all():
        x, y = lattice.locate(target)
        ceiling = float(sum(values.shape))
        tile = ceiling + _RISE * np.hypot(columns + column - x, rows + row - y)
    elif unreached[inner, inner].any():
        nearest = distance_transform_edt(unreached, return_distances=False, return_indices=True)
        up, across = nearest[:, inner, inner]
        depth = np.sqrt((up - _SURROUND - rows) ** 2 + (across - _SURROUND - columns) ** 2)
        tile = window[up, across] + _RISE * depth
        # Of two nodes equally near, take the lower, or a diagonal gap would slope backwards.
        beside = np.minimum(
            np.minimum(window[:-2, 1:-1], window[2:, 1:-1]),
            np.minimum(window[1:-1, :-2], window[1:-1, 2:]),
        )[_SURROUND - 1 : 1 - _SURROUND, _SURROUND - 1 : 1 - _SURROUND]
        tied = (depth == 1) & (beside + _RISE > tile - _LONGEST_STEP)
        tile[tied] = beside[tied] + _RISE
    else:
        tile = window[inner, inner]
    return tile * lattice.spacing
