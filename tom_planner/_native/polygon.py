"""The signed distance to a polygon: the kernel of polygon.cpp."""

import numpy as np

from tom_planner._native import kernel
from tom_planner.plane import swept_distance
from tom_planner.types import Array


@kernel("c16[corners]", "c16[n]", "out f8[n]")
def polygon_distance(corners: Array, points: Array, out: Array) -> None:
    """From each point to the outline; below 0 inside."""
    starts = corners - points[:, None]
    ends = np.roll(starts, -1, axis=1)
    is_inside = abs(np.angle(ends * starts.conj()).sum(axis=1)) > np.pi
    out[:] = swept_distance(starts, ends - starts).min(axis=1) * np.where(is_inside, -1, 1)
