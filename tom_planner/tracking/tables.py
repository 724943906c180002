"""The rows of numbers that the tracker shares with its kernel. Points are complex numbers."""

import numpy as np

from tom_planner.types import Array


def row_type(**fields: object) -> np.dtype:
    return np.dtype(list(fields.items()))


def width(row: np.dtype) -> int:
    """How many numbers a row holds."""
    return row.itemsize // 8


def rows_of(table: Array, row: np.dtype) -> Array:
    """A view of table[..., width] with named fields."""
    return table.view(row)[..., 0]


# Names and groups are numbered from 1. Zero is none, as it is for a velocity and a radius.
DETECTION = row_type(position=complex, velocity=complex, name=float, radius=float, group=float)

MODE = row_type(position=complex, velocity=complex, weight=float, pp=float, pv=float, vv=float)

RECORD = row_type(
    key=float,
    name=float,
    radius=float,
    group=float,
    born=float,
    hits=float,
    seen_at=float,
    gap=float,  # the time between the last two detections
    doubted_at=float,
    missed_for=float,  # s since the last detection for which it should have been in view
    held_at=float,  # when the detector or the laser last placed it
    touched_at=float,
    is_measured=float,  # in this step
    seen=complex,  # the last detection
    step=complex,  # the motion between the last two
    drift=complex,  # recent motion that the given velocities do not account for
    usual=complex,  # the velocity over the last second or so
    touched=complex,  # where the laser last found it
    modes=(MODE, 3),
)

TOTALS = row_type(
    count=float,  # of the records in use
    next_key=float,
    variance=float,  # of a detection along one axis
    noise_samples=float,
    disagreement=float,  # the recent share of given velocities that were wrong
    period=float,  # between two looks
)

ESTIMATE = row_type(
    **dict.fromkeys(("position", "velocity", "seen", "usual"), complex),
    **dict.fromkeys(("key", "name", "radius", "group", "velocity_std", "position_std"), float),
    **dict.fromkeys(("age", "seen_at", "is_measured", "is_confirmed", "is_doubtful"), float),
)

POSE = row_type(place=complex, yaw=float, turn_rate=float, time=float)  # of a laser, at one scan

# Where a laser has given returns: from and to what range, and how many turns to either side of
# straight ahead and of straight behind.
REACH = row_type(nearest=float, farthest=float, ahead=float, behind=float)

BODY = row_type(place=complex, radius=float, is_person=float)

SPOT = row_type(
    place=complex,
    scanner=float,
    born=float,
    blind_below=float,  # the laser's nearest range, as it was known at the last hit
    seen_for=float,
    unseen_for=float,
    is_refuted=float,  # it was missing where the laser would have seen it
    is_held=float,  # it lies where the laser cannot see
)

CLUSTER = row_type(centre=complex, radius=float)
