"""How late the base obeys, learnt from how its velocity answers the commands.

The base is taken to hear a command after a delay, and to follow it with a first-order lag. A bank
of such models runs on the commands, and the one whose changes of velocity best match the measured
ones is believed. The match allows any gain, so that wheel slip does no harm.
"""

import math
from collections import deque

import numpy as np

from tom_planner.control.motion_models import Velocity, advance
from tom_planner.control.rollout import Start
from tom_planner.types import RobotState

_DELAYS = np.arange(17) * 0.05  # s
_LAGS = np.array([0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.45, 0.65])[:, None]  # s
_HISTORY = 2.0  # s of commands
_LEVER = 0.4  # m, which puts a turn rate on the scale of a speed
_WASHOUT = 0.5  # s after which a change is no longer one
_MEMORY = 6.0  # (m/s)² s of changes, of which a start from rest gives about a fifth
_ENOUGH = 0.01  # (m/s)² s
_GOOD_FIT = 0.85  # share of the measured changes that the model must explain
_SIMPLER = 0.004  # share of fit that a second more of latency must buy
_DELAY_SHARE = 0.6  # of a latency that is given and not estimated

_STUCK = 0.6  # s, beyond the latency, for which a command moves nothing before it is raised
_LEAST = 0.12, 0.2  # m/s and rad/s that any base is asked for
_WIDEST_DEAD_BAND = 0.28, 0.6


class Latency:
    def __init__(self) -> None:
        self.delay = self.lag = 0.0
        self._least, self._stuck = list(_LEAST), [0.0, 0.0]
        self._sent: deque[tuple[float, Velocity, complex]] = deque()  # with the integral till then
        self._modelled = np.zeros((2, len(_LAGS), len(_DELAYS)), complex)  # velocity, and its mean
        self._fit = np.zeros((2, *self._modelled.shape[1:]))  # Σ model · measured, and Σ model²
        self._heard, self._measured_mean, self._measured_power = 0 * _DELAYS, 0j, 0.0
        self._learnt_at = -math.inf

    @property
    def last_command(self) -> Velocity | None:
        return self._sent[-1][1] if self._sent else None

    def forget_commands(self) -> None:
        self._sent.clear()

    def replace_last(self, command: Velocity | None) -> None:
        if command is None:
            self.forget_commands()
        elif self._sent:
            self.note(self._sent[-1][0], command)

    def note(self, t: float, command: Velocity) -> None:
        integral = 0j
        if self._sent:
            then, before, integral = self._sent[-1]
            integral += _packed(before) * (t - then)
        if self._sent and t <= self._sent[-1][0]:
            self._sent.pop()
        self._sent.append((t, command, integral))
        while len(self._sent) > 1 and self._sent[1][0] < t - _HISTORY:
            self._sent.popleft()

    def learn(self, t: float, velocity: Velocity) -> None:
        """Take in the velocity at `t`. It must come of the commands noted, and of no others."""
        if not self._sent or (dt := t - self._sent[-1][0]) <= 0:
            return
        self._find_dead_band(velocity, dt)
        measured, (then, command, integral) = _packed(velocity), self._sent[-1]
        first_time, first, first_integral = self._sent[0]
        # Before the first command the base is taken to have gone much as that one asks.
        times = [first_time - _HISTORY, *(sent[0] for sent in self._sent), t]
        integrals = [first_integral - _packed(first) * _HISTORY * (first.speed > 0.25)]
        integrals += [*(sent[2] for sent in self._sent), integral + _packed(command) * dt]
        if self._learnt_at != then:
            self._heard = np.interp(then - _DELAYS, times, integrals)
            self._modelled[:] = self._measured_mean = measured * (abs(measured) > 0.25)
        heard, (model, mean) = np.interp(t - _DELAYS, times, integrals), self._modelled
        model += ((heard - self._heard) / dt - model) * -np.expm1(-dt / (_LAGS + 1e-9))
        self._heard, self._learnt_at, washes = heard, t, -math.expm1(-dt / _WASHOUT)
        changes, change = model - mean, measured - self._measured_mean
        mean += changes * washes
        self._measured_mean += change * washes
        if (power := abs(change) ** 2 * dt) < 1e-5 and abs(changes[0, 0]) < 0.01:
            return
        keeps = math.exp(-power / _MEMORY)
        self._fit *= keeps
        self._fit[0] += (changes * (change.conjugate() * dt)).real
        self._fit[1] += np.abs(changes) ** 2 * dt
        self._measured_power = self._measured_power * keeps + power
        if self._measured_power > _ENOUGH:
            fits = np.maximum(self._fit[0], 0) ** 2 / (self._fit[1] * self._measured_power + 1e-12)
            lag, delay = divmod(int((fits - _SIMPLER * (_DELAYS + _LAGS)).argmax()), len(_DELAYS))
            if fits[lag, delay] > _GOOD_FIT:
                self.delay, self.lag = float(_DELAYS[delay]), float(_LAGS[lag, 0])

    def start(self, t: float, robot: RobotState, velocity: Velocity, given: float) -> Start:
        """Roll the commands that are in flight. A `given` latency of 0 or more is used as it is."""
        delay, lag = self.delay, self.lag
        if given >= 0:
            share = delay / (delay + lag) if delay + lag else _DELAY_SHARE
            delay, lag = share * given, (1 - share) * given
        now, commands = t - delay, [*self._sent, (t, velocity, 0j)]
        # What was sent before the first known command is taken to keep the velocity.
        for (until, *_), command in zip(
            commands, [velocity, *(c[1] for c in commands)], strict=False
        ):
            if (dt := min(until, t) - now) > 1e-6:
                follows, now = -math.expm1(-dt / lag) if lag else 1, until
                pairs = zip(velocity, command, strict=True)
                velocity = Velocity(*(v + (c - v) * follows for v, c in pairs))
                robot = advance(robot, velocity, dt)
        position, command = complex(robot.x, robot.y), self.last_command or velocity
        return Start(position, robot.yaw, velocity, command, delay, lag, *self._least)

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


def _packed(velocity: Velocity) -> complex:
    return complex(velocity.linear + velocity.lateral, _LEVER * velocity.angular)
