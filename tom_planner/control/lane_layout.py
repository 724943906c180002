"""Lay out the two lanes of an encounter, and price their moves in seconds."""

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.control.lane_game import Closeness, LaneGame
from tom_planner.control.lanes import (
    ACTION_COLUMNS,
    ACTION_ROWS,
    FULL_PACE,
    Lane,
    lay_lane,
)
from tom_planner.games.person_model import PersonModel
from tom_planner.maps.floor import Floor
from tom_planner.plane import as_complex, unit
from tom_planner.prediction.pace import Pace
from tom_planner.prediction.walking import walking_paths
from tom_planner.routing.global_planner import GlobalPlanner

ROWS_BEHIND, ROWS_AHEAD, ROBOT_COLUMNS = 3, 19, 7
PERSON_ROWS, PERSON_COLUMNS = 18, 5

DISCOMFORT = 1.8  # s of delay that one move at a gap of zero is worth
OVERLAP = 40.0  # s/m
_PERSON_ACTIONS = 9  # they never walk backwards
_SWERVE_EFFORT, _SHUFFLE_EFFORT = 0.1, 1.1  # moves lost by a side step at full pace, and at rest
_REVERSE_EFFORT = 0.3
_PERSON_EFFORT = 0.15  # s that a unit of the model's effort is worth


def lay_robot_lane(
    floor: Floor, global_planner: GlobalPlanner, position: complex, config: PlannerConfig
) -> Lane | None:
    """The lane along the robot's route, with room behind. None when the goal is all but reached."""
    move = Pace.of(config).move
    spacing = config.max_speed * move / FULL_PACE
    route = global_planner.route(position.real, position.imag, spacing, spacing * ROWS_AHEAD)
    ahead = as_complex(route[:ROWS_AHEAD])
    if len(ahead) < 4:
        return None
    behind = position - unit(ahead[1:2] - position) * spacing * np.arange(ROWS_BEHIND, 0, -1)
    slowness = (1 - np.abs(ACTION_ROWS) / FULL_PACE) ** 2
    costs = 1 + (_SWERVE_EFFORT + _SHUFFLE_EFFORT * slowness) * np.abs(ACTION_COLUMNS)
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
        walking_paths(floor, np.array([position]), np.array([velocity]), times)[0][0],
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
