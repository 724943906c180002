"""What a base can drive, as twists (along, across, turn), and what each costs in metres."""

import itertools
import math
from functools import lru_cache

import numpy as np

from tom_planner._native.poses import HEADINGS, chords
from tom_planner.control.reference import SPACING
from tom_planner.plane import wrap
from tom_planner.routing.body import Body
from tom_planner.routing.route import Gear, Route, spin
from tom_planner.types import Array, RobotState

SHORT, LONG = 0.1, 0.3  # m of a move among obstacles, and in the open
GEAR_COST = 1.0  # m for each stop

_STEERING_SPARE = 1.2  # times the least turning radius, which leaves some for corrections
_EASY_RADIUS = 0.6  # m: a bend that a base which can spin takes without stopping
_BEND_COST = 0.3  # m for each radian
_BACKING_COST = 2.5, 4.0  # least and most for a metre in reverse, where sensors seldom look
_SLIDING_COST = 1.3, 4.0
_SLIGHT_SPIN = 0.06  # rad, which is not worth a stop
_LONGEST_SLIDE = 2.5  # m
_HAIR = 1e-5  # rad of rounding, which must not make a full circle of no turn
_NOTCH = math.tau / HEADINGS


def turning_length(body: Body) -> float:
    """The metres that could be driven in the time of a radian's turn."""
    if body.spins:
        return min(max(body.limits.speed / body.limits.turn_rate, 0.3), 1.0)
    return _STEERING_SPARE * body.turning_radius


def gears_of(body: Body, twists: Array) -> Array:
    along, across = twists[..., 0], twists[..., 1]
    gears = np.where(along < 0, Gear.REVERSE, Gear.FORWARD)
    if body.limits.lateral_speed:
        sideways = np.where(across > 0, Gear.LEFT, Gear.RIGHT)
        gears = np.where(abs(across) > 1.2 * abs(along), sideways, gears)
    return np.where((along == 0) & (across == 0), Gear.SPIN, gears)


def costs_of(body: Body, twists: Array) -> Array:
    """About the metres that could be driven meanwhile. It is huge for what the base cannot do."""
    limits, along, turn = body.limits, twists[..., 0], abs(twists[..., 2])
    backing, sliding = (
        min(max(limits.speed / speed, least), most) if speed else 1e9
        for speed, (least, most) in (
            (limits.reverse_speed, _BACKING_COST),
            (limits.lateral_speed, _SLIDING_COST),
        )
    )
    length = np.hypot(np.where(along < 0, backing, 1) * along, sliding * twists[..., 1])
    return np.maximum(length, turn * turning_length(body) * body.spins) + _BEND_COST * turn


@lru_cache(maxsize=32)
def moves_of(body: Body) -> Array:
    """Rows of (along, across, turn, cost, gear, is long). The first two go ahead and back."""
    rows = []
    for step in (SHORT, LONG):
        if body.spins:
            turns = [_NOTCH, 3 * _NOTCH] if step == SHORT else [2 * _NOTCH, 6 * _NOTCH]
        else:
            sharpest = min(step / turning_length(body), 9 * _NOTCH)
            turns = [sharpest / 2, sharpest]
        signs = (1, -1) if body.limits.reverse_speed else (1,)
        bends = [0.0, *turns, *(-turn for turn in turns)]
        twists = [(sign * step, 0.0, turn) for turn in bends for sign in signs]
        if body.spins:
            twists += [(0.0, 0.0, sign * turns[0]) for sign in (1, -1)]
        if body.limits.lateral_speed:
            sides = np.radians([90, -90, 30, -30] if step == SHORT else [90, -90])
            twists += [(step * math.cos(side), step * math.sin(side), 0.0) for side in sides]
        rows += [(*twist, step == LONG) for twist in twists]
    table = np.array(rows)
    return np.column_stack(
        [table[:, :3], costs_of(body, table), gears_of(body, table), table[:, 3]]
    )


def slides_sooner(
    body: Body, yaw: float, way: Array, length: float, goal_yaw: float | None
) -> bool:
    """Whether an omnidirectional base ends a short way sooner without turning to face along it."""
    if length > _LONGEST_SLIDE:
        return False
    sides = way - yaw
    steps = np.column_stack([np.cos(sides), np.sin(sides), 0 * sides])
    turns = abs(wrap(sides[0])) + (0.0 if goal_yaw is None else abs(wrap(goal_yaw - way[-1])))
    facing = length + turns * (turning_length(body) + _BEND_COST) + 0.5
    return bool(length * costs_of(body, steps).mean() <= facing)


