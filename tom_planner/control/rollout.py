"""Roll plans through the base's limits and lag. One kernel serves sampling and the safety filter.

A tree of plans has trunks and tails: at step k the plan of trunk a and tail b is

    base[k, :, b] + carry[k, :, b] · trunks[:, a]

With a course, a plan departs from pure pursuit of that course, which also brakes at its end and
there turns to its last heading. Its channels are a pace, a heading offset and care; then a lane and
the next, in metres to the left; and then, in metres along the course, where the lane changes, where
the robot rejoins the course, and the line at which the pace begins. A pace above 1 is bold: by that
share of its speed it exceeds what `separation.py` allows, as when it flees.

With no course, a plan is a wanted (linear, lateral, angular) velocity and a curvature, which adds a
turn in proportion to the speed.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tom_planner._native import kernel
from tom_planner.control import course as columns
from tom_planner.control.course import Course
from tom_planner.control.motion_models import TURNS_ON_THE_SPOT, Limits, Velocity
from tom_planner.control.pursuit import HEADING_GAIN, Pursuer, Steering
from tom_planner.control.separation import NOBODY, Separation
from tom_planner.frozen import quick_init
from tom_planner.types import Array

_LANE_AIM = 1.1, 0.5  # s at top speed, and the least in m, by which a lane is looked along
_NO_COURSE = np.zeros((columns.FIELDS, 0), np.float32)


class Start(NamedTuple):
    """The robot at the moment when the next command begins to act."""

    position: complex
    yaw: float
    velocity: Velocity
    command: Velocity  # the one before it
    delay: float = 0.0  # s from now
    lag: float = 0.0  # s: the time constant with which the velocity follows the command
    least_speed: float = 0.0  # m/s and rad/s to which the base answers
    least_turn: float = 0.0


class Tree(NamedTuple):
    trunks: Array  # f4[channel, trunk]
    base: Array  # f4[step, channel, tail]
    carry: Array


@quick_init
@dataclass(frozen=True)
class Motions:
    """Arrays are [step, motion], and motion = trunk · tails + tail. Poses include the start."""

    origin: complex
    steps: Array  # s
    points: Array  # complex, from `origin`
    headings: Array  # unit numbers
    commands: Array  # [(linear, lateral, angular), step, motion]
    speeds: Array
    delays: Array  # s: the time used, and the time still needed to reach the course's end
    off_course: Array  # m
    to_edges: Array  # [step, motion, (left, right)]: m to the widest lanes, with a course
    under_way: Array  # 1, falling to 0 soon after the course's end

    def command(self, motion: int) -> Velocity:
        return Velocity.rounded(self.commands[:, 0, motion])


def roll_out(
    tree: Tree,
    steps: Array,
    start: Start,
    limits: Limits,
    course: Course | None = None,
    aligned: float = 0.0,
    separation: Separation = NOBODY,
) -> Motions:
    """`aligned` is the error in radians that the turn at the course's end may leave."""
    settings = Steering(start.lag, start.least_speed, start.least_turn)
    if course is not None:
        gear, aligned = 1 - 2 * course.reverse, aligned if course.turns_at_end else 4.0
        lane_aim = max((_LANE_AIM[0] + start.lag) * limits.speed, _LANE_AIM[1])
        # A car steers by pure pursuit's arc alone: more gain would take it inside each bend.
        gain = HEADING_GAIN * (limits.curvature >= TURNS_ON_THE_SPOT)
        ending = course.stops, course.settle_radius, aligned
        settings = Steering(*settings[:3], gear, *ending, gain, lane_aim, *separation[1:])
    heading = cmath.rect(1, start.yaw)
    numbers = limits, heading, start.command, start.velocity, settings
    count = tree.trunks.shape[1] * tree.base.shape[2]
    poses = np.empty((2, len(steps) + 1, count), np.complex64)
    traces = np.empty((7, len(steps), count), np.float32)
    table = _NO_COURSE if course is None else course.table
    to_edges = np.empty((len(steps), count, 2), np.float32)
    scratch = np.empty((32, count), np.float32)
    _roll_out(*tree, steps, numbers, table, separation.walkers, poses, traces, to_edges, scratch)
    along = traces[:3], traces[3], traces[4], traces[5], to_edges, traces[6]
    return Motions(start.position, steps, poses[0], poses[1], *along)


