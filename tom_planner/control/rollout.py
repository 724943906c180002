"""Roll plans through the base's limits and lag. One kernel serves sampling and the safety filter.

A tree of plans has trunks and tails: at step k the plan of trunk a and tail b is

    base[k, :, b] + carry[k, :, b] · trunks[:, a]

With a course, a plan is (pace, heading offset, hold, care) about pure pursuit of that course, which
also brakes at its end and there turns to its last heading. While the hold is 1 the robot keeps to the
tail's way. With no course, a plan is a wanted (linear, lateral, angular) velocity and a curvature,
which adds a turn in proportion to the speed.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tom_planner._native import kernel
from tom_planner.control import course as columns
from tom_planner.control.course import Course
from tom_planner.control.motion_models import TURNS_ON_THE_SPOT, Limits, Velocity
from tom_planner.control.reference import SPACING
from tom_planner.types import Array

_HEADING_GAIN = 2.5  # 1/s
_LANE_AIM = 1.1, 0.5  # s at top speed, and the least in m, by which a lane is looked along
_GENTLE_BRAKING = 0.95  # share of the limit, which leaves some in hand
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
    # f4[5, tail]: a lane, in metres to the left of the course, and the next. Then, in metres along
    # it, where the lane changes, where the robot rejoins the course, and where the pace begins.
    ways: Array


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
    under_way: Array  # 1, falling to 0 at the course's end

    def command(self, motion: int) -> Velocity:
        return Velocity.rounded(self.commands[:, 0, motion])


class _Settings(NamedTuple):
    """The kernel reads these in this order, after the limits, the heading and the velocities."""

    lag: float
    least_speed: float
    least_turn: float
    gear: float = 1.0
    stops: float = 0.0
    settle_radius: float = 0.0
    aligned: float = math.inf  # rad of error at which the last turn ends
    gain: float = _HEADING_GAIN
    braking: float = _GENTLE_BRAKING
    spacing: float = SPACING
    lane_aim: float = 1.0


def roll_out(
    tree: Tree,
    steps: Array,
    start: Start,
    limits: Limits,
    course: Course | None = None,
    aligned: float = 0.0,
) -> Motions:
    """`aligned` is the error in radians that the turn at the course's end may leave."""
    settings = _Settings(start.lag, start.least_speed, start.least_turn)
    if course is not None:
        gear, aligned = 1 - 2 * course.reverse, aligned if course.turns_at_end else 4.0
        settings = _Settings(*settings[:3], gear, course.stops, course.settle_radius, aligned)
        lane_aim = max((_LANE_AIM[0] + start.lag) * limits.speed, _LANE_AIM[1])
        # A car steers by pure pursuit's arc alone: more gain would take it inside each bend.
        gain = _HEADING_GAIN * (limits.curvature >= TURNS_ON_THE_SPOT)
        settings = settings._replace(lane_aim=lane_aim, gain=gain)
    heading = math.cos(start.yaw), math.sin(start.yaw)
    numbers = np.array((*limits, *heading, *start.command, *start.velocity, *settings), np.float32)
    count = tree.trunks.shape[1] * tree.base.shape[2]
    poses = np.empty((2, len(steps) + 1, count, 2), np.float32)
    traces = np.empty((7, len(steps), count), np.float32)
    table = _NO_COURSE if course is None else course.table
    _roll_out(*tree, steps, numbers, table, poses, traces, np.empty((28, count), np.float32))
    points, headings = poses.view(np.complex64)[..., 0]
    return Motions(start.position, steps, points, headings, traces[:3], *traces[3:])


