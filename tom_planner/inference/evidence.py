"""The likelihood of each level, from how well it predicts a person's samples.

Every level walks as in `walking.py`, and adds the departures that its policy in the passing game
calls for. So levels differ only where the game tells them apart. The filter is `_native/levels.py`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tom_planner._native import levels as filters
from tom_planner._native.levels import STILL, Rules, Sample, weigh_levels
from tom_planner.games.person_model import PersonModel
from tom_planner.games.tables import PassingTables
from tom_planner.inference.sampling import Walk
from tom_planner.inference.walking import Walking
from tom_planner.types import Array

FITS = 0.5  # a level with at least this share of the best likelihood is not told from the best
LEAST_LIKELIHOOD = 0.01  # no model of people deserves more certainty than this

_CALLED = 0.5  # departures that some level must have been expected to begin, for a test of it
_FIRST_POSITION_VARIANCE = 0.04**2  # m²
_TRACKER_OPTIMISM = 1.5  # on its variance of velocity, which lags


@dataclass(frozen=True)
class Leeway:
    """How far real people stray from the game's play."""

    berths: tuple[float, ...] = (0.75, 1.0, 1.25)  # of the game's room, that a person may want
    berth_shares: tuple[float, ...] = (1 / 3, 1 / 3, 1 / 3)
    push: float = 0.55  # of the game's step of departure: the mean of a real one
    push_spread: float = 0.27  # and its standard deviation
    reaim: float = 0.19  # of that step: by how much a course differs after a departure
    misjudgement: float = 0.05  # m of miss
    hesitation: float = 0.3  # chance that a step's action is put off
    whim: float = 0.02  # chance in a step of making more room, unasked, while short of it


class Evidence:
    """The filters of several people, each in a slot."""

    def __init__(
        self,
        slots: int,
        model: PersonModel,
        max_level: int,
        walking: Walking | None = None,
        leeway: Leeway | None = None,
    ) -> None:
        self._walking = walking = walking or Walking()
        self._leeway = leeway = leeway or Leeway()
        self._berths, self._switching = np.array(leeway.berths), walking.switching()
        self._drifts = (np.array(walking.drifts) * model.noise / PersonModel.noise) ** 2
        shape = max_level + 1, len(leeway.berths), 2 * STILL + 1, len(walking.shares)
        self._first = np.zeros((*shape, filters.MODE))
        weight, _, square = filters.unpacked(self._first)
        weight[1:, :, STILL] = np.outer(leeway.berth_shares, walking.shares)
        weight[0, 0, STILL] = walking.shares
        square[..., 0, 0] = _FIRST_POSITION_VARIANCE
        self._modes = np.zeros((slots, *self._first.shape))
        self._readings = np.zeros((slots, max_level + 1, 5))

    def begin(self, slot: int, walk: Walk) -> None:
        self._modes[slot], self._readings[slot] = self._first, 0
        _, mean, square = filters.unpacked(self._modes[slot])
        mean[..., 0, 1], square[..., 1, 1] = walk.speed, _TRACKER_OPTIMISM * walk.speed_variance

    def weigh(self, slots: Sequence[int], samples: Sequence[Sample], tables: PassingTables) -> None:
        policies, rules = _play(tables, self._walking, self._leeway)
        model = (
            policies[: self._readings.shape[1]],
            self._berths,
            self._drifts,
            self._switching,
            rules,
        )
        rows = np.array(samples, float).reshape(-1, len(Sample._fields))
        weigh_levels(rows, np.array(slots, np.int64), *model, self._modes, self._readings)

    def log_likelihoods(self) -> Array:
        """[slot, level]: the log density of the samples."""
        return self._readings[..., filters.LOG_LIKELIHOOD]

    def likelihoods(self) -> Array:
        """[slot, level], with the largest 1."""
        logs = self.log_likelihoods()
        return np.maximum(np.exp(logs - logs.max(axis=1, keepdims=True)), LEAST_LIKELIHOOD)

    def departures(self) -> Array:
        """Complex [slot, level]: the present departure, in the axes of the last sample."""
        return self._readings[..., filters.DEPARTURE] @ np.array([1, 1j])

    def departed(self, slot: int) -> Array:
        """[level]: how many metres the person has departed in all, if of that level."""
        return self._readings[slot, :, filters.DEPARTED]

    def verdict(self, slot: int) -> Array:
        """The likelihoods: all 1 if no level was called on to move, and none is ruled out."""
        likelihood = self.likelihoods()[slot]
        called = self._readings[slot, :, filters.CALLS].max() > _CALLED
        return likelihood if called or is_telling(likelihood) else np.ones_like(likelihood)


def is_telling(likelihood: Iterable[float]) -> bool:
    """Whether the motion fitted some level clearly worse than the best."""
    return bool(min(likelihood) < FITS)


@lru_cache(maxsize=8)
def _play(tables: PassingTables, walking: Walking, leeway: Leeway) -> tuple[Array, Array]:
    """Each level's policy with its leeway, and the rules. The robot's velocity is its course."""
    policies = tables.policies[:, :, :, :, STILL]
    misses = (np.arange(policies.shape[2]) - policies.shape[2] // 2) * tables.miss_step
    outward = 0.5 + 0.5 * np.sign(misses)[:, None, None] * np.array([-1, 0, 1]) - [0, 0.5, 0]
    whim = leeway.whim * (np.abs(misses) < tables.room)[:, None, None]
    policies = (1 - leeway.hesitation) * policies + leeway.hesitation * np.array([0, 1, 0])
    policies = (1 - whim) * policies + whim * outward
    step = tables.departure_step
    spreads = leeway.push_spread * step, leeway.reaim * step, leeway.misjudgement, walking.sway
    variances = np.square([*spreads, *walking.starting, *walking.distracted])
    rules = Rules(tables.time_step, tables.miss_step, leeway.push * step, *variances)
    return np.ascontiguousarray(policies, np.float32), np.array(rules)
