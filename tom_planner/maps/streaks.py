"""A young SLAM map leaves unknown streaks between its beams, which close no way."""

import numpy as np

from tom_planner._native import kernel
from tom_planner._native.grids import UNKNOWN, is_solid
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.types import Array

WIDEST = 0.3  # m along a row or a column: a diagonal streak between beams 1° apart, at 12 m
FARTHEST = 0.5  # m of free floor from one streak to the next


def without_streaks(map: OccupancyMap) -> OccupancyMap:
    """The map with its thin unknown streaks and specks free; the same object if it has none.

    A lone unknown line stays, since it may be a thin wall drawn in grey. Streaks come in fans.
    """
    cells = np.empty_like(map.cells)
    widest, farthest = (int(metres / map.resolution + 1e-6) for metres in (WIDEST, FARTHEST))
    if not _free_streaks(map.cells, widest, farthest, cells):
        return map
    return OccupancyMap(cells, map.resolution, map.origin)


@kernel("i1[rows, columns]", "int", "int", "out i1[rows, columns]")
def _free_streaks(cells: Array, widest: int, farthest: int, out: Array) -> bool:
    """Whether there are any. Only then is `out` filled."""
    if not (cells == UNKNOWN).any():
        return False
    thin_in_row, fan_in_row = _thin_runs(cells, widest, farthest)
    thin_in_column, fan_in_column = (mask.T for mask in _thin_runs(cells.T, widest, farthest))
    is_streak = fan_in_row | fan_in_column | (thin_in_row & thin_in_column)
    out[:] = np.where(is_streak, 0, cells)
    return bool(is_streak.any())


def _thin_runs(cells: Array, widest: int, farthest: int) -> tuple[Array, Array]:
    """The short unknown runs between free cells of a row, and those of them near another run."""
    kinds = np.pad(
        is_solid(cells).astype(np.int8) + (cells == UNKNOWN), ((0, 0), (1, 1)), constant_values=1
    )
    flat = kinds.ravel()  # 0 is free, 1 a wall and 2 unknown
    starts = np.flatnonzero(np.diff(flat, prepend=np.int8(-1)))
    kind, length = flat[starts], np.diff(starts, append=len(flat))
    is_thin = (kind == 2) & (length <= widest) & (np.roll(kind, 1) == 0) & (np.roll(kind, -1) == 0)
    before, after = (
        (np.roll(length, way) <= farthest) & (np.roll(kind, 2 * way) == 2) for way in (1, -1)
    )
    thin, fan = (
        np.repeat(runs, length).reshape(kinds.shape)[:, 1:-1]
        for runs in (is_thin, is_thin & (before | after))
    )
    return thin, fan
