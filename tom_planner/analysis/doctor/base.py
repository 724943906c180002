"""How the base answers its commands."""

import math

from tom_planner.control.latency import Latency
from tom_planner.control.motion_models import Velocity

_MOVING = 0.08, 0.2  # m/s and rad/s
_QUIET = 0.15  # s without a command, after which the last one is taken to hold
_BASES_TIMEOUT = 1.0  # s
_STUTTER = 0.25  # s within which a command comes back after a zero


class BaseWatch:
    """Runs the planner's own estimate of the latency on anyone's commands."""

    def __init__(self) -> None:
        self.latency = Latency()
        self.has_obeyed = False  # it was seen both moving under a command, and standing
        self.longest_ignored = 0.0  # s for which it stood though told to move
        self.stutters = 0  # zeros that cut into a run of commands
        self._command, self._velocity = Velocity(), Velocity()
        self._commanded_at = self._noted_at = self._told_to_move_at = -math.inf
        self._ignored_since = math.inf
        self._states: set[bool] = set()

    def on_command(self, now: float, command: Velocity) -> None:
        """Take in a command."""
        if _is_moving(command):
            self.stutters += not any(self._command) and now - self._told_to_move_at < _STUTTER
            self._told_to_move_at = now
        self._command, self._commanded_at = command, now
        self._note(now)

    def on_odometry(self, now: float, velocity: Velocity, has_moved: bool) -> None:
        """Take in the measured speeds, and whether the pose has changed."""
        self._velocity = velocity
        is_told = _is_moving(self._command) and now - self._commanded_at < _BASES_TIMEOUT
        if is_told or not _is_moving(velocity):
            self._states.add(_is_moving(velocity))
            self.has_obeyed = len(self._states) == 2
        is_ignored = is_told and not has_moved and not _is_moving(velocity, 0.2)
        self._ignored_since = min(self._ignored_since, now) if is_ignored else math.inf
        self.longest_ignored = max(self.longest_ignored, now - self._ignored_since)
        if now - self._noted_at > _QUIET and self._commanded_at > -math.inf:
            self._note(now)

    def _note(self, now: float) -> None:
        if now < self._noted_at:  # the clock has restarted
            self.latency.forget_commands()
        self.latency.learn(now, self._velocity)
        self.latency.note(now, self._command)
        self._noted_at = now


def _is_moving(velocity: Velocity, share: float = 1.0) -> bool:
    return velocity.speed > share * _MOVING[0] or abs(velocity.angular) > share * _MOVING[1]
