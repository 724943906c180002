"""What people add to the cost of each rollout: QMDP over each person's level.

At each level the person walks as that level's policy says. The rollout pays for closeness on the
way, and then the game's value of where both have got to. People add up.
"""

import numpy as np

from tom_planner.navigation.closeness import closeness_costs
from tom_planner.navigation.config import PlannerConfig
from tom_planner.navigation.encounter_game import EncounterGame, Forecast
from tom_planner.navigation.outlook import Outlook
from tom_planner.navigation.pace import MOVES, STEPS, SUBSTEPS, Pace
from tom_planner.navigation.plane import as_xy
from tom_planner.navigation.values import Array

_MOST_NEAR = 10  # people who count without a game
_TURN_OFF = 0.15  # the chance that a walker takes a door beside their way
_RANGE = 0.3  # m beyond personal space
_CHECKED = np.array([2, MOVES - 2, MOVES])  # the moves after which the game's value is read
_STEPS_BEFORE = (np.arange(STEPS) < SUBSTEPS * _CHECKED[:, None]).astype(np.float32)
_LAST_SHARE = 0.5  # of the last two of those
_VALUE_WEIGHT = 0.6
# People who yield at a door often stop in its mouth, and a late retreat from one is dear. There,
# the odds of level 0 count this many times.
_DISTRUST_AT_DOORS = 6.0
_HESITATION = 0.6  # how much a likely blind walker raises the price of leaving it until later
_HALT_COST = 0.35  # s, for counting on someone to wait at the wall that they head for
_LAST_MOMENT = 4.9  # moves before a meeting; the lattice has no inertia, and would leave it later
_LATE_COST = 0.08  # s


def social_cost(
    points: Array,
    under_way: Array,
    outlook: Outlook,
    games: dict[int, EncounterGame],
    levels: Array,
    config: PlannerConfig,
) -> tuple[Array, dict[int, Array]]:
    """The cost of `points` [time, sample], and by person their paths [level, time, xy]."""

    def spent_near(people: list[int], paths: list[Array]) -> Array:
        """[path, checked move, sample]: the cost of closeness up to each."""
        lines = np.array([path[: STEPS + 1] for path in paths])
        return _STEPS_BEFORE @ (closeness_costs(points, lines, people, outlook, config) * under_way)

    costs, answers = np.zeros(points.shape[1]), {}
    if unplayed := _without_a_game(points, outlook, games, config):
        people, chances, paths = map(list, zip(*unplayed, strict=True))
        costs += np.array(chances) @ spent_near(people, paths)[:, -1]
    for index, game in games.items():
        steady, halting = outlook.paths[index, : STEPS + 1], outlook.halting_paths[index]
        ahead = game.forecast(points[0, 0], steady, outlook.meeting_times[index])
        halts = bool(halting[STEPS] == halting[STEPS - SUBSTEPS])
        paths = [*ahead.paths, *([halting] if halts else [])]
        spent = spent_near([index] * len(paths), paths)
        values = game.values(points[SUBSTEPS * _CHECKED], ahead.places[..., _CHECKED])
        left = -values * under_way[SUBSTEPS * _CHECKED - 1]
        weights = levels[index].copy()
        weights[0] *= _DISTRUST_AT_DOORS if game.is_narrow else 1
        weights /= weights.sum()
        may_wait = outlook.meeting_times[index] > _LAST_MOMENT * Pace.of(config).move
        by_level = _level_costs(
            spent[ahead.path_of_level], left, ahead, weights[0], may_wait, config
        )
        if halts:
            by_level[1:] = np.minimum(by_level[1:], spent[-1, -1] + _HALT_COST)
        costs += weights @ by_level
        answers[index] = as_xy(ahead.paths[ahead.path_of_level])
    return costs, answers


def _without_a_game(
    points: Array, outlook: Outlook, games: dict[int, EncounterGame], config: PlannerConfig
) -> list[tuple[int, float, Array]]:
    """The person, chance and path of each walk that no level changes."""
    middle = points[:, :1]
    radius = np.abs(points - middle).max(axis=1)
    outside = np.abs(outlook.paths[:, : STEPS + 1] - middle.T) - radius
    reach = config.robot_radius + config.person_radius + config.personal_space + _RANGE
    near = np.flatnonzero(outside.min(axis=1) < reach).tolist()
    walks = [(index, 1.0, outlook.paths[index]) for index in near if index not in games]
    return walks[:_MOST_NEAR] + [
        (index, _TURN_OFF, path)
        for index, junction in outlook.junctions.items()
        for path in junction.turn_offs
    ]


def _level_costs(
    spent: Array,
    left: Array,
    ahead: Forecast,
    chance_blind: float,
    may_wait: bool,
    config: PlannerConfig,
) -> Array:
    """[level, sample], from the costs spent and left at each [level, checked move, sample]."""
    total = spent + _VALUE_WEIGHT * left
    costs = (1 - _LAST_SHARE) * total[:, 1] + _LAST_SHARE * total[:, 2]
    # Whoever is avoided anyway has no need to give way, and loses no time.
    costs = np.minimum(costs + config.courtesy * ahead.delays[:, None], costs[0])
    if may_wait:
        # QMDP's premise is that the level will soon be known, and a blind walker avoided then.
        price = 1 + _HESITATION * chance_blind / max(1 - chance_blind, 1e-3)
        costs[0] = np.minimum(costs[0], spent[0, 0] + price * (left[0, 0] + _LATE_COST))
    return costs
