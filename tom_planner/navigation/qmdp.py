"""What people add to the cost of each rollout: QMDP over each person's level.

At each level, the person answers the rollout by that level's policy. The rollout pays for closeness
on the way, and then the game's value of where both have got to. People add up.
"""

import numpy as np

from tom_planner.navigation.config import PlannerConfig
from tom_planner.navigation.encounter_game import EncounterGame
from tom_planner.navigation.outlook import Outlook
from tom_planner.navigation.pace import MOVES, STEPS, SUBSTEPS, Pace
from tom_planner.navigation.plane import as_xy, swept_distance
from tom_planner.navigation.values import Array


class T:
    discomfort = 1.5
    overlap = 40.0
    spread0 = 0.03
    spread_rate = 0.02
    spread_std = 0.2
    fade = 0.25
    value = 1.0
    bail = 1.5
    bail_fixed = 0.3
    trust = 0.7
    value_trust = 0.7
    passing = 0.5
    lingering = 0.4
    wobble = 0.4
    space = 1.0
    far = 0.5
    courtesy = 1.0


MOST_NEAR = 10  # people who count at constant velocity
_EARLY = 2  # the move at which the robot may still change its mind
_CHECKED = np.array([_EARLY, MOVES - 2, MOVES])
_CHECKED_STEPS = SUBSTEPS * _CHECKED
_NEGLIGIBLE = 0.03  # probability of a level
_BETWEEN_MOVES = np.maximum(
    1 - np.abs(np.arange(STEPS + 1)[:, None] / SUBSTEPS - np.arange(MOVES + 1)), 0
).astype(np.float32)


def social_cost(
    points: Array,
    under_way: Array,
    outlook: Outlook,
    games: dict[int, EncounterGame],
    levels: Array,
    config: PlannerConfig,
) -> tuple[Array, dict[int, Array]]:
    """The cost of `points` [time, sample], and by person their paths [level, time, xy]."""
    origin = complex(points[0, 0])  # single precision is ample near the robot
    robot = (points - origin).astype(np.complex64)
    steady = (outlook.paths[:, : STEPS + 1, None] - origin).astype(np.complex64)
    closeness = _Closeness(robot, under_way, outlook, config)
    reach = np.abs(robot).max(axis=1)[:, None] + closeness.range
    near = np.flatnonzero((np.abs(steady) < reach).any(axis=(1, 2))).tolist()
    others = [index for index in near if index not in games][:MOST_NEAR]
    costs = np.zeros(points.shape[1], np.float32)
    if others:
        costs += closeness.of(others, steady[others]).sum(axis=(0, 1))
    paths = {}
    for index, game in games.items():
        cost, answers = _encounter_cost(
            game, index, points, steady[index], levels[index], closeness, outlook, config
        )
        costs += cost
        paths[index] = as_xy(np.array(answers, complex)[..., 0] + origin)
    return costs, paths


class _Closeness:
    """The expected cost of passing near a path whose error grows with time."""

    def __init__(
        self, robot: Array, under_way: Array, outlook: Outlook, config: PlannerConfig
    ) -> None:
        pace = Pace.of(config)
        times = pace.times()[1:, None] - pace.step / 2
        self._robot, self._space = robot, config.personal_space * T.space
        self._contact = config.robot_radius + config.person_radius
        self.under_way, self._step = under_way, pace.step
        self._weight = (pace.step / (1 + T.fade * times**2 / 2) * under_way).astype(np.float32)
        errors = np.array([min(track.velocity_std, 0.4) for track in outlook.tracks])
        growth = T.spread_rate + T.spread_std * errors + T.wobble * outlook.unsteadiness
        self._spread = (T.spread0 + growth[:, None, None] * times).astype(np.float32)
        self.range = self._contact + self._space + 0.3

    def of(self, people: list[int], paths: Array) -> Array:
        """[path, step, sample]"""
        offsets = self._robot - paths
        moves = offsets[:, 1:] - offsets[:, :-1]
        gap = swept_distance(offsets[:, :-1], moves) - self._contact
        exposure = T.lingering + (T.passing / self._step) * np.abs(moves)
        spread = self._spread[people]
        intrusion = np.minimum(np.maximum(1 - gap / self._space, 0), 1)
        doubt = np.minimum(np.maximum(spread - gap, 0), 2 * spread)
        overlap = doubt * doubt / (4 * spread) + np.maximum(-gap - spread, 0)
        return (T.discomfort * intrusion * intrusion * exposure + T.overlap * overlap) * self._weight


def _mixed(spent: Array, left: Array) -> Array:
    cost = spent + T.value * left
    return (1 - T.far) * cost[1] + T.far * cost[2]


def _encounter_cost(
    game: EncounterGame,
    index: int,
    points: Array,
    steady: Array,
    levels: Array,
    closeness: _Closeness,
    outlook: Outlook,
    config: PlannerConfig,
) -> tuple[Array, list[Array]]:
    ours, theirs = game.robot_lane, game.person_lane
    corners = ours.corners(*ours.locate(points[_CHECKED_STEPS].astype(np.complex64)))
    walk = np.array(theirs.locate(outlook.paths[index, : STEPS + 1 : SUBSTEPS]))
    under_way = closeness.under_way[_CHECKED_STEPS - 1]

    def spent_and_left(level: int, path: Array, places: Array) -> tuple[Array, Array]:
        spent = np.cumsum(closeness.of([index], path[None])[0], axis=0)[_CHECKED_STEPS - 1]
        return spent, -game.value(level, corners, *places[:, _CHECKED]) * under_way

    spent, left = spent_and_left(0, steady, walk)
    blind_left = left
    avoiding = _mixed(spent, left)
    # QMDP's premise: the level will soon be known, and a blind walker can be avoided then.
    later = spent[0] + (T.bail * left[0] + T.bail_fixed) / max(1 - levels[0], 1e-3)
    total, paths = levels[0] * np.minimum(avoiding, later), [steady]
    answers = game.answers(complex(points[0, 0]), outlook.positions[index])
    for level in range(1, len(levels)):
        answer = T.trust * answers[level - 1]
        aside = theirs.place(*(walk + answer)) - theirs.place(*walk)
        paths.append(steady + _BETWEEN_MOVES @ aside[:, None].astype(np.complex64))
        cost = avoiding  # whoever is avoided anyway has no need to give way
        if levels[level] > _NEGLIGIBLE:
            spent, left = spent_and_left(level, paths[-1], walk + answer)
            imposed = T.courtesy * config.courtesy * (0.3 * abs(answer[0, -1]) + 0.3 * abs(answer[1]).max())
            cost = np.minimum(cost, _mixed(spent, blind_left + T.value_trust * (left - blind_left)) + imposed)
        total += levels[level] * cost
    return total, paths
