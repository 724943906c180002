"""A crowd, and a robot of any base and footprint that obeys velocity commands."""

import cmath
import math
from dataclasses import replace

import numpy as np

from tom_planner.control.footprint import distance_from, footprint_of
from tom_planner.control.motion_models import Velocity, advance, motion_model_of
from tom_planner.simulation.base import Base
from tom_planner.simulation.contacts import Contacts
from tom_planner.simulation.pedestrians.crowd import LONGEST_STEP, Crowd
from tom_planner.simulation.pedestrians.routes import floor_of
from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.simulation.scenarios.shapes import edge_points
from tom_planner.simulation.sensors.laser import Laser
from tom_planner.types import RobotState

_WALL_RELEASE = 0.02  # m of gap at which a touch is over
_WALL_SIGHT = 0.1  # m beyond which the gap to a wall is of no interest


class World:
    """Walls stop the robot. People do not: a contact is counted, and both go on."""

    def __init__(self, scenario: Scenario, seed: int | None = None) -> None:
        config, seed = scenario.config, scenario.seed if seed is None else seed
        self.scenario = scenario
        self.robot = scenario.start
        self.crowd = Crowd(scenario, seed)
        self.laser = Laser(scenario, scenario.laser, seed) if scenario.laser else None
        self.wall_touches = 0
        self._base = Base(motion_model_of(config), scenario.base, Velocity.of(self.robot))
        self._footprint = footprint_of(config)
        self._floor = floor_of(scenario.map)
        self._obstacles = edge_points(scenario.obstacles)
        self._wall_gap = self._gap_to_walls(self.robot)
        self._at_wall = False
        self.closeness = Contacts(self._footprint, config.person_radius)
        self.closeness.update(0.0, self.robot, self.crowd.people())

    @property
    def odometry(self) -> RobotState:
        """The true pose, with the speeds of the wheels."""
        if not self.scenario.base.slip:
            return self.robot
        return replace(self.robot, **self._base.wheels._asdict())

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
        return self.closeness.count

    @property
    def gap(self) -> float:
        """The least gap to a person during the last step; infinite with nobody there."""
        return self.closeness.gap

    @property
    def closest_gap(self) -> float:
        """The least gap to a person so far."""
        return self.closeness.closest_gap

    def step(self, linear: float, angular: float, dt: float, lateral: float = 0.0) -> None:
        """Send a command that lasts for `dt`. One that is not finite means stop."""
        is_finite = math.isfinite(linear + lateral + angular)
        command = Velocity(linear, lateral, angular) if is_finite else Velocity()
        parts = math.ceil(dt / LONGEST_STEP - 1e-6)
        for _ in range(parts):
            self.crowd.step(dt / parts, self.robot)
            self._drive(command, dt / parts)
            self.crowd.robot = self.robot
            self.closeness.update(self.t, self.robot, self.crowd.people())

    def _drive(self, command: Velocity, dt: float) -> None:
        velocity = self._base.step(command, dt)
        moved = advance(self.robot, velocity, dt)
        gap = self._gap_to_walls(moved)
        if gap < min(self._wall_gap, 0.0):
            self.wall_touches += not self._at_wall
            self._at_wall = True
            moved = self._stopped_by_wall(velocity.angular, dt)
        else:
            self._at_wall &= gap <= max(self._wall_gap, _WALL_RELEASE)
            self._wall_gap = gap
        is_wound = abs(moved.yaw) > math.pi
        self.robot = replace(moved, yaw=math.remainder(moved.yaw, math.tau)) if is_wound else moved

    def _stopped_by_wall(self, angular: float, dt: float) -> RobotState:
        """It still turns on the spot, if its base can and its outline has the room."""
        turned = advance(self.robot, Velocity(angular=angular), dt)
        has_room = self._gap_to_walls(turned) >= min(self._wall_gap, 0.0)
        if has_room and self.scenario.config.motion_model != "ackermann":
            self._base.wheels = Velocity(angular=self._base.wheels.angular)
            return turned
        self._base.wheels = Velocity()
        return advance(self.robot, Velocity(), dt)

    def _gap_to_walls(self, robot: RobotState) -> float:
        gap = math.inf
        if self._floor.map is not None:
            pose = np.array([complex(robot.x, robot.y)]), np.array([cmath.rect(1, robot.yaw)])
            gap = float(self._footprint.wall_gaps(self._floor, *pose, _WALL_SIGHT)[0])
        if len(self._obstacles):
            gap = min(gap, float(distance_from(self._footprint, robot, self._obstacles).min()))
        return gap
