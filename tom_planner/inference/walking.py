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
    drifts: tuple[Drift, ...] = ((0.013, 0.013), (0.057, 0.14), (0.25, 0.037), (0.21, 0.47))
    durations: tuple[float, ...] = (5.5, 2.6, 0.7, 1.45)  # s
    shares: tuple[float, ...] = (0.27, 0.53, 0.13, 0.07)  # of the time
    starting: Drift = (0.136, 0.032)  # further drift at the speeds of starting and stopping
    distracted: Drift = (0.045, 0.022)  # and when about to meet a wall or somebody else
    sway: float = 0.001  # m

    def switching(self) -> Array:
        """[from, to]: the chance of each gait after one step of the game."""
        leaving = -np.expm1(-TIME_STEP / np.array(self.durations))
        entering = leaving * self.shares
        return np.diag(1 - leaving) + np.outer(leaving, entering / entering.sum())
