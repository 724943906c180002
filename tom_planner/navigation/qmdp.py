"""What people add to the cost of each rollout: QMDP over each person's level.

At each level the person walks as that level's policy says. The rollout pays for closeness on the
way, and then the game's value of where both have got to. People add up.
"""

import numpy as np

from tom_planner.navigation.closeness import closeness_costs
from tom_planner.navigation.config import PlannerConfig
from tom_planner.navigation.encounter_game import EncounterGame, Forecast
from tom_planner.navigation.outlook import Outlook
from tom_planner.navigation.pace import MOVES, STEPS, SUBSTEPS
from tom_planner.navigation.plane import as_xy
from tom_planner.navigation.values import Array

_MOST_NEAR = 10  # people who count without a game
_TURN_OFF = 0.15  # the chance that a walker takes a door beside their way
_RANGE = 0.3  # m beyond personal space
_CHECKED = np.array([2, MOVES - 2, MOVES])  # the moves after which the game's value is read
_LAST_SHARE = 0.5  # of the last two of those
_VALUE_WEIGHT = 0.4
# People who yield at a door often stop in its mouth, and a late retreat from one is dear. There,
# the odds of level 0 count this many times.
_DISTRUST_AT_DOORS = 6.0
_HESITATION = 0.2  # how much a likely blind walker raises the price of leaving it until later
_HALT_COST = 0.6
_LATE_COST = 0.05  # s


def social_cost(
    points: Array,
    under_way: Array,
    outlook: Outlook,
    games: dict[int, EncounterGame],
    levels: Array,
    config: PlannerConfig,
) -> tuple[Array, dict[int, Array]]:
    """The cost of `points` [time, sample], and by person their paths [level, time, xy]."""
    steady = outlook.paths[:, : STEPS + 1]
    low, high = as_xy(points).min(axis=1), as_xy(points).max(axis=1)
    outside = np.maximum(low - as_xy(steady), as_xy(steady) - high).max(axis=2)
    reach = config.robot_radius + config.person_radius + config.personal_space + _RANGE
    near = np.flatnonzero(outside.min(axis=1) < reach).tolist()
    others = [index for index in near if index not in games][:_MOST_NEAR]
    forecasts = {
        index: game.forecast(points[0, 0], steady[index], outlook.meeting_times[index])
        for index, game in games.items()
    }
    lone = [(index, 1.0, steady[index]) for index in others] + [
        (index, _TURN_OFF, path[: STEPS + 1])
        for index, junction in outlook.junctions.items()
        for path in junction.turn_offs
    ]
    played = [(index, 0.0, path) for index, ahead in forecasts.items() for path in (*ahead.paths, outlook.halting_paths[index, : STEPS + 1])]
    if not lone + played:
        return np.zeros(points.shape[1]), {}

    people, chances, paths = map(list, zip(*lone, *played, strict=True))
    steps = np.arange(STEPS) < SUBSTEPS * _CHECKED[:, None]
    closeness = closeness_costs(points, np.array(paths), people, outlook, config) * under_way
    spent = steps.astype(np.float32) @ closeness
    costs, first = np.array(chances) @ spent[:, -1], len(lone)
    for index, ahead in forecasts.items():
        values = games[index].values(points[SUBSTEPS * _CHECKED], ahead.places[..., _CHECKED])
        left = -values * under_way[SUBSTEPS * _CHECKED - 1]
        rows = first + ahead.path_of_level
        weights = levels[index].copy()
        weights[0] *= _DISTRUST_AT_DOORS if games[index].is_narrow else 1
        halting = outlook.halting_paths[index]
        halted = spent[first + len(ahead.paths), -1] + (_HALT_COST if halting[STEPS] == halting[STEPS - 3] else np.inf)
        costs += _expected(spent[rows], left, halted, ahead, weights / weights.sum(), config.courtesy)
        first += len(ahead.paths) + 1
    return costs, {i: as_xy(ahead.paths[ahead.path_of_level]) for i, ahead in forecasts.items()}


def _expected(spent: Array, left: Array, halted: Array, ahead: Forecast, levels: Array, courtesy: float) -> Array:
    """The mean over levels of costs that are each [level, checked move, sample]."""
    total = spent + _VALUE_WEIGHT * left
    costs = (1 - _LAST_SHARE) * total[:, 1] + _LAST_SHARE * total[:, 2]
    # Whoever is avoided anyway has no need to give way, and loses no time.
    costs = np.minimum(costs + courtesy * ahead.delays[:, None], costs[0])
    costs[1:] = np.minimum(costs[1:], halted)
    # QMDP's premise is that the level will soon be known, and a blind walker avoided then.
    price = 1 + _HESITATION * levels[0] / max(1 - levels[0], 1e-3)
    costs[0] = np.minimum(costs[0], spent[0, 0] + price * (left[0, 0] + _LATE_COST))
    return levels @ costs
