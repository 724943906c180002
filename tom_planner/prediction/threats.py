"""Who would come nearest to the robot, and soonest, if they just went on."""

import numpy as np

from tom_planner._native import kernel
from tom_planner.types import Array

_SOONER = 0.3  # m of gap that weigh as much as meeting a second sooner


@kernel(
    "c16[people]",
    "c16[people]",
    "complex",
    "double",
    "c8[paths, times]",
    "f4[times]",
    "out f8[most, 2]",
)
def rank_threats(
    positions: Array,
    velocities: Array,
    origin: complex,
    delay: float,
    paths: Array,
    times: Array,
    ranked: Array,
) -> int:
    """Fill rows of a person's index and their least distance, the worst first. Says how many."""
    starts = positions + (velocities * delay - origin)
    apart = np.abs((starts[:, None] + velocities[:, None] * times)[:, None] - paths).min(axis=1)
    order = (apart + _SOONER * times).min(axis=1).argsort(kind="stable")[: len(ranked)]
    ranked[: len(order)] = np.column_stack([order, apart.min(axis=1)[order]])
    return len(order)
