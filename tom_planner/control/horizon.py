"""The instants at which a motion is rolled out."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tom_planner.control.motion_models import Limits
from tom_planner.types import Array

STEPS = 20
TRUNK_STEPS = 3  # the action; the steps after them are its continuation

_STEP = 0.25  # s, for a robot of walking pace
_USUAL_SPEED = 1.0  # m/s; a slower robot needs longer to get out of the way
_BRAKINGS = 1.3  # the horizon is at least this many times the time to stop
_TAPER = 0.55  # share of the horizon over which costs fade out
_MOST_STRETCH = 2.5


@dataclass(frozen=True, eq=False)
class Horizon:
    """The first step is one control period, so that its command can be sent as it is."""

    steps: Array  # f4[STEPS], s
    times: Array  # f4[STEPS + 1], from 0
    # f4[STEPS], falling to 0. Without it, slowing down to hide a meeting past the end would pay.
    taper: Array
    stretch: float  # against the horizon of a robot of walking pace


@lru_cache(maxsize=8)
def horizon_of(limits: Limits, period: float) -> Horizon:
    braking = _BRAKINGS * limits.speed / limits.decel / (STEPS * _STEP)
    stretch = min(max(1.0, math.sqrt(_USUAL_SPEED / limits.speed), braking), _MOST_STRETCH)
    steps = np.full(STEPS, max(_STEP * stretch, period), np.float32)
    steps[0] = period
    times = np.append(0, steps.cumsum()).astype(np.float32)
    taper = np.minimum((times[-1] - times[:-1]) / (_TAPER * times[-1]), 1)
    return Horizon(steps, times, taper, stretch)
