"""Speed follows room: how fast each part of the reference may be driven, before anyone is met."""

import math
from typing import NamedTuple

import numpy as np

from tom_planner.control.course import Course, Pursuit, course_table
from tom_planner.control.footprint import Footprint
from tom_planner.control.motion_models import TURNS_ON_THE_SPOT, Limits
from tom_planner.control.reference import Reference
from tom_planner.control.rollout import Start
from tom_planner.control.safety_filter import WALL_MARGIN
from tom_planner.control.weights import Weights
from tom_planner.maps.floor import Floor
from tom_planner.types import Array

_ROOM = 1.1  # m beside the robot, beyond which more changes nothing
_GENTLE = 0.7  # share of the braking limit that the profile counts on
_LATE = 0.25  # share of the latency that adds to the room needed
_SLOWEST = 0.15  # m/s, in the tightest place
_PATH_CUT = 0.12  # m by which a bend of a given path, or of a car's route, may be cut
_PATH_TURN = 0.7  # share of the top turn rate that its bends take, so as not to swing wide
_PATH_AIM = 1.5  # s at top speed, and at least as many metres: the longest look-ahead there


class Ending(NamedTuple):
    radius: float  # m from the last point, within which the robot only brakes and turns
    yaw: float | None  # to which it turns


def course_for(
    reference: Reference,
    ending: Ending,
    start: Start,
    footprint: Footprint,
    floor: Floor,
    blind_spots: Array,
    limits: Limits,
    weights: Weights,
) -> Course:
    points, yaws, slowest = reference.points, reference.yaws, max(_SLOWEST, start.least_speed)
    room = footprint.wall_gaps(floor, points, np.exp(1j * yaws), _ROOM)
    reaction = weights.narrow_reaction + _LATE * (start.delay + start.lag)
    speeds = np.maximum((room - WALL_MARGIN) / reaction, slowest)
    speeds[room >= _ROOM - 1e-3] = limits.speed
    if len(blind_spots):
        sight = np.abs(points[:, None] - blind_spots).min(axis=1) - footprint.half_width
        sighted = weights.blind_speed + weights.speed_for_sight * np.maximum(sight, 0)
        speeds = np.minimum(speeds, sighted)
    top = limits.reverse_speed if reference.reverse else limits.speed
    speeds = np.minimum(np.minimum(speeds, reference.speed_limits), top)

    how = Pursuit(
        turn_rate=weights.cornering * limits.turn_rate,
        decel=_GENTLE * limits.decel,
        slowest=slowest,
    )
    if reference.leeway < math.inf or limits.curvature < TURNS_ON_THE_SPOT:
        aim = _PATH_AIM * max(limits.speed, 1)
        how = how._replace(turn_rate=limits.turn_rate, widest_cut=_PATH_CUT, farthest_aim=aim)
    if reference.leeway < math.inf:
        how = how._replace(turn_rate=_PATH_TURN * limits.turn_rate)
    if ending.yaw is not None:
        yaws = np.append(yaws[:-1], ending.yaw)
    table = course_table(points - start.position, yaws, room, speeds, how)
    turns = ending.yaw is not None
    return Course(table, reference.reverse, reference.stops, ending.radius, turns, reference.leeway)
