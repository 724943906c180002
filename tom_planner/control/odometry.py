"""The robot's true velocity: its twist, unless its pose says otherwise."""

import cmath
import math

import numpy as np

from tom_planner.control.motion_models import Velocity, advance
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
        self._means = np.zeros((2, 2), complex)  # [(twist, pose), (move, turn)]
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
        turned = math.remainder(now.yaw - before.yaw, math.tau)
        move = complex(now.x - before.x, now.y - before.y) * cmath.rect(1, -before.yaw - turned / 2)
        seen, twist = Velocity(move.real / dt, move.imag / dt, turned / dt), Velocity.of(now)
        # With no twist to go by, a step's ordinary motion is no jump.
        has_twist = not self.is_twist_wrong and (any(twist) or any(Velocity.of(before)))
        mean = Velocity(*((a + b) / 2 for a, b in zip(twist, Velocity.of(before), strict=True)))
        expected = advance(before, mean if has_twist else self.velocity, dt)
        slack = _SURPRISE * dt * (1 if has_twist else 5)
        position, foretold = complex(now.x, now.y), complex(expected.x, expected.y)
        turn = cmath.rect(1, now.yaw - expected.yaw)
        if abs(position - foretold) > _JUMP[0] + slack or abs(cmath.phase(turn)) > _JUMP[1] + slack:
            self.velocity = self.velocity if self.is_twist_wrong else twist
            return turn, position - turn * foretold
        self._compare(twist, seen, dt)
        self.velocity = seen if self.is_twist_wrong else twist
        return None

    def _compare(self, twist: Velocity, seen: Velocity, dt: float) -> None:
        both = [(complex(each.linear, each.lateral), each.angular) for each in (twist, seen)]
        self._means += (both - self._means) * -math.expm1(-dt / _MEMORY)
        pairs = zip(*self._means.tolist(), _SLACK, strict=True)
        excess = [(abs(a - b) - _SHARE * max(abs(a), abs(b))) / slack for a, b, slack in pairs]
        # At rest the two agree whatever is wrong, which is no reason for trust.
        change = dt if max(excess) > 1 else -dt / 4 if max(excess) < 0 and min(excess) < -1 else 0
        self._doubt = min(max(self._doubt + change, 0), _DOUBT[1])
