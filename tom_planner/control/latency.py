"""How late the base obeys, learnt from how its velocity answers the commands.

The base is taken to hear a command after a delay, and to follow it with a first-order lag. A bank
of such models runs on the commands, and the one whose changes of velocity best match the measured
ones is believed. The match allows any gain, so that wheel slip does no harm.
"""

import cmath
import math

from tom_planner.control.latency_models import (
    DELAYS,
    HISTORY,
    LAGS,
    Sent,
    match_models,
    new_bank,
    packed,
)
from tom_planner.control.motion_models import Velocity
from tom_planner.control.rollout import Start
from tom_planner.types import RobotState

_DELAY_SHARE = 0.6  # of a latency that is given and not estimated

_STUCK = 0.6  # s, beyond the latency, for which a command moves nothing before it is raised
_LEAST = 0.12, 0.2  # m/s and rad/s that any base is asked for
_WIDEST_DEAD_BAND = 0.28, 0.6


class Latency:
    def __init__(self) -> None:
        self.delay = self.lag = 0.0
        self._least, self._stuck = list(_LEAST), [0.0, 0.0]
        self._sent: list[Sent] = []
        self._bank, self._learnt_at = new_bank(), -math.inf

    def forget_commands(self) -> None:
        self._sent.clear()

    def replace_last(self, command: Velocity | None) -> None:
        if command is None:
            self.forget_commands()
        elif self._sent:
            self.note(self._sent[-1][0], command)

    def note(self, t: float, command: Velocity) -> None:
        sent, integral = self._sent, 0j
        if sent:
            then, before, integral = sent[-1]
            integral += packed(before) * (t - then)
            if t <= then:
                sent.pop()
        sent.append((t, command, integral))
        while len(sent) > 1 and sent[1][0] < t - HISTORY:
            del sent[0]

    def learn(self, t: float, velocity: Velocity) -> None:
        """Take in the velocity at `t`. It must come of the commands noted, and of no others."""
        if not self._sent or (dt := t - self._sent[-1][0]) <= 0:
            return
        self._find_dead_band(velocity, dt)
        restarts, self._learnt_at = self._learnt_at != self._sent[-1][0], t
        best = match_models(self._sent, t, velocity, int(restarts), LAGS, DELAYS, *self._bank)
        if best >= 0:
            self.delay, self.lag = DELAYS.item(best % len(DELAYS)), LAGS.item(best // len(DELAYS))

    def start(self, t: float, robot: RobotState, velocity: Velocity, given: float) -> Start:
        """Roll the commands that are in flight. A `given` latency of 0 or more is used as it is."""
        delay, lag = self.delay, self.lag
        if given >= 0:
            share = delay / (delay + lag) if delay + lag else _DELAY_SHARE
            delay, lag = share * given, (1 - share) * given
        position, yaw, now, sent = (
            complex(robot.x, robot.y),
            float(robot.yaw),
            t - delay,
            self._sent,
        )
        first = len(sent)
        while first and sent[first - 1][0] > now:
            first -= 1
        # What was sent before the first known command is taken to keep the velocity.
        acting, (linear, lateral, angular) = sent[first - 1][1] if first else velocity, velocity
        for until, following, _ in [*sent[first:], (t, velocity, 0j)] if delay else ():
            if (dt := min(until, t) - now) > 1e-6:
                follows, now = -math.expm1(-dt / lag) if lag else 1, until
                linear += (acting.linear - linear) * follows
                lateral += (acting.lateral - lateral) * follows
                angular += (acting.angular - angular) * follows
                position += complex(linear, lateral) * cmath.rect(dt, yaw + angular * dt / 2)
                yaw += angular * dt
            acting = following
        velocity = Velocity(linear, lateral, angular)
        return Start(
            position, yaw, velocity, sent[-1][1] if sent else velocity, delay, lag, *self._least
        )

    def _find_dead_band(self, velocity: Velocity, dt: float) -> None:
        command = self._sent[-1][1]
        pairs = (command.speed, velocity.speed), (abs(command.angular), abs(velocity.angular))
        for axis, (asked, got) in enumerate(pairs):
            is_ignored = (
                0.9 * self._least[axis] <= asked < _WIDEST_DEAD_BAND[axis] and got < asked / 5
            )
            self._stuck[axis] = (self._stuck[axis] + dt) * is_ignored
            if self._stuck[axis] > _STUCK + self.delay + self.lag:
                self._least[axis] = min(1.3 * asked, _WIDEST_DEAD_BAND[axis])
                self._stuck[axis] = 0.0
