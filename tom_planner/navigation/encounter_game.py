"""The lane game with one person: how it is laid out, solved a piece at a time, and consulted."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tom_planner.navigation.config import PlannerConfig
from tom_planner.navigation.floor import Floor
from tom_planner.navigation.lane_game import PERSON, ROBOT, Closeness, LaneGame
from tom_planner.navigation.lanes import (
    ACTION_COLUMNS,
    ACTION_ROWS,
    FULL_PACE,
    Lane,
    lay_lane,
)
from tom_planner.navigation.pace import MOVES, Pace
from tom_planner.navigation.person_model import PersonModel
from tom_planner.navigation.plane import as_complex, unit
from tom_planner.navigation.values import Array
from tom_planner.navigation.walking import walking_paths
from tom_planner.navigation.wayfinder import Wayfinder
from tom_planner.reasoning.hierarchy import Hierarchy

ROWS_BEHIND, ROWS_AHEAD, ROBOT_COLUMNS = 3, 19, 7
PERSON_ROWS, PERSON_COLUMNS = 18, 5

DISCOMFORT = 1.0  # s of delay that one move at a gap of zero is worth
OVERLAP = 30.0  # s/m
_LAG = 1
_PERSON_ACTIONS = 9  # they never walk backwards
_SIDE_EFFORT = np.array([0.15, 0.3, 1.0, 0.8])  # moves lost by a side step at each pace
_REVERSE_EFFORT = 0.3
_PERSON_EFFORT = 0.15  # s that a unit of the model's effort is worth


def lay_robot_lane(
    floor: Floor, wayfinder: Wayfinder, position: complex, config: PlannerConfig
) -> Lane | None:
    """The lane along the robot's route, with room behind. None when the goal is all but reached."""
    move = Pace.of(config).move
    spacing = config.max_speed * move / FULL_PACE
    route = wayfinder.route(position.real, position.imag, spacing, spacing * ROWS_AHEAD)
    ahead = as_complex(route[:ROWS_AHEAD])
    if len(ahead) < 4:
        return None
    behind = position - unit(ahead[1:2] - position) * spacing * np.arange(ROWS_BEHIND, 0, -1)
    costs = 1 + np.repeat(_SIDE_EFFORT, 3) * np.abs(ACTION_COLUMNS)
    costs[ACTION_ROWS < 0] += _REVERSE_EFFORT if config.max_reverse_speed else np.inf
    return lay_lane(
        floor,
        np.concatenate([behind, ahead]),
        radius=config.robot_radius,
        columns=ROBOT_COLUMNS,
        column_width=_column_width(config),
        action_costs=move * costs,
    )


def lay_person_lane(
    floor: Floor, position: complex, velocity: complex, config: PlannerConfig, model: PersonModel
) -> Lane:
    """The lane along which the person would walk on."""
    move, width = Pace.of(config).move, _column_width(config)
    times = np.arange(PERSON_ROWS) * move / FULL_PACE
    slowing = abs(velocity) * (1 - ACTION_ROWS / FULL_PACE)
    change = (slowing**2 + (ACTION_COLUMNS * width / move) ** 2)[:_PERSON_ACTIONS]
    return lay_lane(
        floor,
        walking_paths(floor, np.array([position]), np.array([velocity]), times)[0],
        radius=config.person_radius,
        columns=PERSON_COLUMNS,
        column_width=width,
        action_costs=move * (1 + _PERSON_EFFORT * model.effort * change),
    )


def lane_game(robot: Lane, person: Lane, config: PlannerConfig, model: PersonModel) -> LaneGame:
    contact = config.robot_radius + config.person_radius
    closeness = (
        Closeness(contact, config.personal_space, DISCOMFORT, OVERLAP),
        Closeness(contact, model.comfort_distance, DISCOMFORT, OVERLAP),
    )
    return LaneGame((robot, person), closeness, config.courtesy)


def _column_width(config: PlannerConfig) -> float:
    return max(0.3, 0.62 * (config.robot_radius + config.person_radius))


class EncounterGame:
    """Keeps what driving needs of a solved game: the robot's values and the person's policies."""

    def __init__(self, game: LaneGame) -> None:
        self._game = game
        self.robot_lane, self.person_lane = game.lanes
        self._q: list[Array] = []  # by level: [state, robot action]
        self._values: list[Array] = []
        self._policies: list[Array] = []  # by level: [state, person action]

    def solve(self, config: PlannerConfig, mean_level: float) -> Iterator[None]:
        """Yields after each MDP, so that the caller can spread the work over steps."""
        hierarchy = Hierarchy(self._game, config.max_level, config.hierarchy, mean_level)
        for level in range(config.max_level + 1):
            if level:
                hierarchy.q_against(PERSON, level - 1)
                yield
            self._policies.append(hierarchy.policy(PERSON, level))
            self._q.append(hierarchy.q_against(ROBOT, level))
            self._values.append(self._q[-1].max(axis=1))
            if level < config.max_level:
                yield

    def q_values(self, robot: complex, person: complex, levels: Array) -> Array:
        """The QMDP value of each of the robot's actions."""
        state = self._state(
            self.robot_lane.cell(*self.robot_lane.locate(np.array([robot]))),
            self.person_lane.cell(*self.person_lane.locate(np.array([person]))),
        )
        return levels @ np.array([q[state[0]] for q in self._q])

    def answers(self, robot: complex, person: complex) -> Array:
        """[level - 1, 2, move]: the rows and metres by which each level leaves the person's walk.

        These are their policies, played against a robot that drives on along its lane.
        """
        ours, theirs = self.robot_lane, self.person_lane
        row, offset = ours.locate(np.array([robot]))
        robot_cells = ours.cell(row + FULL_PACE * np.arange(MOVES), offset).tolist()
        start = int(theirs.cell(*theirs.locate(np.array([person])))[0])
        walks = [[start] for _ in self._policies]
        for move, robot_cell in enumerate(robot_cells):
            for walk, policy in zip(walks, self._policies, strict=True):
                played = policy if move >= _LAG else self._policies[0]
                action = played[self._state(robot_cell, walk[-1])].argmax()
                walk.append(int(theirs.successor[action, walk[-1]]))
        cells = np.array(walks)
        rows = cells // theirs.columns
        offsets = ((theirs.points.flat[cells] - theirs.centre[rows]) / theirs.normal[rows]).real
        places = np.stack([rows, offsets], axis=1).astype(np.float32)
        return places[1:] - places[0]

    def value(self, level: int, robot: tuple[Array, Array], rows: Array, offsets: Array) -> Array:
        """[time, sample]: what the rest of the encounter adds to the robot's value.

        `robot` is the lane's corners of its places [time, sample]; the person has one a time.
        """
        robot_cells, robot_weights = robot
        person_cells, person_weights = self.person_lane.corners(rows, offsets)
        table = self._values[level].reshape(-1, self.robot_lane.points.size)
        by_time = np.einsum("ctr,ct->tr", table[person_cells], person_weights)
        times = np.arange(len(by_time))[:, None]
        return (by_time[times, robot_cells] * robot_weights).sum(axis=0)

    def _state(self, robot_cells: Array | int, person_cells: Array | int) -> Any:
        return person_cells * self.robot_lane.points.size + robot_cells
