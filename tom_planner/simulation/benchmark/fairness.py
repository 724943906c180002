"""Prove that a scene can be driven without contact, by finding such a drive."""

from dataclasses import replace

import numpy as np

from tom_planner.plane import as_xy, swept_distance
from tom_planner.simulation.pedestrians.crowd import Crowd
from tom_planner.simulation.pedestrians.routes import floor_of, way_to
from tom_planner.simulation.scenarios.scenario import Scenario, cast
from tom_planner.types import Array

MARGIN = 0.05  # m kept from people
REACTION_TIME = 0.4  # s for which the robot holds its first speed, as it has seen nobody move yet

_STEP = 0.2  # s
_BEAM = 150  # drives kept after each step
_CHANGES = np.array([(linear, angular) for linear in (-1, 0, 1) for angular in (-1, 0, 1)]).T


def is_avoidable(scenario: Scenario, since: float = 0.0) -> bool:
    """Whether a robot that knew the future could arrive untouched, if nobody gave way.

    A beam search within the robot's limits: it may miss a drive, but never makes one up. The
    robot leaves the scenario's start at the time `since`.
    """
    config, start = scenario.config, scenario.start
    crowd = Crowd(replace(scenario, people=cast(scenario.people, "blind", 0), occlusion=False))
    crowd.step(since, None)
    floor = floor_of(scenario.map)
    way = way_to(scenario.map, (start.x, start.y), scenario.goal, config.robot_radius)
    random = np.random.default_rng(0)
    position = np.array([complex(start.x, start.y)])
    yaw, linear, angular = np.array([[start.yaw], [start.linear], [start.angular]])
    while len(position) and crowd.t < scenario.time_limit:
        changes = _CHANGES[:, None] * _STEP * (crowd.t - since > REACTION_TIME - 1e-6)
        linear = (linear[:, None] + changes[0] * config.max_accel).ravel()
        angular = (angular[:, None] + changes[1] * config.max_turn_accel).ravel()
        linear = linear.clip(-config.max_reverse_speed, config.max_speed)
        angular = angular.clip(-config.max_turn_rate, config.max_turn_rate)
        position, yaw = position.repeat(_CHANGES.shape[1]), yaw.repeat(_CHANGES.shape[1])
        move = linear * _STEP * np.exp(1j * (yaw + angular * _STEP / 2))

        places, moves = _advance(crowd)
        distances = swept_distance(places - position, moves - move).min(axis=0, initial=np.inf)
        position, yaw = position + move, yaw + angular * _STEP
        is_clear = distances >= config.robot_radius + config.person_radius + MARGIN
        is_clear &= floor.clearance(as_xy(position)) >= config.robot_radius
        if (is_clear & (abs(position - complex(*scenario.goal)) <= config.goal_tolerance)).any():
            return True
        kept = np.flatnonzero(is_clear)
        kept = kept[_spread(position[kept], yaw[kept], way.distance(as_xy(position[kept])), random)]
        position, yaw, linear, angular = position[kept], yaw[kept], linear[kept], angular[kept]
    return False


def _advance(crowd: Crowd) -> tuple[Array, Array]:
    """Where each person was before the next step, and how far it moved them: [person, 1]."""
    before = {person.id: complex(person.x, person.y) for person in crowd.people()}
    crowd.step(_STEP, None)
    after = before | {person.id: complex(person.x, person.y) for person in crowd.people()}
    places = np.array([before.get(name, place) for name, place in after.items()], complex)
    return places[:, None], (np.array(list(after.values()), complex) - places)[:, None]


def _spread(position: Array, yaw: Array, to_go: Array, random: np.random.Generator) -> Array:
    """Indices of unlike drives: those nearest to the goal, and others in case these are doomed."""
    order = np.argsort(to_go, kind="stable")

    def best_in_each_cell(side: float, turn: float) -> Array:
        cells = np.round(position[order] / side) + np.round(yaw[order] / turn) * 1e-3
        return order[np.sort(np.unique(cells, return_index=True)[1])]

    # Coarse cells for the others, or the many offspring of the leaders would crowd them out.
    others = random.permutation(best_in_each_cell(0.2, 0.5))
    return np.union1d(best_in_each_cell(0.05, 0.2)[: _BEAM // 4], others[:_BEAM])
