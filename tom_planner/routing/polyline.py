"""Paths as points[N, 2]."""

from typing import Literal

import numpy as np

from tom_planner.types import Array

_BLUR = np.array([1, 2, 3, 4, 3, 2, 1]) / 16


def lengths(path: Array) -> Array:
    """The way from the first point to each."""
    return np.concatenate([[0.0], np.cumsum(np.hypot(*(path[1:] - path[:-1]).T))])


def resample(path: Array, spacing: float, length: float = np.inf) -> Array:
    """Points `spacing` apart over the first `length` metres. The last step may be shorter."""
    along = lengths(path)
    end = min(along[-1], length)
    marks = np.append(np.arange(0, end - 1e-9, spacing), end)
    return np.column_stack([np.interp(marks, along, axis) for axis in path.T])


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
