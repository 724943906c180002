"""The passing game, solved for each level and laid out to be looked up.

With r the person's position less the robot's, v the person's preferred velocity less the robot's,
and n = i v / |v|, the state is time = -r·v / |v|² and miss = r·n. A positive departure of the
person is along +n, and one of the robot along -n, so that both raise the miss.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.control.footprint import footprint_of
from tom_planner.games.passing_game import (
    CHANGES,
    DEPARTURES,
    PERSON,
    ROBOT,
    TIME_STEP,
    PassingGame,
)
from tom_planner.games.person_model import PersonModel
from tom_planner.reasoning.hierarchy import Hierarchy, build_hierarchy
from tom_planner.types import Array

_MEAN_LEVELS = 0.25, 4.0  # the game is solved for the powers of 2 in this range
_INDIFFERENCE = 0.004  # s: an action that is worse by this much is e times less likely


@dataclass(frozen=True, eq=False)
class PassingTables:
    """Read-only, and indexed [level, time, miss, own, other].

    `time` counts steps from 0. The other axes of the state are odd in size and centred on 0.
    """

    time_step: float  # s
    miss_step: float  # m
    departure_step: float  # m/s
    contact: float  # m: the miss at which the bodies touch
    room: float  # m: the miss from which nobody minds
    policies: Array  # [..., action]: the chance that the person lowers, holds or raises `own`
    answers: Array  # m/s: the person's expected departure after the next step
    values: Array  # s: the robot's best value against a person known to be of that level


def solved_tables(model: PersonModel, config: PlannerConfig, mean_level: float) -> PassingTables:
    """The same object comes back until λ is nearer to another power of 2."""
    lowest, highest = _MEAN_LEVELS
    rounded = 2.0 ** round(math.log2(min(max(mean_level, lowest), highest)))
    if config.hierarchy == "level_k" or config.max_level < 2:
        rounded = 1.0
    contact = footprint_of(config).half_width + config.person_radius
    game = PassingGame(
        model.comfort_distance, model.effort, model.look_ahead, contact, config.courtesy
    )
    return _tables(game, config.max_level, config.hierarchy, rounded)


def solve_ahead(model: PersonModel, config: PlannerConfig) -> None:
    """Solve for every λ now, so that no later step need wait for it."""
    lowest, highest = (round(math.log2(level)) for level in _MEAN_LEVELS)
    for power in range(lowest, highest + 1):
        solved_tables(model, config, 2.0**power)


@lru_cache(maxsize=2)
def _unsolved(game: PassingGame, max_level: int, kind: str) -> Hierarchy:
    """It gathers the solves that hold for every λ, and no others: so no result has a history."""
    return build_hierarchy(game.stochastic_game(), max_level, kind, 0.0, game.level_zero())


@lru_cache(maxsize=16)
def _tables(game: PassingGame, max_level: int, kind: str, mean_level: float) -> PassingTables:
    hierarchy = _unsolved(game, max_level, kind).with_mean_level(mean_level)
    levels = range(max_level + 1)
    policies = np.array([_policy(hierarchy, level)[:-1] for level in levels], np.float32)
    policies = policies.reshape(len(levels), *game.shape, len(CHANGES))
    following = np.clip(DEPARTURES[:, None] + CHANGES, DEPARTURES[0], DEPARTURES[-1])
    speeds = (following * game.departure_step).astype(np.float32)
    answers = np.ascontiguousarray(np.einsum("ltmora,oa->ltmor", policies, speeds))
    best = [hierarchy.q_against(ROBOT, level)[:-1].max(axis=1) for level in levels]
    values = np.minimum(best, 0).astype(np.float32).reshape(answers.shape)
    for table in (policies, answers, values):
        table.flags.writeable = False
    steps = TIME_STEP, game.miss_step, game.departure_step
    return PassingTables(*steps, game.contact, game.room, policies, answers, values)


def _policy(hierarchy: Hierarchy, level: int) -> Array:
    """The level's best response, with actions that are nearly as good nearly as likely."""
    if level == 0:
        return hierarchy.policy(PERSON, 0)
    q = hierarchy.qmdp(PERSON, hierarchy.level_weights(level))
    weights = np.exp(np.maximum(q - q.max(axis=1, keepdims=True), -1) / _INDIFFERENCE)
    return weights / weights.sum(axis=1, keepdims=True)
