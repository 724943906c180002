"""How people walk when no robot matters to them: what the likelihoods of all levels share."""

from dataclasses import dataclass

import numpy as np

from tom_planner.games.passing_game import TIME_STEP
from tom_planner.types import Array

Drift = tuple[float, float]  # m/s by which a velocity drifts in a second, along and across it


@dataclass(frozen=True)
class Walking:
    """The preferred velocity is a random walk, whose size switches between gaits.

    `benchmarks/walking.py` fits these figures to recorded people.
    """

    # The gaits: steady, wandering, changing pace, and turning or stopping short.
    drifts: tuple[Drift, ...] = ((0.012, 0.007), (0.061, 0.147), (0.318, 0.058), (0.216, 0.494))
    durations: tuple[float, ...] = (9.8, 1.9, 0.84, 0.74)  # s
    shares: tuple[float, ...] = (0.3, 0.51, 0.1, 0.09)  # of the time
    starting: Drift = (0.138, 0.047)  # further drift at the speeds of starting and stopping
    distracted: Drift = (0.049, 0.021)  # and when about to meet a wall or somebody else

    def variances(self, noise: float) -> Array:
        """[gait, axis] in m²/s³, with the calm gaits scaled so that wandering turns by `noise`."""
        drifts = np.array(self.drifts)
        drifts[:2] *= noise / drifts[1, 1]
        return drifts**2

    def switching(self) -> Array:
        """[from, to]: the chance of each gait after one step of the game."""
        leaving = -np.expm1(-TIME_STEP / np.array(self.durations))
        entering = leaving * self.shares
        return np.diag(1 - leaving) + np.outer(leaving, entering / entering.sum())
