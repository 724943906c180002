"""Ease a path off what it only grazes, which keeps its shape where a detour would cut it short."""

from collections.abc import Callable

import numpy as np

from tom_planner.control.reference import SPACING
from tom_planner.plane import wrap
from tom_planner.routing.polyline import blurred
from tom_planner.routing.route import Gear, Route, tangents
from tom_planner.routing.search import Work
from tom_planner.types import Array

_WANTED = 0.15  # m of gap
_STEPS = np.append(0, np.outer([0.03, 0.08, 0.2], np.exp(0.25j * np.pi * np.arange(8))))
_STEP_COST = 0.3  # m of gap that a metre's step must gain
_ROUNDS = 5
_FADE = 6  # poses over which a shift runs out towards an end that is held


def nudged(
    stretch: Route,
    gaps_at: Callable[[Array, Array], Array],
    holds_first: bool,
    end: complex,
    most: float,
) -> Work[Route | None]:
    """The poses shifted by at most `most` metres, or None if that tears them apart.

    The last goes to `end`.
    """
    points, yaws, count = stretch.points, stretch.yaws, len(stretch.points)
    shifts, index = np.zeros(count, complex), np.arange(count)
    for _ in range(_ROUNDS):
        near = np.flatnonzero(gaps_at(points + shifts, yaws) < _WANTED - 0.02)
        gaps = gaps_at((points + shifts)[near, None] + _STEPS, yaws[near, None])
        shifts[near] += _STEPS[
            (np.minimum(gaps, _WANTED) - _STEP_COST * abs(_STEPS)).argmax(axis=1)
        ]
        shifts = blurred(shifts, "even")
        yield 3000 + 5 * gaps.size
    if holds_first:
        shifts *= np.minimum(index / _FADE, 1)
    shifts += (end - points[-1] - shifts) * np.maximum(1 - index[::-1] / _FADE, 0)
    moved = points + shifts
    if abs(shifts).max() > most or abs(np.diff(moved)).max(initial=0) > 2 * SPACING:
        return None
    turns = wrap(tangents(moved, 2) - tangents(points, 2))
    return Route(
        moved, yaws + turns * (stretch.gears != Gear.SPIN) * (abs(turns) < 1), stretch.gears
    )
