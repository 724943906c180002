"""Distances and interpolation on the floor: the kernels of grids.cpp, and their NumPy references.

A frame is (x, y, cos, sin): node [0, 0], and the direction of a row over the nodes' spacing.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np

from tom_planner._native import kernel
from tom_planner.types import Array

TILE = 64  # steps along the side of a tile
UNKNOWN = -1
WALL_OCCUPANCY = 65  # Nav2's usual occupied_thresh, for maps that hold probabilities
_FAR = 1e7


def locate(frame: Array, points: Array) -> tuple[Array, Array]:
    """The fractional column and row of points[..., 2]."""
    x, y = points[..., 0] - frame[0], points[..., 1] - frame[1]
    with np.errstate(invalid="ignore"):
        return x * frame[2] + y * frame[3], y * frame[2] - x * frame[3]


def crop(grid: Array, row: int, column: int, rows: int, columns: int, fill: float) -> Array:
    """A copy of a part of a grid, with `fill` wherever it lies outside."""
    part = np.full((rows, columns), fill, grid.dtype)
    top, left = max(row, 0), max(column, 0)
    inside = grid[top : max(row + rows, 0), left : max(column + columns, 0)]
    part[top - row :, left - column :][: inside.shape[0], : inside.shape[1]] = inside
    return part


def window(cells: Array, xs: Array, ys: Array, reach: float) -> tuple[Array, Array, Array]:
    """The cells within `reach` of the rising xs and ys, and those within that part."""
    margin = math.ceil(reach) + 2
    column, row = math.floor(xs[0]) - margin, math.floor(ys[0]) - margin
    columns, rows = math.ceil(xs[-1]) + margin - column, math.ceil(ys[-1]) + margin - row
    return crop(cells, row, column, rows, columns, UNKNOWN), xs - column, ys - row


def is_solid(cells: Array) -> Array:
    """Which cells cannot be driven on: walls, and the unknown."""
    return cells.view(np.uint8) >= WALL_OCCUPANCY  # unknown reads as 255


def cells_at(cells: Array, frame: Array, points: Array) -> Array:
    """The cells at points[..., 2]: unknown off the map, and free if the map has none."""
    points = np.ascontiguousarray(points, float)
    out = np.empty(points.size // 2, np.int8)
    _read_cells(cells, frame, points.reshape(-1, 2), out)
    return out.reshape(points.shape[:-1])


@kernel("i1[rows, columns]", "f8[4]", "f8[n, 2]", "out i1[n]")
def _read_cells(cells: Array, frame: Array, points: Array, out: Array) -> None:
    column, row = locate(frame, points)
    on_map = (column >= 0) & (column < cells.shape[1]) & (row >= 0) & (row < len(cells))
    out[:] = UNKNOWN if cells.size else 0
    out[on_map] = cells[row[on_map].astype(np.intp), column[on_map].astype(np.intp)]


def wall_between(cells: Array, frame: Array, a: complex, b: complex) -> bool:
    """Whether the line from a to b meets an occupied cell, to within two thirds of a cell."""
    steps = 1 + int(min(1.5 * abs(b - a) * math.hypot(*frame[2:]), 1000))
    points = a + np.arange(1, steps + 1)[:, None] / steps * complex(b - a)
    return bool((cells_at(cells, frame, points.view(float)) >= WALL_OCCUPANCY).any())


def edge_distance(solid: Array, xs: Array, ys: Array, cap: float) -> Array:
    """The exact distance from each (y, x) to the nearest solid square, up to `cap`.

    Square [row, column] spans column..column + 1 by row..row + 1, and the grid reaches at least
    cap + 2 beyond every x and y.
    """
    if not solid.any():
        return np.full((len(ys), len(xs)), cap, np.float32)
    out = np.zeros((len(ys), len(xs)), np.float32)
    if not solid.all():
        xs, ys = np.ascontiguousarray(xs, float), np.ascontiguousarray(ys, float)
        _fill_edge_distance(np.ascontiguousarray(solid, bool), xs, ys, cap, out)
    return out


@kernel("b1[rows, columns]", "f8[width]", "f8[height]", "double", "out f4[height, width]")
def _fill_edge_distance(solid: Array, xs: Array, ys: Array, cap: float, out: Array) -> None:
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
    out[:] = np.sqrt(best)


class Sites:
    """Finite points[N, 2], arranged for finding the nearest when that is first asked."""

    def __init__(self, points: Array) -> None:
        self.points = points

    def distance(self, points: Array, cap: Array | float) -> Array:
        """From points[..., 2] to the nearest site, or `cap` where that is less."""
        return self._search(points, cap)[0]

    def nearest(self, points: Array, cap: Array | float) -> tuple[Array, Array]:
        """Those distances, and the index of each site: -1 where none is within `cap`."""
        distances, which = self._search(points, cap)
        return distances, self._order[which] if len(self.points) else which

    def any_within(self, point: complex, reach: float) -> bool:
        return bool(len(self.points) and _has_site_within(self._sorted, point, reach))

    @cached_property
    def _order(self) -> Array:
        """Neighbours follow one another, and -1 maps to itself."""
        order = np.full(len(self.points) + 1, -1, np.int32)
        _order_sites(np.ascontiguousarray(self.points, float), order[:-1])
        return order

    @cached_property
    def _sorted(self) -> Array:
        return np.ascontiguousarray(self.points.take(self._order[:-1], axis=0), float)

    def _search(self, points: Array, cap: Array | float) -> tuple[Array, Array]:
        distances = np.full(points.shape[:-1], cap, np.float32)
        which = np.full(distances.shape, -1, np.int32)
        if len(self.points) and distances.size:
            asked = np.ascontiguousarray(points, float).reshape(-1, 2)
            _nearest_site(self._sorted, asked, distances.reshape(-1), which.reshape(-1))
        return distances, which


def kd_tree(points: Array) -> Any:
    """SciPy's, for the NumPy references. Importing it takes long, and the kernels need none."""
    from scipy.spatial import cKDTree

    return cKDTree(points)


