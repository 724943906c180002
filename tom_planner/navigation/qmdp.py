"""What people add to the cost of each rollout: QMDP over each person's level.

At each level, the person answers the rollout by that level's policy. The rollout pays for closeness
on the way, and then the game's value of where both have got to. People add up.
"""

from dataclasses import dataclass

import numpy as np

from tom_planner.navigation.config import PlannerConfig
from tom_planner.navigation.encounter_game import EncounterGame
from tom_planner.navigation.lanes import FULL_PACE
from tom_planner.navigation.outlook import Outlook
from tom_planner.navigation.pace import MOVES, STEPS, SUBSTEPS, Pace
from tom_planner.navigation.plane import as_xy, step_distances
from tom_planner.navigation.values import Array


class T:
    discomfort = 1.5
    overlap = 40.0
    spread0 = 0.03
    spread_rate = 0.05
    spread_std = 0.3
    fade = 0.25
    value = 1.0
    bail = 1.5
    bail_fixed = 0.3
    trust = 1.0
    courtesy = 1.0


MOST_NEAR = 10  # people who count at constant velocity
_EARLY = 2  # the move at which the robot may still change its mind
_CHECKED = [_EARLY, MOVES - 2, MOVES]
_NEGLIGIBLE = 0.03  # probability of a level
_BETWEEN_MOVES = np.maximum(
    1 - np.abs(np.arange(STEPS + 1)[:, None] / SUBSTEPS - np.arange(MOVES + 1)), 0
).astype(np.float32)


@dataclass(frozen=True)
class SocialCost:
    costs: Array  # [sample]
    _paths: dict[int, list[Array]]  # by person, then level: [time, sample or 1]
    _origin: complex

    def paths(self, sample: int) -> dict[int, Array]:
        """By person: [level, time, xy], as they would answer this sample."""
        return {
            person: as_xy(
                np.array([path[:, sample % path.shape[1]] for path in paths], complex)
                + self._origin
            )
            for person, paths in self._paths.items()
        }


def social_cost(
    points: Array,
    under_way: Array,
    outlook: Outlook,
    games: dict[int, EncounterGame],
    levels: Array,
    config: PlannerConfig,
) -> SocialCost:
    """`points` is [time, sample], and `levels` is [person, level]."""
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
        cost, paths[index] = _encounter_cost(
            game, index, points, steady[index], levels[index], closeness, outlook, config
        )
        costs += cost
    return SocialCost(costs, paths, origin)


class _Closeness:
    """The expected cost of passing near a path whose error grows with time."""

    def __init__(
        self, robot: Array, under_way: Array, outlook: Outlook, config: PlannerConfig
    ) -> None:
        pace = Pace.of(config)
        times = pace.times()[1:, None] - pace.step / 2
        self._robot, self._space = robot, config.personal_space
        self._contact = config.robot_radius + config.person_radius
        self.under_way = under_way
        self._weight = (pace.step / (1 + T.fade * times**2 / 2) * under_way).astype(np.float32)
        errors = np.array([min(track.velocity_std, 0.4) for track in outlook.tracks])
        growth = T.spread_rate + T.spread_std * errors
        self._spread = (T.spread0 + growth[:, None, None] * times).astype(np.float32)
        self.range = self._contact + self._space + 0.3

    def of(self, people: list[int], paths: Array) -> Array:
        """[path, step, sample]"""
        gap = step_distances(self._robot - paths) - self._contact
        spread = self._spread[people]
        intrusion = np.minimum(np.maximum(1 - gap / self._space, 0), 1)
        doubt = np.minimum(np.maximum(spread - gap, 0), 2 * spread)
        overlap = doubt * doubt / (4 * spread) + np.maximum(-gap - spread, 0)
        return (T.discomfort * intrusion * intrusion + T.overlap * overlap) * self._weight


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
    rows, offsets = ours.locate(points[::SUBSTEPS].astype(np.complex64))
    cells = ours.cell(rows[:-1], offsets[:-1])
    corners = ours.corners(rows[_CHECKED], offsets[_CHECKED])
    walk = np.array(theirs.locate(outlook.paths[index, : STEPS + 1 : SUBSTEPS, None]), np.float32)
    start = walk[:, :1]
    unmoved = start + np.arange(MOVES + 1)[:, None] * np.array([FULL_PACE, 0])[:, None, None]
    steps = [move * SUBSTEPS - 1 for move in _CHECKED]
    total = np.zeros(points.shape[1], np.float32)
    paths = []
    for level, chance in enumerate(levels):
        if level and chance < _NEGLIGIBLE:
            paths.append(paths[-1])
            continue
        places, path, imposed = walk, steady, 0.0
        if level:
            answer = game.respond(level, cells, (start[0, 0, 0], start[1, 0, 0]))
            aside = T.trust * (theirs.place(*answer) - theirs.place(*unmoved))
            places = walk + T.trust * (answer - unmoved)
            path = steady + _BETWEEN_MOVES @ aside.astype(np.complex64)
            change = (answer - unmoved)[:, _CHECKED]
            lost = 0.3 * np.abs(change[0]) + 0.4 * np.abs(change[1])
            imposed = config.courtesy * T.courtesy * lost
        paths.append(path)
        spent = np.cumsum(closeness.of([index], path[None])[0], axis=0)[steps] + imposed
        left = -game.value(level, corners, *places[:, _CHECKED]) * closeness.under_way[steps]
        cost = (spent[1:] + T.value * left[1:]).mean(axis=0)
        if level == 0 and chance < 0.99:
            # QMDP's premise: the level will soon be known, and a blind walker avoided then.
            later = spent[0] + (T.bail * left[0] + T.bail_fixed) / (1 - chance)
            cost = np.minimum(cost, later)
        total += chance * cost
    return total, paths
