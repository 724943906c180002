"""The robot's true velocity: its twist, unless its pose says otherwise."""

import cmath
import math

from tom_planner.control.motion_models import Velocity
from tom_planner.types import RobotState

_MEMORY = 0.5  # s
_SHARE = 0.3  # of the speed, by which the two may differ
_SLACK = 0.06, 0.15  # m/s and rad/s more
_DOUBT = 0.25, 1.5  # s of disagreement after which the twist is dropped, and the most that is kept
_JUMP = 0.08, 0.05  # m and rad by which the pose may differ from what the speeds foretold
_SURPRISE = 0.4  # m/s or rad/s, likewise


class Odometry:
    def __init__(self) -> None:
        self.velocity = Velocity()
        # Recent means of the velocity and the turn rate, by the twist and by the pose.
        self._means = 0j, 0.0, 0j, 0.0
        self._doubt = 0.0

    @property
    def is_twist_wrong(self) -> bool:
        return self._doubt > _DOUBT[0]

    def restart(self, robot: RobotState) -> None:
        self.velocity = Velocity() if self.is_twist_wrong else Velocity.of(robot)

    def update(
        self, before: RobotState, now: RobotState, dt: float
    ) -> tuple[complex, complex] | None:
        """Returns the turn and shift of the frame, if localisation moved the robot."""
        if dt <= 0:
            return None
        twist, is_wrong = Velocity.of(now), self.is_twist_wrong
        # With no twist to go by, a step's ordinary motion is no jump.
        if not is_wrong and (any(twist) or before.linear or before.lateral or before.angular):
            going = complex(now.linear + before.linear, now.lateral + before.lateral) / 2
            turning, slack = (now.angular + before.angular) / 2, _SURPRISE * dt
        else:
            going = complex(self.velocity.linear, self.velocity.lateral)
            turning, slack = self.velocity.angular, 5 * _SURPRISE * dt
        origin, position = complex(before.x, before.y), complex(now.x, now.y)
        foretold = origin + going * cmath.rect(dt, before.yaw + turning * dt / 2)
        surprise = math.remainder(now.yaw - before.yaw - turning * dt, math.tau)
        if abs(position - foretold) > _JUMP[0] + slack or abs(surprise) > _JUMP[1] + slack:
            self.velocity, turn = self.velocity if is_wrong else twist, cmath.rect(1, surprise)
            return turn, position - turn * foretold
        turned = math.remainder(now.yaw - before.yaw, math.tau)
        moving = (position - origin) * cmath.rect(1 / dt, -before.yaw - turned / 2)
        self._compare(twist, moving, turned / dt, dt)
        self.velocity = (
            Velocity(moving.real, moving.imag, turned / dt) if self.is_twist_wrong else twist
        )
        return None

    def _compare(self, twist: Velocity, moving: complex, turning: float, dt: float) -> None:
        told_move, told_turn, move, turn = self._means
        share = -math.expm1(-dt / _MEMORY)
        told_move += (complex(twist.linear, twist.lateral) - told_move) * share
        told_turn += (twist.angular - told_turn) * share
        move, turn = move + (moving - move) * share, turn + (turning - turn) * share
        self._means = told_move, told_turn, move, turn
        excess = _excess(told_move, move) / _SLACK[0], _excess(told_turn, turn) / _SLACK[1]
        # At rest the two agree whatever is wrong, which is no reason for trust.
        if max(excess) > 1:
            self._doubt = min(self._doubt + dt, _DOUBT[1])
        elif self._doubt and max(excess) < 0 and min(excess) < -1:
            self._doubt = max(self._doubt - dt / 4, 0)


def _excess(told: complex, seen: complex) -> float:
    return abs(told - seen) - _SHARE * max(abs(told), abs(seen))
