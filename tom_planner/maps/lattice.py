"""Regular nodes on the floor, and smooth fields over them that are computed a tile at a time."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tom_planner._native.grids import TILE, Tiles, crop
from tom_planner.types import Array

__all__ = ["Lattice", "TiledField", "crop"]

_MAX_TILES = 1024  # kept for one field: 17 MB


@dataclass(frozen=True)
class Lattice:
    """Nodes [row, column], `spacing` apart, from node [0, 0] at the pose (x, y, yaw)."""

    x: float
    y: float
    yaw: float
    spacing: float

    @property
    def frame(self) -> Array:
        """As the kernels take it: node [0, 0], and the direction of a row over the spacing."""
        cos, sin = math.cos(self.yaw) / self.spacing, math.sin(self.yaw) / self.spacing
        return np.array([self.x, self.y, cos, sin])

    def locate(self, points: Array) -> Array:
        """Points as fractional (column, row)."""
        cos, sin = math.cos(self.yaw) / self.spacing, math.sin(self.yaw) / self.spacing
        return (points - np.array([self.x, self.y])) @ np.array([[cos, -sin], [sin, cos]])

    def place(self, nodes: Array) -> Array:
        """Fractional (column, row) as points."""
        cos, sin = math.cos(self.yaw) * self.spacing, math.sin(self.yaw) * self.spacing
        return nodes @ np.array([[cos, sin], [-sin, cos]]) + np.array([self.x, self.y])

    def point(self, node: complex) -> complex:
        """As `place`, for one node: column + i·row."""
        return complex(self.x, self.y) + node * cmath.rect(self.spacing, self.yaw)

    def node(self, point: complex) -> complex:
        """As `locate`, for one point."""
        return (point - complex(self.x, self.y)) * cmath.rect(1 / self.spacing, -self.yaw)

    def starting_at(self, column: float, row: float) -> "Lattice":
        """The same nodes, counted from another one."""
        first = self.point(complex(column, row))
        return Lattice(first.real, first.imag, self.yaw, self.spacing)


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
        layout = [*lattice.frame, shape[1] - 1.001, shape[0] - 1.001, rise * lattice.spacing]
        self._sampler = Tiles(np.array(layout), self._slots, self._tiles)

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