@kernel(
    *("f4[channels, trunks]", "f4[steps, channels, tails]", "f4[steps, channels, tails]"),
    *("f4[steps]", "f4(30)", "f4[11, points]", "f4(walkers, 5)"),
    *("out c8[2, poses, motions]", "out f4[7, steps, motions]"),
    *("out f4[steps, motions, 2]", "out f4[32, motions]"),
)
def _roll_out(
    trunks: Array,
    base: Array,
    carry: Array,
    steps: Array,
    numbers: tuple[Limits, complex, Velocity, Velocity, Steering],
    table: Array,
    walkers: Sequence[tuple[complex, complex, float]],
    poses: Array,
    traces: Array,
    to_edges: Array,
    scratch: Array,
) -> None:
    (limits, heading, *first, how), count = numbers, traces.shape[2]
    points, headings = poses
    points[0], headings[0] = 0, heading
    command, velocity = (np.tile(np.array(each, np.float32)[:, None], count) for each in first)
    pursuit = Pursuer(table, limits, how, steps, count) if table.size else None
    traces[4:] = 0
    if pursuit:
        pursuit.locate(points[0], headings[0], velocity, 0.0)
    for k, dt in enumerate(steps.tolist()):
        plan = (base[k, :, None] + carry[k, :, None] * trunks[..., None]).reshape(-1, count)
        if pursuit:
            pursuit.heed(walkers, points[k], headings[k], velocity, float(steps[:k].sum()), dt)
        wanted = pursuit.steer(plan, velocity) if pursuit else plan[:3]
        command = _reachable(command, wanted, 0 if pursuit else plan[3], limits, dt)
        change = (command - velocity) * (-math.expm1(-dt / how.lag) if how.lag else 1)
        velocity = velocity + change
        # A long step stands for several commands, of which this is the last.
        linear, lateral, angular = velocity - change * (1 - steps[0] / dt) / 2
        half_turn = np.exp(0.5j * angular * dt)
        points[k + 1] = points[k] + (linear + 1j * lateral) * dt * headings[k] * half_turn
        headings[k + 1] = headings[k] * half_turn**2
        traces[:3, k], traces[3, k] = command, np.hypot(linear, lateral)
        if pursuit:
            traces[4:, k] = pursuit.locate(points[k + 1], headings[k + 1], velocity, dt)
            to_edges[k] = pursuit.to_edges


def _reachable(present: Array, wanted: Array, bend: Array | int, to: Limits, dt: float) -> Array:
    """`LimitedBase.reachable`, for many velocities at once."""
    tops = [[to.speed], [to.lateral_speed]]
    speeds = np.clip(wanted[:2], [[-to.reverse_speed], [-to.lateral_speed]], tops)
    accel, decel, now = to.accel * dt, to.decel * dt, present[:2]
    low = np.where(now > 0, np.maximum(now - decel, -accel), now - accel)
    high = np.where(now < 0, np.minimum(now + decel, accel), now + accel)
    linear, lateral = np.clip(speeds, low, high)
    angular = _within(wanted[2] + bend * linear, to.turn_rate)
    angular = present[2] + _within(angular - present[2], to.turn_accel * dt)
    if to.curvature < TURNS_ON_THE_SPOT:
        angular = _within(angular, np.abs(linear) * to.curvature)
    return np.array([linear, lateral, angular])


def _within(values: Array, limit: Array | float) -> Array:
    return np.clip(values, -limit, limit)
