"""Scan points that once closed a way, kept so that looking away does not reopen it."""

import numpy as np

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
        newest_first = np.vstack([points, self.points])
        grains = np.rint(newest_first / _GRAIN)
        kept = np.unique(grains[:, 0] + 1j * grains[:, 1], return_index=True)[1]
        self.points = newest_first[np.sort(kept)[: max(_MAX_POINTS, len(points))]]

    def forget_seen_through(self, place: complex, hits: Array) -> None:
        """Drop the points in whose direction from `place` every hit lies well beyond them."""
        if not len(self.points):
            return
        bearings, ranges = _polar(hits - (place.real, place.imag))
        nearest = np.full(_BEARINGS, np.inf)
        np.minimum.at(nearest, bearings, ranges)
        bearings, ranges = _polar(self.points - (place.real, place.imag))
        seen = nearest[bearings]
        self.points = self.points[np.isinf(seen) | (seen < ranges + _BEYOND)]


def _polar(offsets: Array) -> tuple[Array, Array]:
    turns = np.arctan2(offsets[:, 1], offsets[:, 0]) / (2 * np.pi)
    return np.floor(turns * _BEARINGS).astype(int) % _BEARINGS, np.hypot(*offsets.T)
