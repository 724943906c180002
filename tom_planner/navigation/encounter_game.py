"""The lane game with one person: solved a piece at a time, and then consulted at each step."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tom_planner.navigation.config import PlannerConfig
from tom_planner.navigation.lane_game import PERSON, ROBOT, LaneGame
from tom_planner.navigation.lanes import FULL_PACE
from tom_planner.navigation.pace import MOVES, STEPS, SUBSTEPS, Pace
from tom_planner.navigation.values import Array
from tom_planner.reasoning.hierarchy import Hierarchy

_LAG = 2  # moves before a person starts to give way; a yield that is due now must be seen
_TRUST = 0.8  # share of the game's yield that people are expected to make
_SIDE_STEP_DELAY = 0.2  # s/m
# Values are interpolated as exp(value / this), so that a cell in contact does not spoil its
# neighbours: between cells, the robot has room that the lattice lacks.
_SOFTNESS = 2.0  # s
_BETWEEN_MOVES = np.maximum(
    1 - np.abs(np.arange(STEPS + 1) / SUBSTEPS - np.arange(MOVES + 1)[:, None]), 0
)


@dataclass(frozen=True)
class Forecast:
    """How the person would walk at each level. Levels that walk alike share a path."""

    paths: Array  # complex [path, time]; the first is level 0's
    path_of_level: Array
    places: Array  # [(row, offset), level, move]
    delays: Array  # [level]: seconds that the person loses


class EncounterGame:
    """Keeps what driving needs of a solved game: the robot's values and the person's policies."""

    def __init__(self, game: LaneGame, config: PlannerConfig) -> None:
        self._game, self._config = game, config
        self.robot_lane, self.person_lane = game.lanes
        self._q: list[Array] = []  # by level: [state, robot action]
        self._policies: list[Array] = []  # by level: [state, person action]
        self._soft_values = np.empty((config.max_level + 1, *game.shape), np.float32)
        self._answers: dict[tuple[int, int], tuple[Array, Array, Array]] = {}

    def solve(self, mean_level: float) -> Iterator[None]:
        """Yields between MDPs, so that the caller can spread the work over steps."""
        top = self._config.max_level
        hierarchy = Hierarchy(self._game, top, self._config.hierarchy, mean_level)
        for level in range(top + 1):
            if level:
                hierarchy.q_against(PERSON, level - 1)
                yield
            self._policies.append(hierarchy.policy(PERSON, level))
            self._q.append(hierarchy.q_against(ROBOT, level))
            values = np.maximum(self._q[-1].max(axis=1) / _SOFTNESS, -60)
            self._soft_values[level] = np.exp(values).reshape(self._game.shape)
            if level < top:
                yield

    def q_values(self, robot: complex, person: complex, levels: Array) -> Array:
        """The QMDP value of each of the robot's actions."""
        state = self._state(self.robot_lane.cell_at(robot), self.person_lane.cell_at(person))
        return levels @ np.array([q[state] for q in self._q])

    def forecast(self, robot: complex, steady: Array, halting: Array) -> Forecast:
        """Add what each level's policy changes to `steady`, the person's path if alone.

        Someone who ought to give way and heads for a wall will wait there, at the end of `halting`.
        """
        lane = self.person_lane
        start = self.robot_lane.cell_at(robot), lane.cell_at(steady[0])
        if start not in self._answers:
            self._answers = {start: self._answer(*start)}
        changes, distinct, path_of_level = self._answers[start]
        places = np.array(lane.locate(steady[::SUBSTEPS]))[:, None] + changes
        points = lane.place(*places[:, distinct])
        delays = np.abs(changes[0, :, -1]) * Pace.of(self._config).move / FULL_PACE
        delays += _SIDE_STEP_DELAY * np.abs(changes[1]).max(axis=1)
        paths = steady + (points - points[0]) @ _BETWEEN_MOVES
        if halting[-1] == halting[-2] != halting[0]:
            paths[1:] = halting
            places[:, path_of_level > 0] = np.array(lane.locate(halting[::SUBSTEPS]))[:, None]
        return Forecast(paths, path_of_level, places, delays)

    def values(self, robot: Array, places: Array) -> Array:
        """[level, time, sample]: what the rest of the encounter adds to the robot's value.

        The robot is at points [time, sample], and the person at places [2, level, time].
        """
        robot_cells, robot_weights = self.robot_lane.corners(*self.robot_lane.locate(robot))
        person_cells, person_weights = self.person_lane.corners(*places)
        levels, times = person_cells.shape[1:]
        tables = self._soft_values[np.arange(levels)[:, None], person_cells]
        tables = (tables * person_weights[..., None]).sum(axis=0).reshape(levels, -1)
        corners = tables.take(robot_cells + np.arange(times)[:, None] * self._game.shape[1], axis=1)
        return _SOFTNESS * np.log((corners * robot_weights).sum(axis=1))

    def _answer(self, robot_cell: int, person_cell: int) -> tuple[Array, Array, Array]:
        """Play each policy against a robot that drives on along its lane."""
        ours, theirs = self.robot_lane, self.person_lane
        walks = [[person_cell] for _ in self._policies]
        for move in range(MOVES):
            for walk, policy in zip(walks, self._policies, strict=True):
                played = policy if move >= _LAG else self._policies[0]
                action = played[self._state(robot_cell, walk[-1])].argmax()
                walk.append(int(theirs.successor[action, walk[-1]]))
            robot_cell = int(ours.successor[ours.best_actions[robot_cell], robot_cell])
        cells = np.array(walks)
        rows = cells // theirs.columns
        offsets = ((theirs.points.flat[cells] - theirs.centre[rows]) / theirs.normal[rows]).real
        changes = _TRUST * np.array([rows - rows[0], offsets - offsets[0]])
        distinct, path_of_level = np.unique([walks.index(walk) for walk in walks], return_inverse=True)
        return changes, distinct, path_of_level

    def _state(self, robot_cell: int, person_cell: int) -> int:
        return person_cell * self._game.shape[1] + robot_cell
