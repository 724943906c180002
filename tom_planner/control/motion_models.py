"""How a base answers commands. The rollouts, the safety filter and the simulator share this.

A velocity is (linear, lateral, angular) in the robot's own axes. The three bases differ only in
their `Limits`, which is why one kernel rolls out all of them.
"""

import cmath
import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from tom_planner.config import PlannerConfig
from tom_planner.types import Array, RobotState

TURNS_ON_THE_SPOT = 1e6  # 1/m: a curvature that limits nothing


class Velocity(NamedTuple):
    linear: float = 0.0
    lateral: float = 0.0
    angular: float = 0.0

    @classmethod
    def of(cls, robot: RobotState) -> "Velocity":
        return cls(float(robot.linear), float(robot.lateral), float(robot.angular))

    @classmethod
    def rounded(cls, single: Array) -> "Velocity":
        """From single precision, in which a limit may lie a hair above the one that was given."""
        linear, lateral, angular = single.tolist()
        return cls(round(linear, 6) + 0.0, round(lateral, 6) + 0.0, round(angular, 6) + 0.0)

    @property
    def speed(self) -> float:
        return math.hypot(self.linear, self.lateral)


class Limits(NamedTuple):
    """SI units. The kernels read the fields in this order."""

    speed: float
    reverse_speed: float
    lateral_speed: float
    turn_rate: float
    curvature: float
    accel: float
    decel: float
    turn_accel: float


class MotionModel(Protocol):
    @property
    def limits(self) -> Limits: ...

    def reachable(self, present: Velocity, wanted: Velocity, dt: float) -> Velocity:
        """The velocity nearest to `wanted` that the base can have `dt` after `present`."""


@dataclass(frozen=True)
class LimitedBase:
    """A base that can do all that its limits allow. Above a top speed it brakes down to it."""

    limits: Limits

    def reachable(self, present: Velocity, wanted: Velocity, dt: float) -> Velocity:
        limits = self.limits
        linear = min(max(wanted.linear, -limits.reverse_speed), limits.speed)
        lateral = towards(0.0, wanted.lateral, limits.lateral_speed)
        angular = towards(0.0, wanted.angular, limits.turn_rate)
        linear = self._ramped(present.linear, linear, dt)
        lateral = self._ramped(present.lateral, lateral, dt)
        angular = towards(present.angular, angular, limits.turn_accel * dt)
        if limits.curvature < TURNS_ON_THE_SPOT:
            angular = towards(0.0, angular, abs(linear) * limits.curvature)
        return Velocity(linear, lateral, angular)

    def _ramped(self, present: float, wanted: float, dt: float) -> float:
        accel, decel = self.limits.accel * dt, self.limits.decel * dt
        # Braking ends at rest, so a change of direction is no quicker than a start.
        low = max(present - decel, -accel) if present > 0 else present - accel
        high = min(present + decel, accel) if present < 0 else present + accel
        return float(min(max(wanted, low), high))


def motion_model_of(config: PlannerConfig) -> MotionModel:
    is_omni, is_ackermann = (config.motion_model == name for name in ("omni", "ackermann"))
    limits = Limits(
        speed=config.max_speed,
        reverse_speed=config.max_reverse_speed,
        lateral_speed=config.max_lateral_speed if is_omni else 0.0,
        turn_rate=config.max_turn_rate,
        curvature=1 / config.min_turning_radius if is_ackermann else TURNS_ON_THE_SPOT,
        accel=config.max_accel,
        decel=config.max_decel or config.max_accel,
        turn_accel=config.max_turn_accel,
    )
    return LimitedBase(Limits(*map(float, limits)))  # NumPy's own numbers would widen the arrays


def advance(robot: RobotState, velocity: Velocity, dt: float) -> RobotState:
    """The robot after holding a velocity for `dt`."""
    linear, lateral, angular = velocity
    move = complex(linear, lateral) * cmath.rect(dt, robot.yaw + angular * dt / 2)
    yaw = robot.yaw + angular * dt
    return RobotState(robot.x + move.real, robot.y + move.imag, yaw, linear, angular, lateral)


def towards(value: float, target: float, most: float) -> float:
    """The nearest to `target` that is within `most` of `value`."""
    return float(min(max(target, value - most), value + most))
