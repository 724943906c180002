"""Regular nodes on the floor, and smooth fields over them that are computed a tile at a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tom_planner.navigation.values import Array

TILE = 64  # steps along the side of a tile
_MAX_TILES = 1024  # kept for one field: 17 MB


@dataclass(frozen=True)
class Lattice:
    """Nodes [row, column], `spacing` apart, from node [0, 0] at the pose (x, y, yaw)."""

    x: float
    y: float
    yaw: float
    spacing: float

    def locate(self, points: Array) -> Array:
        """Points as fractional (column, row)."""
        cos, sin = math.cos(self.yaw) / self.spacing, math.sin(self.yaw) / self.spacing
        return (points - np.array([self.x, self.y])) @ np.array([[cos, -sin], [sin, cos]])

    def place(self, nodes: Array) -> Array:
        """Fractional (column, row) as points."""
        cos, sin = math.cos(self.yaw) * self.spacing, math.sin(self.yaw) * self.spacing
        return nodes @ np.array([[cos, sin], [-sin, cos]]) + np.array([self.x, self.y])

    def starting_at(self, column: float, row: float) -> "Lattice":
        """The same nodes, counted from another one."""
        x, y = self.place(np.array([column, row]))
        return Lattice(float(x), float(y), self.yaw, self.spacing)


class TiledField:
    """Bilinear interpolation between nodes, whose values are asked for when first needed.

    `compute(row, column)` gives the finite values of the TILE + 1 by TILE + 1 nodes that begin
    there. Points beyond `shape` (rows, columns) take the value at its border.
    """

    def __init__(
        self, lattice: Lattice, shape: tuple[int, int], compute: Callable[[int, int], Array]
    ) -> None:
        self._lattice = lattice
        self._compute = compute
        self._last = np.array(shape[::-1]) - 1.001
        self._slots = np.zeros((shape[0] // TILE + 1, shape[1] // TILE + 1), np.int16)
        self._tiles = np.empty((min(self._slots.size, _MAX_TILES) + 1, TILE + 1, TILE + 1), "f4")
        self._tiles[0] = np.nan  # the slot of every tile that is not there yet
        self._used = 1

    def values(self, points: Array) -> Array:
        """The field at points[..., 2]."""
        flat = points.reshape(-1, 2)
        values = self._sample(flat)
        if math.isnan(values.sum()):
            missing = np.flatnonzero(np.isnan(values))
            while missing.size:
                self._fill(flat[missing])
                values[missing] = self._sample(flat[missing])
                missing = missing[np.isnan(values[missing])]
        return values.reshape(points.shape[:-1])

    def _nodes(self, points: Array) -> Array:
        return np.fmin(np.fmax(self._lattice.locate(points), 0), self._last)

    def _sample(self, points: Array) -> Array:
        nodes = self._nodes(points)
        whole = nodes.astype(np.intp)
        (column, row), (across, up) = whole.T, (nodes - whole).T
        slot = self._slots[row // TILE, column // TILE].astype(np.intp)
        index = (slot * (TILE + 1) + row % TILE) * (TILE + 1) + column % TILE
        a, b, c, d = (self._tiles.take(index + step) for step in (0, 1, TILE + 1, TILE + 2))
        low, high = a + across * (b - a), c + across * (d - c)
        return (low + up * (high - low)).astype(np.float32)

    def _fill(self, points: Array) -> None:
        columns, rows = (self._nodes(points).astype(np.intp) // TILE).T
        wanted = np.unique(rows * self._slots.shape[1] + columns)[: len(self._tiles) - 1]
        if self._used + len(wanted) > len(self._tiles):
            self._slots[self._slots > 0] = 0
            self._used = 1
        for tile in wanted.tolist():
            row, column = divmod(tile, self._slots.shape[1])
            self._tiles[self._used] = self._compute(row * TILE, column * TILE)
            self._slots[row, column] = self._used
            self._used += 1


def crop(grid: Array, row: int, column: int, rows: int, columns: int, fill: float) -> Array:
    """A copy of a part of a grid, with `fill` wherever it lies outside."""
    part = np.full((rows, columns), fill, grid.dtype)
    top, left = max(row, 0), max(column, 0)
    inside = grid[top : max(row + rows, 0), left : max(column + columns, 0)]
    part[top - row :, left - column :][: inside.shape[0], : inside.shape[1]] = inside
    return part