def shots(body: Body, points: Array, yaws: Array, goals: Array, goal_yaws: Array | None) -> Array:
    """Twists [pose, curve, 3, 3] that lead from each pose just to its goal; NaN where none does.

    Each is an arc, a line and an arc (Dubins, 1957), forwards or backwards. An arc of no radius is
    a spin. An omnidirectional base may also slide there, turning before, meanwhile or after.
    """
    has_yaw, goal_yaws = goal_yaws is not None, yaws if goal_yaws is None else goal_yaws
    sign, first_side, first_radius, last_side, last_radius = _words(body, has_yaw)
    begin, end = (each[:, None] + math.pi * (sign < 0) for each in (yaws, goal_yaws))
    first, last = first_side * first_radius, last_side * last_radius
    offsets = (goals - points)[:, None]
    between = offsets + 1j * (last * np.exp(1j * end) - first * np.exp(1j * begin))
    with np.errstate(invalid="ignore"):
        line = np.sqrt(abs(between) ** 2 - (last - first) ** 2)
        heading = np.angle(between) - np.arctan2(last - first, line)
        first_turn = np.maximum((first_side * (heading - begin) + _HAIR) % math.tau - _HAIR, 0)
        last_turn = (
            np.maximum((last_side * (end - heading) + _HAIR) % math.tau - _HAIR, 0) * has_yaw
        )
    curves = np.zeros((*line.shape, 3, 3))
    curves[..., 0, 0], curves[..., 0, 2] = sign * first_radius * first_turn, first_side * first_turn
    curves[..., 1, 0] = sign * line
    curves[..., 2, 0], curves[..., 2, 2] = sign * last_radius * last_turn, last_side * last_turn
    if not body.limits.lateral_speed:
        return curves
    slides = np.zeros((len(points), 3, 3, 3))
    slides[:, range(3), range(3), 2] = wrap(goal_yaws - yaws)[:, None]
    before, meanwhile = slides[..., 0, 2], slides[..., 1, 2]
    slide = offsets * np.exp(-1j * (yaws[:, None] + before + meanwhile / 2))
    slide /= np.sinc(meanwhile / math.tau)
    slides[..., 1, 0], slides[..., 1, 1] = slide.real, slide.imag
    return np.concatenate([curves, slides], axis=1)


@lru_cache(maxsize=32)
def _words(body: Body, ends_with_arc: bool) -> Array:
    radii = (0.0, _EASY_RADIUS) if body.spins else (turning_length(body),)
    arcs = list(itertools.product((1, -1), radii))
    signs = (1, -1) if body.limits.reverse_speed else (1,)
    words = itertools.product(signs, arcs, arcs if ends_with_arc else [(1, 0.0)])
    return np.array([(sign, *first, *last) for sign, first, last in words], float).T


def direct_route(body: Body, start: RobotState, goal: complex, yaw: float | None) -> Route | None:
    """The best shot, unless it winds so much that a manoeuvre may be better."""
    point, goal_yaws = complex(start.x, start.y), None if yaw is None else np.array([yaw])
    curves = shots(body, np.array([point]), np.array([start.yaw]), np.array([goal]), goal_yaws)[0]
    stops = (gears_of(body, curves) == Gear.SPIN) & (abs(curves[..., 2]) > _SLIGHT_SPIN)
    costs = (costs_of(body, curves) + GEAR_COST * stops).sum(axis=1)
    costs[np.isnan(costs)] = math.inf
    if costs.min() > 1.2 * abs(goal - point) + GEAR_COST:
        return None
    return driven(body, point, start.yaw, curves[costs.argmin()])


def driven(body: Body, point: complex, yaw: float, twists: Array) -> Route:
    """The route that these twists[N, 3] make from a pose."""
    twists = twists[abs(twists).sum(axis=1) > 1e-6]
    gears = gears_of(body, twists)
    points, yaws, shifts = [np.array([point])], [np.array([yaw])], [np.zeros(1, np.int8)]
    cuts = np.flatnonzero(np.diff(gears, prepend=-1))
    for gear, leg in zip(gears[cuts], np.split(twists, cuts)[1:], strict=True):
        if gear == Gear.SPIN:
            turn = float(leg[:, 2].sum())
            ends, yaw = spin(yaw, turn * (abs(turn) > _SLIGHT_SPIN)), yaw + turn
            places = np.full(len(ends), point)
        else:
            counts = np.maximum(np.hypot(leg[:, 0], leg[:, 1]) / SPACING, abs(leg[:, 2]) / 0.3)
            counts = np.ceil(counts - 1e-9).astype(int)
            steps = (leg / counts[:, None]).repeat(counts, axis=0)
            ends = yaw + steps[:, 2].cumsum()
            places = point + (np.exp(1j * (ends - steps[:, 2])) * chords(steps)).cumsum()
            point, yaw = places[-1], ends[-1]
        points.append(places)
        yaws.append(ends)
        shifts.append(np.full(len(ends), gear, np.int8))
    return Route(np.concatenate(points), np.concatenate(yaws), np.concatenate(shifts))
