"""Trail a moving goal by a fixed time, since catching it up would be stop and go."""

import math

import numpy as np

from tom_planner.control.reference import SPACING
from tom_planner.types import Array

_HEADWAY = 1.0  # s
_LONGEST_INTERVAL = 1.2  # s between two steps of a goal that is on the move
_LEAST_STEP = 0.01  # m
_SLOWEST = 0.2  # m/s


class Trail:
    def __init__(self) -> None:
        self._moved_at, self._step, self._interval = -math.inf, 0.0, math.inf

    def note_step(self, t: float, metres: float) -> None:
        if metres > _LEAST_STEP:
            self._moved_at, self._step, self._interval = t, metres, abs(t - self._moved_at)

    def limited(self, speeds: Array, t: float, distance: float) -> Array:
        """The top speeds along a reference that begins `distance` metres from the goal."""
        age = abs(t - self._moved_at)
        if not (age < _LONGEST_INTERVAL and self._interval < _LONGEST_INTERVAL):
            return speeds
        # Each step is spread over the next interval, so that the speed has no jumps.
        distance -= self._step * max(1 - age / (self._interval + 1e-9), 0)
        left = distance - SPACING * np.arange(len(speeds))
        return np.minimum(speeds, np.maximum(left / _HEADWAY, _SLOWEST))
