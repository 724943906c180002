"""Scan points that once closed a way, kept so that looking away does not reopen it."""

import numpy as np

from tom_planner._native import kernel
from tom_planner.types import Array

_GRAIN = 0.04  # m between the points that are kept
_MAX_POINTS = 4000
_BEARINGS = 180
_BEYOND = 0.3  # m past a point that the scan must reach to show that it has gone


class ObstacleMemory:
    """Points stay until the scanner sees through them, or newer ones need their room."""

    def __init__(self) -> None:
        self.points: Array = np.empty((0, 2))

    def add(self, points: Array) -> None:
        newest_first = np.concatenate([points, self.points], dtype=float)
        count = _thin_points(newest_first, _GRAIN)
        self.points = newest_first[: min(count, max(_MAX_POINTS, len(points)))]

    def forget_seen_through(self, place: complex, hits: Array) -> None:
        """Drop the points in whose direction from `place` every hit lies well beyond them."""
        if len(self.points):
            kept = self.points.copy()  # searches may still hold the others
            hits = np.ascontiguousarray(hits, float)
            self.points = kept[: _drop_seen_through(kept, hits, place, _BEARINGS, _BEYOND)]


@kernel("out f8[n, 2]", "double")
def _thin_points(points: Array, grain: float) -> int:
    """Move the first point of each grain to the front, and count them."""
    grains = np.rint(points / grain)
    kept = np.sort(np.unique(grains[:, 0] + 1j * grains[:, 1], return_index=True)[1])
    points[: len(kept)] = points[kept]
    return len(kept)


@kernel("out f8[n, 2]", "f8[hits, 2]", "complex", "int", "double")
def _drop_seen_through(points: Array, hits: Array, eye: complex, count: int, beyond: float) -> int:
    """Move the points that stay to the front, and count them. There are `count` bearings."""
    bearings, ranges = _polar(hits - (eye.real, eye.imag), count)
    nearest = np.full(count, np.inf)
    np.minimum.at(nearest, bearings, ranges)
    bearings, ranges = _polar(points - (eye.real, eye.imag), count)
    kept = points[np.isinf(nearest[bearings]) | (nearest[bearings] < ranges + beyond)]
    points[: len(kept)] = kept
    return len(kept)


def _polar(offsets: Array, count: int) -> tuple[Array, Array]:
    turns = np.arctan2(offsets[:, 1], offsets[:, 0]) / (2 * np.pi)
    return np.floor(turns * count).astype(int) % count, np.hypot(*offsets.T)
