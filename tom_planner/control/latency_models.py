"""The bank of models of a base, one for each delay and lag, and how well each has matched it.

A velocity is one complex number here: the speed, and the turn rate on the scale of a speed.
"""

import math
from collections.abc import Sequence

import numpy as np

from tom_planner._native import kernel
from tom_planner.control.motion_models import Velocity
from tom_planner.types import Array

DELAYS = np.arange(17) * 0.05  # s
LAGS = np.array([0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.45, 0.65])  # s
HISTORY = 2.0  # s of commands

Sent = tuple[float, Velocity, complex]  # when, what, and the integral of the commands till then

_LEVER = 0.4  # m, which puts a turn rate on the scale of a speed
_UNDER_WAY = 0.25  # m/s from which a base is taken to have been going before its first command
_WASHOUT = 0.5  # s after which a change is no longer one
_MEMORY = 6.0  # (m/s)² s of changes, of which a start from rest gives about a fifth
_ENOUGH = 0.01  # (m/s)² s
_GOOD_FIT = 0.85  # share of the measured changes that the model must explain
_SIMPLER = 0.004  # share of fit that a second more of latency must buy


def packed(velocity: Velocity) -> complex:
    return complex(velocity.linear + velocity.lateral, _LEVER * velocity.angular)


def new_bank() -> tuple[Array, Array, Array]:
    """The last three arguments of `match_models`."""
    shape = 2, len(LAGS), len(DELAYS)
    return np.zeros(shape, complex), np.zeros(shape), np.zeros(2, complex)


@kernel(
    *("f8(sent, 6)", "double", "f8(3)", "int", "f8[lags]", "f8[delays]"),
    *("out c16[2, lags, delays]", "out f8[2, lags, delays]", "out c16[2]"),
)
def match_models(
    sent: Sequence[Sent],
    t: float,
    velocity: Velocity,
    restarts: bool,
    lags: Array,
    delays: Array,
    modelled: Array,
    fit: Array,
    totals: Array,
) -> int:
    """Run the models from the last command to `t`. Returns the flat index of a good one, or -1.

    `modelled` is each model's velocity and its mean, `fit` is Σ model · measured and Σ model², of
    their changes, and `totals` is the measured velocity's mean and Σ measured².
    """
    (first_time, first, first_integral), (then, command, integral) = sent[0], sent[-1]
    measured, dt, (model, mean) = packed(velocity), t - then, modelled
    # Before the first command the base is taken to have gone much as that one asks.
    times = [first_time - HISTORY, *(each[0] for each in sent), t]
    integrals = [first_integral - packed(first) * HISTORY * (first.speed > _UNDER_WAY)]
    integrals += [*(each[2] for each in sent), integral + packed(command) * dt]
    if restarts:
        modelled[:] = totals[0] = measured * (abs(measured) > _UNDER_WAY)
    heard = np.interp(t - delays, times, integrals) - np.interp(then - delays, times, integrals)
    model += (heard / dt - model) * -np.expm1(-dt / (lags[:, None] + 1e-9))
    changes, change, washes = model - mean, measured - totals[0], -math.expm1(-dt / _WASHOUT)
    mean += changes * washes
    totals[0] += change * washes
    if (power := abs(change) ** 2 * dt) < 1e-5 and abs(changes[0, 0]) < 0.01:
        return -1
    keeps = math.exp(-power / _MEMORY)
    fit *= keeps
    fit[0] += (changes * (change.conjugate() * dt)).real
    fit[1] += np.abs(changes) ** 2 * dt
    totals[1] = power = totals[1].real * keeps + power
    fits = np.maximum(fit[0], 0) ** 2 / (fit[1] * power + 1e-12)
    best = int((fits - _SIMPLER * (delays + lags[:, None])).argmax())
    return best if power > _ENOUGH and fits.flat[best] > _GOOD_FIT else -1
