"""Regular nodes on the floor, and smooth fields over them that are computed a tile at a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tom_planner._native.grids import TILE, Tiles
from tom_planner.types import Array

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
    there. Beyond `shape` (rows, columns) the field goes up from its border by `rise` a metre.
    """

    def __init__(
        self,
        lattice: Lattice,
        shape: tuple[int, ...],
        compute: Callable[[int, int], Array],
        rise: float = 0.0,
    ) -> None:
        self._compute = compute
        self._slots = np.zeros((shape[0] // TILE + 1, shape[1] // TILE + 1), np.int16)
        self._tiles = np.empty((min(self._slots.size, _MAX_TILES) + 1, TILE + 1, TILE + 1), "f4")
        self._tiles[0] = np.nan  # stands for every tile that is not there yet
        self._used = 1
        cos, sin = math.cos(lattice.yaw), math.sin(lattice.yaw)
        self._beside = lattice.spacing * np.array([[cos, sin], [-sin, cos]])
        self._sampler = Tiles(
            self._slots,
            self._tiles,
            x=lattice.x,
            y=lattice.y,
            cos=cos / lattice.spacing,
            sin=sin / lattice.spacing,
            last_column=shape[1] - 1.001,
            last_row=shape[0] - 1.001,
            rise=rise * lattice.spacing,
        )

    def values(self, points: ArrayLike) -> Array:
        """The field at points[..., 2]."""
        points = np.ascontiguousarray(points, float)
        values, incomplete = self._sampler.values(points)
        while incomplete:
            values = np.asarray(values)
            missing = np.isnan(values)
            self._fill(points[missing])
            values[missing], incomplete = self._sampler.values(points[missing])
        return values

    def downhill(self, points: ArrayLike) -> Array:
        """The angle of steepest descent at points[..., 2]."""
        points = np.ascontiguousarray(points, float)
        angles, incomplete = self._sampler.downhill(points)
        if incomplete:
            around = points[..., None, :]
            drop = self.values(around - self._beside) - self.values(around + self._beside)
            way = drop @ self._beside
            return np.arctan2(way[..., 1], way[..., 0]).astype(np.float32)
        return angles

    def _fill(self, points: Array) -> None:
        columns, rows = self._sampler.nodes(points)
        wanted = np.unique(rows // TILE * self._slots.shape[1] + columns // TILE)
        wanted = wanted[: len(self._tiles) - 1]
        if self._used + len(wanted) > len(self._tiles):
            self._slots[:] = 0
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