@kernel("f8[sites, 2]", "out i4[sites]")
def _order_sites(sites: Array, order: Array) -> None:
    """As the leaves of a k-d tree. Any order gives the same distances, but not as soon."""
    order[:] = kd_tree(sites).indices


@kernel("f8[sites, 2]", "complex", "double")
def _has_site_within(sites: Array, point: complex, reach: float) -> bool:
    return bool((np.hypot(sites[:, 0] - point.real, sites[:, 1] - point.imag) < reach).any())


@kernel("f8[sites, 2]", "f8[n, 2]", "out f4[n]", "out i4[n]")
def _nearest_site(sites: Array, points: Array, distances: Array, which: Array) -> None:
    asked = (distances > 0) & np.isfinite(points).all(axis=-1)
    found, index = kd_tree(sites).query(points[asked], distance_upper_bound=distances.max())
    which[asked] = np.where(found < distances[asked], index, -1)
    distances[asked] = np.minimum(found, distances[asked])


class Tiles:
    """Bilinear interpolation in tiles[slots[row // TILE, column // TILE]].

    `layout` is the frame, the last column and row, and by how much a node the value goes up past
    them. Both queries take contiguous float64 points, and also say whether any result is NaN.
    """

    def __init__(self, layout: Array, slots: Array, tiles: Array) -> None:
        self._arrays = layout, slots, tiles

    def values(self, points: Array) -> tuple[Array, bool]:
        return self._call(_tiles_values, points)

    def downhill(self, points: Array) -> tuple[Array, bool]:
        """The angle of steepest descent, from differences one node to either side."""
        return self._call(_tiles_downhill, points)

    def nodes(self, points: Array) -> tuple[Array, Array]:
        """The column and row of the node below and left of each point."""
        layout = self._arrays[0]
        u, v = _clamp(layout, *locate(layout, points))
        return u.astype(np.intp), v.astype(np.intp)

    def _call(self, function: Any, points: Array) -> tuple[Array, bool]:
        out = np.empty(points.size // 2, np.float32)
        missing = function(*self._arrays, points.reshape(-1, 2), out)
        return out.reshape(points.shape[:-1]), missing > 0


_TILES = "f8[7]", "i2[rows, columns]", f"f4[tiles, {TILE + 1}, {TILE + 1}]", "f8[n, 2]", "out f4[n]"


@kernel(*_TILES)
def _tiles_values(layout: Array, slots: Array, tiles: Array, points: Array, out: Array) -> int:
    out[:] = _interpolate(layout, slots, tiles, *locate(layout, points))
    return int(np.isnan(out).sum())


@kernel(*_TILES)
def _tiles_downhill(layout: Array, slots: Array, tiles: Array, points: Array, out: Array) -> int:
    column, row = locate(layout, points)
    beside = np.add.outer([-1, 1, 0, 0], column), np.add.outer([0, 0, -1, 1], row)
    around, (cos, sin) = _interpolate(layout, slots, tiles, *beside), layout[2:4]
    across, up = around[0] - around[1], around[2] - around[3]
    out[:] = np.arctan2(across * sin + up * cos, across * cos - up * sin)
    return int(np.isnan(out).sum())


def _clamp(layout: Array, column: Array, row: Array) -> tuple[Array, Array]:
    return np.fmin(np.fmax(column, 0), layout[4]), np.fmin(np.fmax(row, 0), layout[5])


def _interpolate(layout: Array, slots: Array, tiles: Array, column: Array, row: Array) -> Array:
    u, v = _clamp(layout, column, row)
    left, bottom = u.astype(np.intp), v.astype(np.intp)
    slot = slots[bottom // TILE, left // TILE].astype(np.intp)
    index = (slot * (TILE + 1) + bottom % TILE) * (TILE + 1) + left % TILE
    a, b, c, d = (tiles.take(index + step) for step in (0, 1, TILE + 1, TILE + 2))
    low, high = a + (u - left) * (b - a), c + (u - left) * (d - c)
    outside = np.fmin(np.hypot(column - u, row - v), _FAR)
    return low + (v - bottom) * (high - low) + layout[6] * outside
