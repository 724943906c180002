"""The reference, made ready for pure pursuit: where to aim from each point, and how fast to go."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tom_planner._native import kernel
from tom_planner.control.reference import SPACING
from tom_planner.frozen import quick_init
from tom_planner.types import Array

X, Y, TANGENT_X, TANGENT_Y, FACING_X, FACING_Y, AIM, SPEED, TIME_LEFT, LEFT, RIGHT = range(11)
FIELDS = 11
ANY_LANE = 9.0  # m to the left or right


class Pursuit(NamedTuple):
    """The kernel reads the fields in this order."""

    spacing: float = SPACING
    turn_rate: float = 1.0  # rad/s that bends may take
    decel: float = 1.0  # m/s² at which to slow down for what lies ahead
    nearest_aim: float = 0.35  # m
    farthest_aim: float = 4.0  # m
    aim_for_room: float = 3.5  # m of look-ahead for each metre beside the robot
    cut_for_room: float = 0.45  # share of that room by which a bend may be cut
    widest_cut: float = 0.5  # m
    slowest: float = 0.15  # m/s, in the tightest place


@quick_init
@dataclass(frozen=True)
class Course:
    """In the map's axes, from where the rollouts start."""

    table: Array  # f4[FIELDS, point]
    reverse: bool
    stops: bool
    settle_radius: float  # m from the end, within which the robot only brakes and turns
    turns_at_end: bool  # to face as the last point does
    leeway: float
    is_alone: bool = False  # nobody is near enough to be a reason to leave it
    blind_spots: Array = field(default_factory=lambda: np.empty(0, complex))  # complex


def course_table(
    points: Array, origin: complex, yaws: Array, room: Array, speeds: Array, how: Pursuit
) -> Array:
    """`room` is the gap to the walls at each of the complex points, and `speeds` the limit."""
    table = np.empty((FIELDS, len(points)), np.float32)
    _lay_course(points, origin, yaws, room, speeds, how, table)
    return table


@kernel(
    *("c16[points]", "complex", "f8[points]", "f4[points]", "f4[points]", "f4(9)"),
    "out f4[11, points]",
)
def _lay_course(
    places: Array,
    origin: complex,
    yaws: Array,
    room: Array,
    speeds: Array,
    how: Pursuit,
    table: Array,
) -> None:
    table[X], table[Y], table[SPEED] = (places - origin).real, (places - origin).imag, speeds
    table[FACING_X], table[FACING_Y], table[LEFT:] = np.cos(yaws), np.sin(yaws), ANY_LANE
    points, index, count = table[X] + 1j * table[Y], np.arange(len(room)), len(room)
    steps = np.diff(points) if count > 1 else table[FACING_X] + 1j * table[FACING_Y]
    tangents = (steps / (np.abs(steps) + 1e-9))[np.minimum(index, len(steps) - 1)]
    table[TANGENT_X], table[TANGENT_Y] = tangents.real, tangents.imag

    # The aim is the farthest point to which the chord stays near all the points on the way.
    room = np.maximum(room, 0)
    nearest, farthest = (
        round(_single(aim) / _single(how.spacing)) for aim in (how.nearest_aim, how.farthest_aim)
    )
    ahead = np.minimum(index[:, None] + np.arange(1, farthest + 1), count - 1)
    chords = (points[ahead] - points[:, None]) * tangents[:, None].conj()
    along = np.maximum(chords.real, 1e-4)
    slope = chords.imag / along
    slack = np.minimum(how.cut_for_room * room, how.widest_cut)[ahead] / along
    lowest = np.maximum.accumulate(slope - slack, axis=1)
    highest = np.minimum.accumulate(slope + slack, axis=1)
    is_near = (lowest <= slope) & (slope <= highest) & (chords.real > 0)
    reach = np.logical_and.accumulate(is_near, axis=1).sum(axis=1)
    reach = np.minimum(reach, nearest + (how.aim_for_room * room / how.spacing).astype(int))
    aims = np.minimum(index + np.maximum(reach, nearest), count - 1)
    table[AIM] = aims = np.minimum.accumulate(aims[::-1])[::-1]

    chords = (points[aims] - points) * tangents.conj()
    lengths = np.maximum(np.abs(chords), how.nearest_aim)
    bend = np.where(chords.real < 0, lengths, np.abs(chords.imag))
    turning = np.maximum(how.turn_rate * lengths**2 / (2 * bend + 1e-6), how.slowest)
    braking = 2 * how.decel * how.spacing * index
    squares = np.minimum(table[SPEED], turning) ** 2 + braking
    table[SPEED] = np.sqrt(np.maximum(np.minimum.accumulate(squares[::-1])[::-1] - braking, 1e-4))
    times = np.append(np.abs(np.diff(points)) / table[SPEED, :-1], 0)
    table[TIME_LEFT] = times[::-1].cumsum()[::-1]


def _single(number: float) -> float:
    return float(np.float32(number))
