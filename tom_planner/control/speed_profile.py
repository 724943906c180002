"""Speed follows room: how fast each part of the reference may be driven, before anyone is met."""

import math
from typing import NamedTuple

import numpy as np

from tom_planner._native import kernel
from tom_planner.control.course import Course, Pursuit, course_table
from tom_planner.control.footprint import Footprint
from tom_planner.control.lanes import narrow_lanes
from tom_planner.control.motion_models import TURNS_ON_THE_SPOT, Limits
from tom_planner.control.reference import SPACING, Reference
from tom_planner.control.rollout import Start
from tom_planner.control.safety_filter import WALL_MARGIN
from tom_planner.control.weights import Weights
from tom_planner.maps.floor import Floor
from tom_planner.types import Array

_ROOM = 1.35  # m beside the robot, beyond which more changes nothing
_BESIDE = 0.12  # m more than its least distance, within which a blind spot is being passed
_COMPANY = 7.0  # m within which a person may be a reason to leave a given path
_GENTLE = 0.7  # share of the braking limit that the profile counts on
_LATE = 0.25  # share of the latency that adds to the room needed
_SLOWEST = 0.15  # m/s, in the tightest place
_PATH_CUT = 0.12  # m by which a bend of a given path, or of a car's route, may be cut
_PATH_TURN = 0.7  # share of the top turn rate that its bends take, so as not to swing wide
_PATH_AIM = 1.5  # s at top speed, and at least as many metres: the longest look-ahead there


class Ending(NamedTuple):
    radius: float  # m from the last point, within which the robot only brakes and turns
    yaw: float | None  # to which it turns


class View(NamedTuple):
    floor: Floor
    blind_spots: Array  # complex
    age: float  # s by which the detections are old
    people: Array  # complex


class _Pace(NamedTuple):
    """The kernel reads the fields in this order."""

    margin: float  # m to walls
    reaction: float  # s: the room needed for each m/s
    open_room: float  # m from which it may go at `speed`
    speed: float
    top: float  # m/s in this gear
    slowest: float
    blind_reaction: float  # s until the brakes act on someone who steps out
    blind_pace: float
    blind_room: float
    decel: float
    lag: float


def course_for(
    reference: Reference,
    ending: Ending,
    start: Start,
    footprint: Footprint,
    view: View,
    limits: Limits,
    weights: Weights,
) -> Course:
    points, yaws, slowest = reference.points, reference.yaws, max(_SLOWEST, start.least_speed)
    if view.floor.is_empty:
        room = np.full(len(points), _ROOM, np.float32)
    else:
        room = footprint.wall_gaps(view.floor, points, np.exp(1j * yaws), _ROOM)
    late, top = start.delay + start.lag, limits.reverse_speed if reference.reverse else limits.speed
    walls = WALL_MARGIN, weights.narrow_reaction + _LATE * late, _ROOM - 1e-3
    blind = late + view.age + weights.noticing, weights.blind_pace, weights.blind_room
    pace = _Pace(*walls, limits.speed, top, slowest, *blind, limits.decel, start.lag)
    speeds = np.empty_like(room)
    narrow = _allow_speeds(points, room, reference.speed_limits, view.blind_spots, pace, speeds)

    how = Pursuit(
        turn_rate=weights.cornering * limits.turn_rate,
        decel=_GENTLE * limits.decel,
        slowest=slowest,
    )
    is_given = reference.leeway < math.inf
    if is_given or limits.curvature < TURNS_ON_THE_SPOT:
        aim = _PATH_AIM * max(limits.speed, 1)
        how = how._replace(turn_rate=limits.turn_rate, widest_cut=_PATH_CUT, farthest_aim=aim)
    if is_given:
        how = how._replace(turn_rate=_PATH_TURN * limits.turn_rate)
    if ending.yaw is not None:
        yaws = yaws.copy()
        yaws[-1] = ending.yaw
    table = course_table(points, start.position, yaws, room, speeds, how)
    if narrow:
        narrow_lanes(view.floor, points, table, footprint.half_width + weights.lane_gap)
    is_alone = is_given and not (np.abs(view.people - start.position) < _COMPANY).any()
    stop = reference.stops, ending.radius, ending.yaw is not None
    return Course(table, reference.reverse, *stop, reference.leeway, is_alone, view.blind_spots)


@kernel("c16[points]", "f4[points]", "f8[points]", "c16[spots]", "f8(11)", "out f4[points]")
def _allow_speeds(
    points: Array, room: Array, limits: Array, spots: Array, pace: _Pace, speeds: Array
) -> int:
    """Says how many of the points lie near a wall."""
    is_open = room >= np.float32(pace.open_room)
    speeds[:] = np.where(is_open, pace.speed, (room - pace.margin) / pace.reaction)
    for spot in spots.tolist():
        _slow_before(spot, points, speeds, pace)
    speeds[:] = np.minimum(np.minimum(np.maximum(speeds, pace.slowest), limits), pace.top)
    return int(np.count_nonzero(~is_open))


def _slow_before(spot: complex, points: Array, speeds: Array, pace: _Pace) -> None:
    """Lower `speeds` so that the robot can stop for a walker who crosses just behind the spot.

    One who is on a collision course comes into view at least a / u before they reach the route, if
    it passes the spot at a distance a. After the reaction time T, the speed v must satisfy
    v² / (2 decel) ≤ blind_room + (a / u - T) v.
    """
    apart = np.abs(points - spot)
    abreast = int(apart.argmin())
    if not abreast and (len(points) < 2 or apart[1] - apart[0] > SPACING / 5):
        return  # it lies behind
    spare = float(apart[abreast]) / pace.blind_pace - pace.blind_reaction
    speed = pace.decel * (spare + math.sqrt(spare**2 + 2 * pace.blind_room / pace.decel))
    first = int((apart < apart[abreast] + _BESIDE).argmax())
    zone = speeds[max(first - round(pace.lag * pace.speed / SPACING), 0) : abreast + 1]
    np.minimum(zone, speed, out=zone)
