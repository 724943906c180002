"""A simulated person who reasons at a given level, just as the planner supposes."""

import cmath

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.games.person_model import PersonModel
from tom_planner.games.response import Mover, ResponseGame
from tom_planner.inference.evidence import REACTION_TIME
from tom_planner.maps.floor import Floor
from tom_planner.types import RobotState

MEAN_LEVEL = 1.5  # the λ that they suppose


class HierarchyWalker:
    """Departs from the wanted velocity by the response of their level."""

    def __init__(self, floor: Floor, level: int, config: PlannerConfig) -> None:
        self._floor, self._level, self._config = floor, level, config
        self._model = PersonModel()
        self._departure = 0j

    def velocity(self, position: complex, wanted: complex, robot: RobotState, dt: float) -> complex:
        if self._level:
            config = self._config
            driving = cmath.rect(robot.linear, robot.yaw)
            other = Mover.one(complex(robot.x, robot.y), driving, config.robot_radius)
            me = Mover.one(position, wanted, config.person_radius, self._departure)
            game = ResponseGame(self._floor, self._model, other, me, np.ones((2, 1)))
            response = game.departures(self._level, config.hierarchy, MEAN_LEVEL)[0][0, -1, 0]
            self._departure -= (response - self._departure) * np.expm1(-dt / REACTION_TIME)
        return wanted + self._departure
