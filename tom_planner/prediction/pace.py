"""The time scales of planning, which follow the robot's speed."""

from dataclasses import dataclass

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.types import Array

SUBSTEPS = 3  # of a rollout, in one move of the game
MOVES = 6  # of the game, in one rollout
STEPS = SUBSTEPS * MOVES
FAR_STEPS = 30  # over which people are ranked and meetings open


@dataclass(frozen=True)
class Pace:
    """A slow robot must look further ahead in time to get out of the way."""

    move: float  # s

    @classmethod
    def of(cls, config: PlannerConfig) -> "Pace":
        return cls(min(max(0.6 / config.max_speed, 0.4), 1.2))

    @property
    def step(self) -> float:
        return self.move / SUBSTEPS

    def times(self, steps: int = STEPS) -> Array:
        return np.arange(steps + 1) * self.step
