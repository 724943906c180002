"""The likelihood of each level, from how well it predicts a person's samples.

Every level walks as in `walking.py`, and adds the departures that its policy in the passing game
calls for. So levels differ only where the game tells them apart. The filter is `_native/levels.py`.
"""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from tom_planner._native import levels as filters
from tom_planner._native.levels import STILL, Rules, Sample, weigh_levels
from tom_planner.games.passing_game import CHANGES
from tom_planner.games.person_model import PersonModel
from tom_planner.games.tables import PassingTables
from tom_planner.inference.sampling import Walk
from tom_planner.inference.walking import Walking
from tom_planner.types import Array

FITS = 0.5  # a level with at least this share of the best likelihood is not told from the best
LEAST_LIKELIHOOD = 0.002  # no model of people deserves more certainty than this

_CALLED = 0.5  # departures that some level must have been expected to begin, for a test of it
_FIRST_POSITION_VARIANCE = 0.04**2  # m²
_TRACKER_OPTIMISM = 1.5  # on its variance of velocity, which lags

# How far real people stray from the game's play.
_BERTHS = np.array([0.75, 1.0, 1.25])  # of the game's room, that a person may want
_SIDESTEP_SPREAD = 0.4  # of the sidestep speed: its standard deviation
_REAIM = 0.12  # m/s by which a course may differ after a departure
_MISJUDGEMENT = 0.05  # m of miss
_HESITATION = 0.1  # chance that a step's action is put off
_HASTE, _HASTE_STEPS = 0.3, 3  # chance of acting as if the passing were so many steps nearer


class Evidence:
    """The filters of several people, each in a slot."""

    def __init__(
        self, slots: int, model: PersonModel, max_level: int, walking: Walking | None = None
    ) -> None:
        walking = walking or Walking()
        self._gaits = _BERTHS, walking.variances(model.noise), walking.switching()
        self._push = model.sidestep_speed
        spreads = _SIDESTEP_SPREAD * self._push, _REAIM, _MISJUDGEMENT
        self._variances = np.square([*spreads, *walking.starting, *walking.distracted]).tolist()
        shape = max_level + 1, len(_BERTHS), 2 * STILL + 1, len(walking.shares)
        self._first = np.zeros((*shape, filters.MODE))
        weight, mean, square = filters.unpacked(self._first)
        self._first_speed, self._first_variance = mean[..., 0, 1], square[..., 1, 1]
        weight[1:, :, STILL] = np.divide(walking.shares, len(_BERTHS))
        weight[0, 0, STILL] = walking.shares
        square[..., 0, 0] = _FIRST_POSITION_VARIANCE
        self._modes = np.zeros((slots, *self._first.shape))
        self._readings = np.zeros((slots, max_level + 1, 5))

    def begin(self, slot: int, walk: Walk) -> None:
        self._first_speed[:] = walk.speed
        self._first_variance[:] = _TRACKER_OPTIMISM * walk.speed_variance
        self._modes[slot], self._readings[slot] = self._first, 0

    def weigh(self, slots: Sequence[int], samples: Sequence[Sample], tables: PassingTables) -> None:
        rules = Rules(tables.time_step, tables.miss_step, self._push, *self._variances)
        model = _loose_policies(tables)[: len(self._first)], *self._gaits, rules
        weigh_levels(samples, slots, *model, self._modes, self._readings)

    def log_likelihoods(self) -> Array:
        """[slot, level]: the log density of the samples."""
        return self._readings[..., filters.LOG_LIKELIHOOD]

    def likelihoods(self, slot: int) -> list[float]:
        """Of each level, with the largest 1."""
        logs = self._readings[slot, :, filters.LOG_LIKELIHOOD].tolist()
        best = max(logs)
        return [max(math.exp(log - best), LEAST_LIKELIHOOD) for log in logs]

    def departures(self, slot: int) -> list[complex]:
        """At each level: the present departure, in the axes of the last sample."""
        return [complex(x, y) for x, y in self._readings[slot, :, filters.DEPARTURE].tolist()]

    def departed(self, slot: int) -> list[float]:
        """[level]: how many metres the person has departed in all, if of that level."""
        return self._readings[slot, :, filters.DEPARTED].tolist()

    def verdict(self, slot: int) -> list[float]:
        """The likelihoods: all 1 if no level was called on to move, and none is ruled out."""
        likelihood = self.likelihoods(slot)
        called = max(self._readings[slot, :, filters.CALLS].tolist()) > _CALLED
        return likelihood if called or is_telling(likelihood) else [1.0] * len(likelihood)


def is_telling(likelihood: Iterable[float]) -> bool:
    """Whether the motion fitted some level clearly worse than the best."""
    return bool(min(likelihood) < FITS)


@lru_cache(maxsize=8)
def _loose_policies(tables: PassingTables) -> Array:
    """[level, time, miss, own, action], with the robot's velocity taken for its course."""
    policies = tables.policies[:, :, :, :, STILL]
    hasty = policies[:, np.maximum(np.arange(policies.shape[1]) - _HASTE_STEPS, 1)]
    policies = (1 - _HASTE) * policies + _HASTE * hasty
    policies = (1 - _HESITATION) * policies + _HESITATION * (CHANGES == 0)
    return np.ascontiguousarray(policies, np.float32)
