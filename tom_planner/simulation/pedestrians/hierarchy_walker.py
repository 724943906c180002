"""A simulated person who reasons at a given level, just as the planner supposes."""

import cmath
from dataclasses import replace

from tom_planner.config import PlannerConfig
from tom_planner.games.geometry import Room, clearances_at, passing_of, probes, room_from
from tom_planner.games.person_model import PersonModel
from tom_planner.games.player import Player
from tom_planner.games.tables import solved_tables
from tom_planner.maps.floor import Floor
from tom_planner.types import RobotState

MEAN_LEVEL = 1.0  # the λ that they suppose


class HierarchyWalker:
    """Departs from the wanted velocity as their level does in the passing game."""

    def __init__(self, floor: Floor, level: int, config: PlannerConfig) -> None:
        self._floor, self._radius = floor, config.person_radius
        deep_enough = replace(config, max_level=max(level, config.max_level))
        self._tables = solved_tables(PersonModel(), deep_enough, MEAN_LEVEL)
        self._player = Player(self._tables, level)
        self._room, self._until_action = Room(), 0.0

    def velocity(self, position: complex, wanted: complex, robot: RobotState, dt: float) -> complex:
        place = complex(robot.x, robot.y)
        driving = complex(robot.linear, robot.lateral) * cmath.rect(1, robot.yaw)
        passing = passing_of(position - place, wanted - driving)
        if self._until_action < dt / 2:
            self._until_action += self._tables.time_step
            points = probes(position, wanted, place, passing, self._tables.contact)
            self._room = room_from(clearances_at(self._floor, points).tolist(), self._radius)
            self._player.act(passing, self._room)
        self._until_action -= dt
        return wanted + self._player.departure(wanted, passing, self._room)
