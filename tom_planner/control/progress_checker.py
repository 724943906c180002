"""Notice who stands in the robot's way, and when the robot gets nowhere."""

import math
from collections.abc import Sequence

import numpy as np

from tom_planner.plane import as_xy
from tom_planner.prediction.walking import STANDING_SPEED
from tom_planner.tracking.tracker import Track
from tom_planner.types import Array

PATIENCE = 8.0  # s without progress, after which the robot is blocked

_PROGRESS = 0.15  # m
_HELD_UP = 1.5  # s
_STANDING_TIME = 0.7  # s
_STANDING_RANGE = 7.0  # m from the robot
_GROUP = 1.7  # m
_SHUFFLE = 0.3  # m that a person may move and still stand


class Progress:
    def __init__(self) -> None:
        self._best, self._best_at = math.inf, math.inf
        self._held_up = False
        self._still: dict[int, tuple[float, complex]] = {}

    def is_stalled(self, t: float, distance: float) -> bool:
        """`distance` is what is left of the way. A far longer way is a detour, and a new start."""
        if not self._best - _PROGRESS < distance < self._best + 3.0 or t < self._best_at:
            self._best, self._best_at = distance, t
        return t - self._best_at > PATIENCE

    def standing(self, t: float, robot: complex, tracks: Sequence[Track]) -> Array:
        """[person, xy] of those near by who stand in a group, or have held the robot up.

        The rest are simply driven round, and need no new route.
        """
        still = {}
        for track in tracks:
            place = complex(*track.position)
            since, anchor = self._still.get(track.key, (t, math.inf))
            if abs(place - anchor) < _SHUFFLE:
                still[track.key] = since, anchor + 0.1 * (place - anchor) * (t - since < 2)
            elif math.hypot(*track.velocity) < STANDING_SPEED:
                still[track.key] = t, place
        self._still = still
        places = np.array(
            [at for since, at in still.values() if t - since > _STANDING_TIME], complex
        )
        places = places[np.abs(places - robot) < _STANDING_RANGE]
        self._held_up = len(places) > 0 and (self._held_up or t - self._best_at > _HELD_UP)
        in_group = (np.abs(places[:, None] - places) < _GROUP).sum(axis=1) > 2
        return as_xy(places[in_group | self._held_up])
