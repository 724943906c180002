"""The plans to try: variations on the last one, and fresh manoeuvres."""

from functools import cache

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.control.rollouts import OFFSET, SPEED
from tom_planner.prediction.pace import STEPS
from tom_planner.types import Array

KEPT = 0  # the sample that is the last plan
_VARIATIONS, _FRESH = 190, 190
_ELITE = 8
_KNOTS = 5
_STOPPED = np.array([[0], [1]], np.float32)
_LIBRARY = 4096
_WIDEST = 2.6  # rad


class Sampler:
    """Its randomness is seeded, so the same inputs give the same plans."""

    def __init__(self) -> None:
        self._draws = 0
        self._noise, self._fresh = _library()
        self._plan: Array | None = None  # [2, step], in shares of top speed and radians
        self._elite: Array | None = None

    def remember(self, plans: Array, chosen: int, costs: Array) -> None:
        """Keep the plan chosen, and the mean of the best few, which is often better still."""
        self._plan = plans[..., chosen]
        self._elite = plans[..., np.argpartition(costs, _ELITE)[:_ELITE]].mean(axis=2)

    def draw(self, config: PlannerConfig, elapsed_steps: float) -> Array:
        """Plans [2, step, sample]."""
        straight = np.array([np.ones(STEPS), np.zeros(STEPS)], np.float32)
        kept, elite = (
            straight if plan is None else _shifted(plan, elapsed_steps)
            for plan in (self._plan, self._elite)
        )
        self._draws += 1
        start = self._draws * 131 % (_LIBRARY - _FRESH)
        plans = np.concatenate(
            [
                np.stack([kept, straight, kept * _STOPPED, elite], axis=2),
                kept[..., None] + self._noise[..., start : start + _VARIATIONS],
                self._fresh[..., start : start + _FRESH],
            ],
            axis=2,
        )
        plans[SPEED] = np.clip(plans[SPEED], -config.max_reverse_speed / config.max_speed, 1)
        plans[OFFSET] = np.clip(plans[OFFSET], -_WIDEST, _WIDEST)
        return plans


def _shifted(plan: Array, steps: float) -> Array:
    index = np.arange(STEPS)
    return np.array([np.interp(index + steps, index, row) for row in plan], np.float32)


@cache
def _library() -> tuple[Array, Array]:
    """Smooth noise of many sizes, and manoeuvres of three parts."""
    random = np.random.RandomState(7)  # unlike a Generator's, its stream never changes
    steps = np.arange(STEPS)
    knots = np.linspace(0, STEPS - 1, _KNOTS)
    hats = np.maximum(1 - np.abs(steps[:, None] - knots) / knots[1], 0)
    size = np.exp(random.uniform(np.log(0.033), np.log(0.55), (2, 1, _LIBRARY)))
    size *= random.uniform(size=size.shape) < 0.75
    noise = hats @ random.normal(size=(2, _KNOTS, _LIBRARY)) * size
    noise[SPEED] += 0.4 * size[SPEED]

    ends = np.sort(random.randint(1, STEPS + 3, (2, _LIBRARY)), axis=0)
    part = (steps[:, None, None] >= ends).sum(axis=1)
    paces = [1.0, 0.75, 0.5, 0.25, 0.0, -1.0]
    speeds = random.choice(paces, (3, _LIBRARY), p=[0.5, 0.12, 0.12, 0.06, 0.13, 0.07])
    offsets = random.normal(size=(3, _LIBRARY)) * random.choice([0.2, 0.5, 1.1], _LIBRARY)
    offsets[1] *= random.uniform(size=_LIBRARY) < 0.6
    speeds[2], offsets[2] = 1, 0
    fresh = [np.take_along_axis(values, part, axis=0) for values in (speeds, offsets)]
    return noise.astype(np.float32), np.array(fresh, np.float32)
