"""A path that the user gave: where the robot joins it, and how the base drives each leg."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from tom_planner.control.reference import SPACING
from tom_planner.errors import InputError
from tom_planner.plane import as_complex, as_xy, wrap
from tom_planner.routing import polyline
from tom_planner.routing.body import Body
from tom_planner.routing.route import Gear, Route, spin, tangents
from tom_planner.types import Array

MAX_ROUTE = 10_000.0  # m

_SPAN = 2  # points to either side from which a direction is taken, so that a grid's steps vanish
_CUSP = math.radians(125)  # of turning at one point
_SHORT_LEG = 2.0  # m, which a base that could turn round would rather reverse
_SLIGHT_TURN = 0.5  # rad at a stop, which needs no spin of its own
_FULLY_ROUNDED = 0.4  # m of allowed deviation from which a right angle is cut by all of 0.1 m
_ON_PATH = 1.0  # m
_SAME_PLACE = 0.3  # m between the points of two versions of a path


def read_path(points: ArrayLike) -> Array:
    """Complex points `SPACING` apart."""
    try:
        path = np.asarray(points, float)
    except (TypeError, ValueError):
        path = np.empty(0)
    if path.ndim != 2 or path.shape[1] != 2 or not len(path) or not np.isfinite(path).all():
        raise InputError("a route must be one or more finite points (x, y)")
    if not polyline.lengths(path)[-1] <= MAX_ROUTE:
        raise InputError(f"the route is longer than the limit of {MAX_ROUTE:.0f} m")
    return as_complex(polyline.resample(path, SPACING))


def agree_up_to(old: Array, new: Array, index: int) -> bool:
    """Whether two paths are one as far as that point, so that progress along one holds for both."""
    if index >= len(new):
        return False
    return bool(abs(old[: index + 1] - new[: index + 1]).max() < _SAME_PLACE)


def joining_index(path: Array, place: complex) -> int:
    """Where the path first stops coming nearer, unless the robot is plainly on a later part."""
    away = abs(path - place)
    receding = away > np.minimum.accumulate(away) + SPACING / 2
    first = int(away[: int(receding.argmax()) or len(away)].argmin())
    if away.min() > _ON_PATH or away[first] <= away.min() + _ON_PATH:
        return first
    later = int((away <= away.min() + SPACING).argmax())
    return later + int(away[later : later + 10].argmin())


def lay_out(
    path: Array,
    body: Body,
    yaw: float,
    goal_yaw: float | None,
    clearance: Callable[[Array], Array],
    deviation: float,
) -> tuple[Route, Array]:
    """Poses along the path for a robot that faces `yaw`, and the path's index at each."""
    ends = [0, *_cusps(path), len(path) - 1]
    points, parts = path.copy(), []
    for first, last in pairwise(ends):
        leg = points[first : last + 1]
        leg += min(deviation / _FULLY_ROUNDED, 1) * (polyline.blurred(leg, "odd") - leg)
        yaws = tangents(leg, _SPAN) if abs(leg - leg[0]).max() > 0.01 else np.full(len(leg), yaw)
        is_last = last == ends[-1]
        backs = _reverses(body, leg, yaws, yaw, first == 0, is_last, goal_yaw, clearance)
        turn = math.remainder(yaws[0] + math.pi * backs - yaw, math.tau)
        yaws += yaw + turn - yaws[0]
        gear = Gear.REVERSE if backs else Gear.FORWARD
        if first and body.spins and abs(turn) > _SLIGHT_TURN:
            parts.append(_part(first, spin(yaw, turn), Gear.SPIN))
        skipped = int(first > 0)
        parts.append(_part(np.arange(first + skipped, last + 1), yaws[skipped:], gear))
        yaw = float(yaws[-1])
    if goal_yaw is not None and body.spins and not body.is_round:
        parts.append(
            _part(ends[-1], spin(yaw, math.remainder(goal_yaw - yaw, math.tau)), Gear.SPIN)
        )
    stations, yaws, gears = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Route(points[stations], yaws, gears), stations


def too_sharp(route: Route, body: Body, goal_yaw: float | None, tolerance: float) -> Array:
    """Which poses a base that cannot spin is unable to steer through."""
    count = len(route.yaws)
    if body.spins:
        return np.zeros(count, bool)
    index = np.arange(count)
    turns = abs(route.yaws.take(index + 4, mode="clip") - route.yaws.take(index - 4, mode="clip"))
    sharp = turns > 8 * SPACING * body.limits.curvature + 0.15
    sharp[1:] |= abs(np.diff(route.yaws)) > 2.0
    if goal_yaw is not None:
        sharp[-1] |= abs(math.remainder(goal_yaw - route.yaws[-1], math.tau)) > tolerance
    return sharp


def _part(stations: Array | int, yaws: Array, gear: Gear) -> tuple[Array, Array, Array]:
    return np.broadcast_to(stations, len(yaws)), yaws, np.full(len(yaws), gear, np.int8)


def _cusps(path: Array) -> list[int]:
    index = np.arange(len(path))
    before, after = (
        path - path.take(index - _SPAN, mode="clip"),
        path.take(index + _SPAN, mode="clip") - path,
    )
    is_sharp = abs(np.angle(after * before.conj())) > _CUSP
    is_sharp &= (abs(before) > SPACING / 2) & (abs(after) > SPACING / 2)
    cusps: list[int] = []
    for sharp in np.flatnonzero(is_sharp).tolist():
        # The tip is the point that lies farthest along the way in.
        around = slice(sharp - 1, sharp + 2)
        tip = sharp - 1 + int((path[around] * before[sharp].conj()).real.argmax())
        if (cusps[-1] if cusps else -1) + 1 < tip < len(path) - 1:
            cusps.append(tip)
    return cusps


def _reverses(
    body: Body,
    leg: Array,
    yaws: Array,
    yaw: float,
    is_first: bool,
    is_last: bool,
    goal_yaw: float | None,
    clearance: Callable[[Array], Array],
) -> bool:
    """Whether to back along a leg: it begins behind the robot, and turning round would not pay."""
    if not body.limits.reverse_speed or abs(wrap(yaws[0] - yaw)) < math.pi * 0.6:
        return False
    is_short = len(leg) * SPACING <= _SHORT_LEG + 2 * body.turning_radius
    ends_backwards = is_last and goal_yaw is not None and math.cos(goal_yaw - yaws[-1]) < -0.5
    if not body.spins:
        return is_short or ends_backwards or not (is_first and is_last)
    if is_short and (ends_backwards or not is_last):
        return True
    places = leg[: round(_SHORT_LEG / SPACING)]
    return not body.is_round and clearance(as_xy(places)).max() < body.footprint.reach
