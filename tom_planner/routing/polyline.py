"""Paths as points[N, 2]."""

import math
from typing import Literal

import numpy as np

from tom_planner._native.polyline import measure_line, sample_line
from tom_planner.plane import as_xy
from tom_planner.types import Array

_BLUR = np.array([1, 2, 3, 4, 3, 2, 1]) / 16


def lengths(path: Array) -> Array:
    """The way from the first point to each."""
    along = np.empty(len(path))
    measure_line(_as_points(path), along)
    return along


def resample(path: Array, spacing: float, length: float = np.inf) -> Array:
    """Points `spacing` apart over the first `length` metres. The last step may be shorter."""
    points, along = _as_points(path), lengths(path)
    end = min(along.item(-1), length)
    count = max(math.ceil((end - 1e-9) / spacing), 0) + 1
    places = np.empty(count, complex)
    sample_line(points, along, along, (0, spacing, end), places, np.empty(count))
    return as_xy(places)


def _as_points(path: Array) -> Array:
    return np.ascontiguousarray(path, float).view(complex).ravel()


def smooth(path: Array) -> Array:
    """Even out steps from node to node, keeping both ends."""
    path = path.copy()
    for _ in range(2):
        path[1:-1] = (path[:-2] + path[1:-1] + path[2:]) / 3
    return path


def blurred(values: Array, mirror: Literal["even", "odd"]) -> Array:
    """A weighted mean over seven values. An "odd" mirror keeps both ends in place."""
    mirrored = np.pad(values, len(_BLUR) // 2, "reflect", reflect_type=mirror)
    return np.convolve(mirrored, _BLUR, "valid")
