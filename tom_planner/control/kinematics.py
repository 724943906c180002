"""How a differential drive answers one command."""

import cmath

from tom_planner.types import RobotState


def moved(robot: RobotState, linear: float, angular: float, dt: float) -> RobotState:
    """The robot after holding these speeds for `dt`."""
    move = cmath.rect(linear * dt, robot.yaw + angular * dt / 2)
    yaw = robot.yaw + angular * dt
    return RobotState(robot.x + move.real, robot.y + move.imag, yaw, linear, angular)


def towards(value: float, target: float, most: float) -> float:
    """The nearest to `target` that is within `most` of `value`."""
    return float(min(max(target, value - most), value + most))
