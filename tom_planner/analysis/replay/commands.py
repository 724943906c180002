"""The commands that really drove the recorded robot."""

import math
from collections import deque

from tom_planner.analysis.replay.events import Event
from tom_planner.control.motion_models import Velocity

_LIFE = 0.5  # s for which a command is taken to hold
_ANSWER_TIME = 0.4  # share of a period after a tick within which a command is that tick's


class RecordedCommands:
    def __init__(self) -> None:
        self._recent: deque[tuple[float, Velocity]] = deque(maxlen=100)
        self._last_tick = math.inf

    def add(self, event: Event) -> None:
        twist = getattr(event.message, "twist", event.message)
        command = Velocity(float(twist.linear.x), float(twist.linear.y), float(twist.angular.z))
        if math.isfinite(sum(command)):
            self._recent.append((event.time, command))

    def at(self, t: float) -> Velocity | None:
        """The one in force, if any."""
        return next((each for sent, each in reversed(self._recent) if 0 <= t - sent <= _LIFE), None)

    def since_last_tick(self, now: float) -> Velocity | None:
        """The one that took the place of the planner's last. Call it once at each tick."""
        last, self._last_tick = self._last_tick, now
        return self.at(last + _ANSWER_TIME * (now - last)) if last <= now else None
