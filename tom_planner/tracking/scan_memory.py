"""What a laser saw and now cannot see: too near, out of its view, shadowed, or giving no return.

A spot is one cell's latest hit. It goes at once when beams pass through it. Otherwise it lasts
twice as long as it was seen for, up to LONGEST_MEMORY, so that what moves leaves next to no trail.
Its time all but stands while it lies where the laser is blind.
"""

import numpy as np

from tom_planner._native.grids import kd_tree
from tom_planner.plane import as_xy
from tom_planner.tracking.range_image import BLIND_ZONE, PRESENT, SHADOWED, SILENT, THROUGH, Laser
from tom_planner.types import Array

LONGEST_MEMORY = 3.0  # s
BLIND_MEMORY = 300.0  # s
LEAST_TO_HOLD = 0.25  # s for which a spot must have been seen
LEAST_RECORD = 2.0  # s for which a spot that is no obstacle any more still marks its cell as old
CLEARLY_VISIBLE = 0.03  # m beyond the nearest return
SAME_THING = 0.4  # m


def recall(spots: Array, was_hit: Array, lasers: list[Laser], dt: float) -> tuple[Array, Array]:
    """The spots that are left, aged by `dt`, and the places of those that are out of sight."""
    verdict, ranges, nearest, in_arc = np.zeros((4, len(spots)))
    for index, laser in enumerate(lasers):
        own = spots["scanner"] == index
        verdict[own], ranges[own], _, in_arc[own] = laser.look(0, spots["place"][own])
        nearest[own] = laser.reach["nearest"]
    verdict[was_hit], spots["blind_below"][was_hit] = PRESENT, nearest[was_hit]
    nearest = np.minimum(nearest, spots["blind_below"])
    is_missed = (verdict == SILENT) & (in_arc > 0) & (ranges > nearest + CLEARLY_VISIBLE)
    was_live = (spots["is_held"] > 0) | (spots["unseen_for"] == 0)
    gone = spots["place"][((verdict == THROUGH) | is_missed) & was_live & (ranges < BLIND_ZONE)]

    is_refuted = is_missed | ((spots["is_refuted"] > 0) & ~was_hit)
    is_blind = ~was_hit & (ranges < np.where(in_arc, nearest - 1e-3, BLIND_ZONE))
    is_held = is_blind & ~is_refuted & (spots["seen_for"] >= LEAST_TO_HOLD) & (verdict != THROUGH)
    life = np.minimum(2 * spots["seen_for"], LONGEST_MEMORY)
    unseen_for = ~was_hit * (spots["unseen_for"] + np.where(is_held, dt * life / BLIND_MEMORY, dt))
    # When much of a thing goes, as a door that opens, the rest is not held for lack of a view.
    # Nor, once the robot is nearer, is the part that lies too near the frame to be seen through.
    if len(gone) and 3 * len(gone) >= is_held.sum():
        away = kd_tree(as_xy(gone)).query(as_xy(spots["place"]))[0]
        is_refuted |= (is_held | (~was_hit & (verdict != SHADOWED))) & (away < SAME_THING)
    spots["is_refuted"], spots["is_held"], spots["unseen_for"] = is_refuted, is_held, unseen_for
    spots["seen_for"] += dt * was_hit

    is_kept = (verdict != THROUGH) & (unseen_for < np.maximum(life, LEAST_RECORD))
    is_recalled = is_kept & (unseen_for < life) & (is_held | (verdict != PRESENT))
    return spots[is_kept], spots["place"][is_recalled]