@kernel(
    *("f4[4, trunks]", "f4[steps, 4, tails]", "f4[steps, 4, tails]"),
    *("f4[5, tails]", "f4[steps]", "f4[27]", "f4[9, points]"),
    *("out f4[2, poses, motions, 2]", "out f4[7, steps, motions]", "out f4[28, motions]"),
)
def _roll_out(
    trunks: Array,
    base: Array,
    carry: Array,
    ways: Array,
    steps: Array,
    numbers: Array,
    table: Array,
    poses: Array,
    traces: Array,
    scratch: Array,
) -> None:
    values = numbers.tolist()
    limits, how, count = Limits(*values[:8]), _Settings(*values[16:]), traces.shape[2]
    points, headings = poses.view(np.complex64)[..., 0]
    points[0], headings[0] = 0, complex(*values[8:10])
    command, velocity = (np.tile(numbers[at : at + 3, None], count) for at in (10, 13))
    pursuit = _Pursuit(table, limits, how, steps, count) if table.size else None
    traces[4:] = 0
    if pursuit:
        pursuit.locate(points[0], headings[0], velocity, 0.0)
    for k, dt in enumerate(steps.tolist()):
        plan = (base[k, :, None] + carry[k, :, None] * trunks[..., None]).reshape(-1, count)
        wanted = (
            pursuit.steer(plan, np.tile(ways, trunks.shape[1]), velocity) if pursuit else plan[:3]
        )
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


