"""Distances and interpolation on the floor: the calls into grids.cpp, each with its NumPy twin."""

import ctypes
import math
from ctypes import c_double, c_int64, c_void_p
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from tom_planner import _native

Array = NDArray[Any]

TILE = 64  # steps along the side of a tile
_FAR = 1e7


@cache
def _compiled() -> ctypes.CDLL | None:
    library = _native.library()
    if library is not None:
        sized: list[Any] = [c_void_p, c_int64]
        for function in (library.tiles_values, library.tiles_downhill):
            function.argtypes, function.restype = [c_void_p, *sized, c_void_p], c_int64
        library.edge_distance.argtypes = [*sized, c_int64, *sized, *sized, c_double, c_void_p]
        library.nearest_site.argtypes = [*sized, *sized, c_void_p, c_void_p]
    return library


def edge_distance(solid: Array, xs: Array, ys: Array, cap: float) -> Array:
    """The exact distance from each (y, x) to the nearest solid square, up to `cap`.

    Square [row, column] spans column..column + 1 by row..row + 1, and the grid reaches at least
    cap + 2 beyond every x and y.
    """
    if not solid.any():
        return np.full((len(ys), len(xs)), cap, np.float32)
    if solid.all():
        return np.zeros((len(ys), len(xs)), np.float32)
    if (library := _compiled()) is None:
        return _edge_distance(solid, xs, ys, cap)
    solid = np.ascontiguousarray(solid, bool)
    xs, ys = np.ascontiguousarray(xs, float), np.ascontiguousarray(ys, float)
    out = np.empty((len(ys), len(xs)), np.float32)
    axes = xs.ctypes.data, len(xs), ys.ctypes.data, len(ys)
    library.edge_distance(solid.ctypes.data, *solid.shape, *axes, cap, out.ctypes.data)
    return out


def _edge_distance(solid: Array, xs: Array, ys: Array, cap: float) -> Array:
    columns = np.arange(solid.shape[1], dtype=np.float32)
    left = np.maximum.accumulate(np.where(solid, columns + 1, -np.inf), axis=1)
    right = np.minimum.accumulate(np.where(solid, columns, np.inf)[:, ::-1], axis=1)[:, ::-1]
    column, row = xs.astype(int), ys.astype(int)
    along_row = np.minimum(xs - left[:, column], right[:, column] - xs).clip(0, cap) ** 2
    best = along_row[row]
    for offset in range(1, math.ceil(cap) + 1):
        if (offset - 1) ** 2 >= best.max():
            break
        above, below = row + offset, row - offset
        np.minimum(best, along_row[above] + ((above - ys) ** 2)[:, None], out=best)
        np.minimum(best, along_row[below] + ((below + 1 - ys) ** 2)[:, None], out=best)
    return np.sqrt(best, dtype=np.float32)


class Sites:
    """Finite points[N, 2], arranged for finding the nearest."""

    def __init__(self, points: Array) -> None:
        self.points = points
        if len(points):
            self._tree = cKDTree(points, leafsize=8)
            self._sorted = np.ascontiguousarray(points[self._tree.indices], float)
            self._order = np.append(self._tree.indices, -1)

    def distance(self, points: Array, cap: Array | float) -> Array:
        """From points[..., 2] to the nearest site, or `cap` where that is less."""
        return self._search(points, cap)[0]

    def nearest(self, points: Array, cap: Array | float) -> tuple[Array, Array]:
        """Those distances, and the index of each site: -1 where none is within `cap`."""
        distances, which = self._search(points, cap)
        return distances, self._order[which] if len(self.points) else which

    def _search(self, points: Array, cap: Array | float) -> tuple[Array, Array]:
        distances = np.full(points.shape[:-1], cap, np.float32)
        which = np.full(distances.shape, -1, np.int32)
        if not (len(self.points) and distances.size):
            return distances, which
        points = np.ascontiguousarray(points, float)
        if (library := _compiled()) is not None:
            arrays = self._sorted.ctypes.data, len(self._sorted), points.ctypes.data, distances.size
            library.nearest_site(*arrays, distances.ctypes.data, which.ctypes.data)
            return distances, which
        asked = (distances > 0) & np.isfinite(points).all(axis=-1)
        found, index = self._tree.query(points[asked], distance_upper_bound=distances.max())
        rank = np.append(np.argsort(self._tree.indices), -1)
        which[asked] = np.where(found < distances[asked], rank[index], -1)
        distances[asked] = np.minimum(found, distances[asked])
        return distances, which


