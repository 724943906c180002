"""Distances on grids: the calls into grids.cpp, each with its NumPy twin."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def edge_distance(solid: Array, xs: Array, ys: Array, cap: float) -> Array:
    """The exact distance from each (y, x) to the nearest solid square, up to `cap`.

    Square [row, column] spans column..column + 1 by row..row + 1, and the grid reaches at least
    cap + 1 beyond every x and y.
    """
    columns = np.arange(solid.shape[1], dtype=np.float32)
    left = np.maximum.accumulate(np.where(solid, columns + 1, -np.inf), axis=1)
    right = np.minimum.accumulate(np.where(solid, columns, np.inf)[:, ::-1], axis=1)[:, ::-1]
    column, row = xs.astype(int), ys.astype(int)
    along_row = np.minimum(xs - left[:, column], right[:, column] - xs).clip(0, cap) ** 2
    best = along_row[row]
    for offset in range(1, math.ceil(cap) + 1):
        if (offset - 1) ** 2 >= best.max():
            break
        np.minimum(best, along_row[row + offset] + ((row + offset - ys) ** 2)[:, None], out=best)
        np.minimum(
            best, along_row[row - offset] + ((row - offset + 1 - ys) ** 2)[:, None], out=best
        )
    return np.sqrt(best, dtype=np.float32)