class _Pursuit:
    """Each motion's place on the course, and the velocity that pure pursuit wants there."""

    def __init__(self, table: Array, limits: Limits, how: _Settings, steps: Array, count: int):
        self._table, self._limits, self._how = table, limits, how
        self._period, self._step = float(steps[0]), float(steps[-1])
        self._points, self._tangents, self._facings = table[0:6:2] + 1j * table[1:6:2]
        self._place, self._elapsed = np.zeros(count), np.zeros(count)
        self._under_way = np.ones(count)

    def locate(self, point: Array, heading: Array, velocity: Array, dt: float) -> list[Array]:
        how, limits, table, last = self._how, self._limits, self._table, len(self._points) - 1
        is_car, is_omni = limits.curvature < TURNS_ON_THE_SPOT, limits.lateral_speed > 0
        here = (self._place + 0.5).astype(int)
        offset = (point - self._points[here]) * self._tangents[here].conj()
        self._aside, self._normal = offset.imag, 1j * self._tangents[here] * heading.conj()
        place = np.clip(here + offset.real / how.spacing, self._place, last)
        here = (place + 0.5).astype(int)
        # From beside the course the aim is nearer, so as to be on it before it narrows.
        aim = table[columns.AIM, here] - np.minimum(np.abs(offset.imag), 1) / how.spacing
        aim = (np.minimum(np.maximum(aim, here + 2), last) + 0.5).astype(int)
        aim = np.where(table[columns.AIM, here] == last, last, aim)
        towards = self._points[aim] - point
        distance = np.abs(towards)
        self._place = np.maximum(place, aim - 1.3 * distance / how.spacing)
        left = distance + (last - aim) * how.spacing
        if is_car:  # it cannot turn to a near point, and so aims along the last arc beyond the end
            along = np.maximum((towards * self._tangents[aim].conj()).real, 0)
            left = np.where((aim == last) & (distance < 0.5), along, left)
            near_end, further = max(last - 3, 0), (aim == last) * np.maximum(0.5 - along, 0)
            turn = (self._facings[last] * self._facings[near_end].conj()).imag
            half_bend = turn / (2 * abs(self._points[last] - self._points[near_end]) + 0.01)
            towards = towards + self._tangents[aim] * further * (1 + 1j * half_bend * further)
        self._distance = np.abs(towards)
        self._bearing = towards * heading.conj() / (self._distance + 1e-6)
        self._is_settled = (left < how.settle_radius) & bool(how.stops)
        self._facing = self._facings[np.where(self._is_settled, last, here)] * heading.conj()

        top = table[columns.SPEED, here]
        slowness = (table[columns.TIME_LEFT, here] - table[columns.TIME_LEFT, aim]) + 1e-3 / top
        slowness /= (aim - here) * how.spacing + 1e-3
        if how.stops:
            decel = how.braking * limits.decel
            late = decel * (how.lag + self._period / 2)
            stoppable = np.sqrt(late**2 + 2 * decel * left) - late
            top = np.minimum(top, np.maximum(stoppable, how.least_speed))
        self._top = top
        closing = (self._bearing.conj() * (velocity[0] + 1j * velocity[1])).real
        starting = np.maximum(top - closing, 0) ** 2 / (2 * limits.accel * (top + 1e-3))
        turning = (1 - how.gear * self._bearing.real) * (not is_omni) / limits.turn_rate
        driving = table[columns.TIME_LEFT, aim] + np.minimum(distance, left) * slowness
        aligning = np.maximum(np.abs(_angle(self._facing)) - how.aligned, 0) / limits.turn_rate
        last_turn = 0 if how.aligned > math.pi else math.pi / limits.turn_rate
        needed = np.where(self._is_settled, aligning, driving + starting + turning + last_turn)
        self._elapsed += self._under_way * dt
        self._under_way = np.minimum(needed / 0.3, 1)
        return [self._elapsed + needed, np.abs(offset.imag), self._under_way]

    def steer(self, plan: Array, ways: Array, velocity: Array) -> Array:
        how, limits = self._how, self._limits
        is_car, is_omni = limits.curvature < TURNS_ON_THE_SPOT, limits.lateral_speed > 0
        pace = np.clip(plan[0], -1, 1)
        first, second, *marks = ways
        changes, rejoins, line = marks - self._place * how.spacing
        lane = second + (first - second) * np.clip(3 * changes / how.lane_aim, 0, 1)
        hold = plan[2] * np.clip(3 * rejoins / how.lane_aim, 0, 1)
        pull = (lane - self._aside) * np.maximum(self._distance / how.lane_aim - 1, 0)
        aim = self._bearing * self._distance + self._normal * hold * (lane + pull)
        nearness = np.minimum(1 / (np.abs(aim) + 1e-6), 4)
        bearing = aim / (np.abs(aim) + 1e-6) * ((1 + 0.25j * plan[1]) / (1 - 0.25j * plan[1])) ** 2
        speed = pace * np.where(pace < 0, np.minimum(self._top, limits.reverse_speed), self._top)
        decel, before = 0.7 * limits.decel, plan[2] * np.maximum(line, 0)
        late = decel * (how.lag + self._step / 2)
        early = np.minimum(np.sqrt(late**2 + 2 * decel * before) - late, self._top)
        speed = np.where(before > 0, np.maximum(speed, early), speed)
        least = np.minimum(how.least_speed, self._top)
        speed = np.where(pace > 0.3, np.maximum(speed, least), speed) * ~self._is_settled
        if is_omni:
            move, error = speed * bearing, _angle(self._facing)
            most = np.where(move.real < 0, limits.reverse_speed, limits.speed) + 1e-6
            excess = np.maximum(np.abs(move.real) / most, np.abs(move.imag) / limits.lateral_speed)
            move = move / np.maximum(excess, 1)
        else:
            ahead = bearing * how.gear
            # With care, the nearer the aim, the better it must face it before it drives on.
            share = 1 - (1 - ahead.real) * (0.5 + plan[3] * (0.3 + nearness**2))
            share = np.where(pace < 0, 1, np.maximum(share, 0.5 * is_car))
            move = how.gear * speed * share + 0j
            error = _angle(np.where(self._is_settled, self._facing, ahead))
        error = error - velocity[2] * how.lag
        gain = np.maximum(how.gain, 2 * np.abs(velocity[0]) * nearness)
        turn = np.minimum(gain, 0.9 / (self._step + how.lag / 2)) * np.abs(error)
        turn = np.minimum(turn, np.sqrt(limits.turn_accel * np.abs(error)))
        must_turn = self._is_settled | (np.abs(error) > 0.15)
        turn = np.where(must_turn, np.maximum(turn, how.least_turn), turn)
        ending = np.maximum(pace, 0) * (np.abs(error) > how.aligned)
        turn = np.copysign(turn, error) * np.where(self._is_settled, ending, 1)
        return np.array([move.real, move.imag, turn])


def _angle(direction: Array) -> Array:
    """Near enough the angle of a unit number, with no trigonometry."""
    return np.copysign(np.abs(direction - 1) * (1.2 - 0.2 * direction.real), direction.imag)


def _within(values: Array, limit: Array | float) -> Array:
    return np.clip(values, -limit, limit)