class Tiles(ctypes.Structure):
    """Bilinear interpolation in tiles[slots[row // TILE, column // TILE]].

    Node [0, 0] is at (x, y), and (cos, sin) is the direction of a row over the nodes' spacing.
    Past the last column or row the value goes up by `rise` a node. Both queries take contiguous
    float64 points, and also say whether any result is NaN.
    """

    _fields_ = (
        *((name, c_double) for name in ("x", "y", "cos", "sin", "last_column", "last_row", "rise")),
        ("slots_per_row", c_int64),
        ("slots_address", c_void_p),
        ("tiles_address", c_void_p),
    )

    def __init__(self, slots: Array, tiles: Array, **geometry: float) -> None:
        super().__init__(**geometry)
        self._slots, self._tiles = slots, tiles
        self.slots_per_row = slots.shape[1]
        self.slots_address, self.tiles_address = slots.ctypes.data, tiles.ctypes.data

    def values(self, points: Array) -> tuple[Array, bool]:
        if (library := _compiled()) is not None:
            return self._call(library.tiles_values, points)
        values = self._at(*self._locate(points)).astype(np.float32)
        return values, math.isnan(values.sum())

    def downhill(self, points: Array) -> tuple[Array, bool]:
        """The angle of steepest descent, from differences one node to either side."""
        if (library := _compiled()) is not None:
            return self._call(library.tiles_downhill, points)
        column, row = self._locate(points)
        around = self._at(np.add.outer([-1, 1, 0, 0], column), np.add.outer([0, 0, -1, 1], row))
        across, up = around[0] - around[1], around[2] - around[3]
        angles = np.arctan2(across * self.sin + up * self.cos, across * self.cos - up * self.sin)
        return angles.astype(np.float32), math.isnan(angles.sum())

    def nodes(self, points: Array) -> tuple[Array, Array]:
        """The column and row of the node below and left of each point."""
        u, v = self._clamp(*self._locate(points))
        return u.astype(np.intp), v.astype(np.intp)

    def _call(self, function: Any, points: Array) -> tuple[Array, bool]:
        out = np.empty(points.shape[:-1], np.float32)
        missing = function(ctypes.addressof(self), points.ctypes.data, out.size, out.ctypes.data)
        return out, missing > 0

    def _locate(self, points: Array) -> tuple[Array, Array]:
        x, y = points[..., 0] - self.x, points[..., 1] - self.y
        with np.errstate(invalid="ignore"):
            return x * self.cos + y * self.sin, y * self.cos - x * self.sin

    def _clamp(self, column: Array, row: Array) -> tuple[Array, Array]:
        u, v = np.fmax(column, 0), np.fmax(row, 0)
        return np.fmin(u, self.last_column), np.fmin(v, self.last_row)

    def _at(self, column: Array, row: Array) -> Array:
        u, v = self._clamp(column, row)
        left, bottom = u.astype(np.intp), v.astype(np.intp)
        slot = self._slots[bottom // TILE, left // TILE].astype(np.intp)
        index = (slot * (TILE + 1) + bottom % TILE) * (TILE + 1) + left % TILE
        a, b, c, d = (self._tiles.take(index + step) for step in (0, 1, TILE + 1, TILE + 2))
        low, high = a + (u - left) * (b - a), c + (u - left) * (d - c)
        outside = np.fmin(np.hypot(column - u, row - v), _FAR)
        return low + (v - bottom) * (high - low) + self.rise * outside
