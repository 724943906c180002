"""The lane game with one person: solved a piece at a time, and then consulted at each step."""

from collections.abc import Iterator

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.control.lane_game import PERSON, ROBOT, LaneGame
from tom_planner.reasoning.hierarchy import Hierarchy
from tom_planner.types import Array

# Values are interpolated as exp(value / this), so that a cell in contact does not spoil its
# neighbours: between cells, the robot has room that the lattice lacks.
_SOFTNESS = 1.0  # s


class EncounterGame:
    """Keeps what driving needs of a solved game: the robot's values against each level."""

    def __init__(self, game: LaneGame, config: PlannerConfig) -> None:
        self._game, self._config = game, config
        self.robot_lane, self.person_lane = game.lanes
        self._q: list[Array] = []  # by level: [state, robot action]
        self._soft_values = np.empty((config.max_level + 1, *game.shape), np.float32)

    def solve(self, mean_level: float) -> Iterator[None]:
        """Yields between MDPs, so that the caller can spread the work over steps."""
        top = self._config.max_level
        hierarchy = Hierarchy(self._game, top, self._config.hierarchy, mean_level)
        for level in range(top + 1):
            if level:
                hierarchy.q_against(PERSON, level - 1)
                yield
            self._q.append(hierarchy.q_against(ROBOT, level))
            values = np.maximum(self._q[-1].max(axis=1) / _SOFTNESS, -60)
            self._soft_values[level] = np.exp(values).reshape(self._game.shape)
            if level < top:
                yield

    def q_values(self, robot: complex, person: complex, levels: Array) -> Array:
        """The QMDP value of each of the robot's actions."""
        state = self._state(self.robot_lane.cell_at(robot), self.person_lane.cell_at(person))
        return levels @ np.array([q[state] for q in self._q])

    def values(self, robot: Array, person: complex) -> Array:
        """[level, sample]: what the rest of the encounter adds to the value of each robot place."""
        cells, weights = self.person_lane.corners(*self.person_lane.locate(np.array(person)))
        return _SOFTNESS * np.log(
            self.robot_lane.read(weights @ self._soft_values[:, cells], robot)
        )

    def _state(self, robot_cell: int, person_cell: int) -> int:
        return person_cell * self._game.shape[1] + robot_cell
