"""Who is about to meet somebody else, and so has a reason of their own to swerve."""

import numpy as np

from tom_planner._native import kernel

_NEAR_MISS, _SOON, _PASSING_SPEED = 0.8, 3.0, 0.5  # m, s and m/s


@kernel("f8(people, 2)", "f8(people, 2)", "i8(asked)")
def meeting_others(positions: list[complex], velocities: list[complex], asked: list[int]) -> int:
    """Bit k is set if the person at the index `asked[k]` is. At most 63 may be asked about."""
    motions = np.array([positions, velocities])
    offsets, closing = motions[:, asked, None] - motions[:, None]
    speeds, along = np.abs(closing), offsets * closing.conj()
    soon = (along.real < 0) & (along.real > -_SOON * speeds * speeds) & (speeds > _PASSING_SPEED)
    are_meeting = (soon & (np.abs(along.imag) < _NEAR_MISS * speeds)).any(axis=1)
    return sum(1 << bit for bit in np.flatnonzero(are_meeting).tolist())
