"""When to stop at the goal, and whether the robot has then arrived."""

import cmath
import math

from tom_planner.config import PlannerConfig
from tom_planner.control.motion_models import Limits, Velocity
from tom_planner.control.reference import Reference
from tom_planner.control.rollout import Start
from tom_planner.types import RobotState, Status

Goal = tuple[float, float, float | None]

_WELL_WITHIN = 0.7  # share of the tolerance
_ON_THE_POINT = 0.04  # m
_AT_REST = 0.05  # m/s or rad/s
_NEAR = 0.5  # m from the route's end, within which a robot that gets no nearer gives up


class GoalChecker:
    """`arrived` is said only at rest, and within the tolerances of the goal that was given."""

    def __init__(self) -> None:
        self.ending: tuple[Status, str] | None = None
        self._is_settling = False

    def settle_radius(
        self,
        reference: Reference,
        goal: Goal,
        start: Start,
        limits: Limits,
        config: PlannerConfig,
        is_stalled: bool,
    ) -> float:
        """How near the end of the reference, which must be the route's, the robot should stop."""
        end, tolerance = complex(reference.points[-1]), config.goal_tolerance
        spare = tolerance - abs(end - complex(*goal[:2]))
        radius = max(_WELL_WITHIN * spare, min(_ON_THE_POINT, tolerance / 2))
        velocity = complex(*start.velocity[:2]) * cmath.rect(1, start.yaw)
        stop = start.position + velocity * (abs(velocity) / (2 * limits.decel) + start.lag)
        # The route's own length tells a goal that is near from one behind a thin wall.
        left = reference.length
        is_near = left < _NEAR + tolerance + abs(stop - start.position)
        short = abs(start.position - end)
        if goal[2] is not None and config.motion_model == "ackermann":  # it cannot turn afterwards
            radius, short = min(radius, _ON_THE_POINT), left - abs(stop - start.position)
        # Giving up must end the task. Otherwise whoever held the robot up may yet leave.
        may_end = spare < tolerance / 2 or abs(start.position - complex(*goal[:2])) <= tolerance
        if is_near and (short < radius or (is_stalled and may_end)):
            self._is_settling = True
        return math.inf if self._is_settling else radius

    def check(
        self,
        goal: Goal,
        end: complex,
        robot: RobotState,
        velocity: Velocity,
        command: Velocity,
        config: PlannerConfig,
        is_stalled: bool,
    ) -> None:
        """Set `ending`, if the task is over. `end` is where the route ends."""
        if not self._is_settling or any(command) or max(map(abs, velocity)) > _AT_REST:
            return
        here, tolerance = complex(robot.x, robot.y), config.goal_tolerance
        away, shortfall = abs(here - complex(*goal[:2])), abs(end - complex(*goal[:2]))
        turned = 0 if goal[2] is None else abs(math.remainder(goal[2] - robot.yaw, math.tau))
        if away > tolerance:
            if shortfall > tolerance / 2 and (is_stalled or abs(here - end) < 3 * _ON_THE_POINT):
                self.ending = "unreachable", f"it can come no nearer than {away:.2f} m to the goal"
            self._is_settling = False
        elif turned <= config.heading_tolerance:
            self.ending = "arrived", ""
        elif is_stalled:
            self.ending = "unreachable", f"it cannot turn the last {turned:.2f} rad at the goal"
