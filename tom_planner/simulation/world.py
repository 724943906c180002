"""A crowd and a differential-drive robot that obeys velocity commands."""

import math

from tom_planner.control.kinematics import moved, towards
from tom_planner.simulation.contacts import Contacts
from tom_planner.simulation.pedestrians.crowd import LONGEST_STEP, Crowd
from tom_planner.simulation.pedestrians.routes import floor_of
from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.types import RobotState

_WALL_RELEASE = 0.02  # m of gap at which a touch is over


class World:
    """Walls stop the robot. People do not: a contact is counted, and both go on."""

    def __init__(self, scenario: Scenario, seed: int | None = None) -> None:
        self.scenario = scenario
        self.robot = scenario.start
        self.crowd = Crowd(scenario, seed)
        self.wall_touches = 0
        self._floor = floor_of(scenario.map)
        self._wall_gap = self._gap_to_walls(complex(self.robot.x, self.robot.y))
        self._at_wall = False
        self._contacts = Contacts(scenario.config.robot_radius + scenario.config.person_radius)
        self._contacts.update(0.0, self.robot, self.crowd.people())

    @property
    def t(self) -> float:
        """Seconds since the start."""
        return self.crowd.t

    @property
    def arrived(self) -> bool:
        """Whether the robot is within the goal's tolerance now."""
        distance = math.dist((self.robot.x, self.robot.y), self.scenario.goal)
        return distance <= self.scenario.config.goal_tolerance

    @property
    def contacts(self) -> int:
        """How many times the robot and a person have come to touch."""
        return self._contacts.count

    @property
    def gap(self) -> float:
        """The least gap to a person during the last step; infinite with nobody there."""
        return self._contacts.gap

    @property
    def closest_gap(self) -> float:
        """The least gap to a person so far."""
        return self._contacts.closest_gap

    def step(self, linear: float, angular: float, dt: float) -> None:
        """Follow a command for `dt`, within the limits of speed and acceleration."""
        if not math.isfinite(linear + angular):
            linear = angular = 0.0
        parts = math.ceil(dt / LONGEST_STEP - 1e-6)
        for _ in range(parts):
            self.crowd.step(dt / parts, self.robot)
            self._drive(linear, angular, dt / parts)
            self._contacts.update(self.t, self.robot, self.crowd.people())

    def _drive(self, linear: float, angular: float, dt: float) -> None:
        config, robot = self.scenario.config, self.robot
        linear = _between(linear, -config.max_reverse_speed, config.max_speed)
        angular = _between(angular, -config.max_turn_rate, config.max_turn_rate)
        linear = towards(robot.linear, linear, config.max_accel * dt)
        angular = towards(robot.angular, angular, config.max_turn_accel * dt)

        before = complex(robot.x, robot.y)
        free = moved(robot, linear, angular, dt)
        position = complex(free.x, free.y)
        gap = self._gap_to_walls(position)
        if gap < min(self._wall_gap, 0.0):
            position, linear = before, 0.0
            self.wall_touches += not self._at_wall
            self._at_wall = True
        else:
            self._at_wall &= gap <= max(self._wall_gap, _WALL_RELEASE)
            self._wall_gap = gap
        yaw = math.remainder(free.yaw, math.tau)
        self.robot = RobotState(position.real, position.imag, yaw, linear, angular)

    def _gap_to_walls(self, position: complex) -> float:
        if self._floor.map is None:
            return math.inf
        clearance = float(self._floor.clearance([(position.real, position.imag)])[0])
        return clearance - self.scenario.config.robot_radius


def _between(value: float, low: float, high: float) -> float:
    return float(min(max(value, low), high))
