"""The lane game with one person: solved a piece at a time, and then consulted at each step."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tom_planner.navigation.config import PlannerConfig
from tom_planner.navigation.lane_game import PERSON, ROBOT, LaneGame
from tom_planner.navigation.lane_layout import ROWS_BEHIND
from tom_planner.navigation.lanes import FULL_PACE
from tom_planner.navigation.pace import MOVES, STEPS, SUBSTEPS, Pace
from tom_planner.navigation.plane import along
from tom_planner.navigation.values import Array
from tom_planner.reasoning.hierarchy import Hierarchy

_NOTICE = 2.35  # s before a meeting from which people give way; the game's players start far sooner
_TOO_LATE = 1.3  # s before a meeting after which no more of a yield is counted on
_ELBOW_ROOM = 0.95  # m; with less to spare, the two cannot pass in comfort
_SIDE_STEP_DELAY = 0.2  # s/m
# Values are interpolated as exp(value / this), so that a cell in contact does not spoil its
# neighbours: between cells, the robot has room that the lattice lacks.
_SOFTNESS = 1.0  # s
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
        spans = np.abs(self.robot_lane.points[:, -1] - self.robot_lane.points[:, 0])
        needed = config.robot_radius + config.person_radius + _ELBOW_ROOM
        self.is_narrow = bool(spans[ROWS_BEHIND:].min() < needed)
        self._q: list[Array] = []  # by level: [state, robot action]
        self._policies: list[Array] = []  # by level: [state, person action]
        self._soft_values = np.empty((config.max_level + 1, *game.shape), np.float32)
        self._answers: dict[tuple[int, int, int], Forecast] = {}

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

    def forecast(self, robot: complex, steady: Array, meeting_time: float) -> Forecast:
        """Add what each level's policy changes to `steady`, the person's path if alone."""
        lane = self.person_lane
        lag = max(round((meeting_time - _NOTICE) / Pace.of(self._config).move), 0)
        if meeting_time < _TOO_LATE:
            lag = MOVES
        start = self.robot_lane.cell_at(robot), lane.cell_at(steady[0]), lag
        if start not in self._answers:
            self._answers = {start: self._answer(*start)}
        change = self._answers[start]
        places = np.array(lane.locate(steady[::SUBSTEPS]))[:, None] + change.places
        return Forecast(steady + change.paths, change.path_of_level, places, change.delays)

    def values(self, robot: Array, places: Array) -> Array:
        """[level, time, sample]: what the rest of the encounter adds to the robot's value.

        The robot is at points [time, sample], and the person at places [2, level, time].
        """
        cells, weights = self.person_lane.corners(*places)
        tables = self._soft_values[np.arange(cells.shape[1])[:, None], cells]
        tables = np.ascontiguousarray((tables * weights[..., None]).sum(axis=0))
        return _SOFTNESS * np.log(self.robot_lane.read(tables, robot))

    def _answer(self, robot_cell: int, person_cell: int, lag: int) -> Forecast:
        """What each policy changes in level 0's walk, against a robot that drives on."""
        ours, theirs = self.robot_lane, self.person_lane
        walks = [[person_cell] for _ in self._policies]
        for move in range(MOVES):
            for walk, policy in zip(walks, self._policies, strict=True):
                played = policy if move >= lag else self._policies[0]
                action = played[self._state(robot_cell, walk[-1])].argmax()
                walk.append(int(theirs.successor[action, walk[-1]]))
            robot_cell = int(ours.successor[ours.best_actions[robot_cell], robot_cell])
        cells = np.array(walks)
        rows, points = cells // theirs.columns, theirs.points.take(cells)
        offsets = ((points - theirs.centre[rows]) / theirs.normal[rows]).real
        changes = np.array([rows - rows[0], offsets - offsets[0]])
        delays = np.abs(changes[0, :, -1]) * (Pace.of(self._config).move / FULL_PACE)
        delays += _SIDE_STEP_DELAY * np.abs(changes[1]).max(axis=1)
        alike = [walks.index(walk) for walk in walks]
        distinct = sorted(set(alike))
        lagging, aside = changes[:, distinct]
        behind = along(theirs.centre[None], (rows[0] + lagging)[None])[0] - theirs.centre[rows[0]]
        paths = (behind + aside * theirs.normal[rows[0]]) @ _BETWEEN_MOVES
        return Forecast(paths, np.searchsorted(distinct, alike), changes, delays)

    def _state(self, robot_cell: int, person_cell: int) -> int:
        return person_cell * self._game.shape[1] + robot_cell
