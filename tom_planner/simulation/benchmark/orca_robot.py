"""A baseline: a differential drive that follows the velocity which ORCA chooses."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from tom_planner.plane import as_xy
from tom_planner.simulation.pedestrians.orca import Orca
from tom_planner.simulation.pedestrians.routes import floor_of, way_to
from tom_planner.simulation.pedestrians.social_force import Body
from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.tracking.perception import Perception
from tom_planner.types import Decision, Person, RobotState

_HORIZON = 4.0  # s
_MARGIN = 0.25  # m
_TRACKING_ERROR = 0.1  # m added to its radius, since it cannot move sideways as ORCA assumes
_TURN_GAIN = 3.0  # 1/s
_WALL_MARGIN = 0.03  # m
_AHEAD = np.arange(0, 1.1, 0.03)  # m


class OrcaRobot:
    """Does its half of each avoidance, and trusts people to do theirs."""

    def __init__(self, scenario: Scenario) -> None:
        self._config = config = scenario.config
        self._floor = floor_of(scenario.map)
        start = scenario.start.x, scenario.start.y
        self._way = way_to(scenario.map, start, scenario.goal, config.robot_radius)
        self._perception = Perception(scenario.map, config)
        self._orca = Orca(scenario.shapes, complex(*start), _HORIZON, _MARGIN, config.max_speed)
        self._chosen = cmath.rect(scenario.start.linear, scenario.start.yaw)

    def step(
        self, t: float, robot: RobotState, people: Sequence[Person], observed_at: float
    ) -> Decision:
        """Turn towards ORCA's velocity, and drive at its part along the heading."""
        config = self._config
        others = [
            Body(track.position, track.velocity, config.person_radius)
            for track in self._perception.update(t, robot, list(people), observed_at)
        ]
        here = complex(robot.x, robot.y)
        ahead = complex(*self._way.route(robot.x, robot.y, 1.0, 1.0)[-1])
        wanted = cmath.rect(config.max_speed, cmath.phase(ahead - here))
        me = Body(here, self._chosen, config.robot_radius + _TRACKING_ERROR)
        self._chosen = self._orca.velocity(me, wanted, others, config.control_period)
        speed, heading = cmath.polar(self._chosen)
        error = math.remainder(heading - robot.yaw, math.tau)
        linear = speed * math.cos(error)
        return Decision(self._short_of_walls(robot, linear), _TURN_GAIN * error, "driving")

    def _short_of_walls(self, robot: RobotState, linear: float) -> float:
        """The speed, lowered if need be so that it can stop before a wall that it faces."""
        config = self._config
        heading = cmath.rect(math.copysign(1, linear), robot.yaw)
        clearance = self._floor.clearance(as_xy(complex(robot.x, robot.y) + heading * _AHEAD))
        is_tight = clearance < min(config.robot_radius + _WALL_MARGIN, clearance[0] - 1e-4)
        room = max(_AHEAD[is_tight].min(initial=math.inf) - 2 * _AHEAD[1], 0.0)
        return math.copysign(min(abs(linear), math.sqrt(config.max_accel * room)), linear)
