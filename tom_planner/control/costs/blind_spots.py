"""Blind spots: berth · Σ (2 m - how far aside each is passed)₊, where the route runs straight by.

So the robot passes a side passage on the far side, where it sees sooner who comes out.
"""

import math
from collections.abc import Iterator

import numpy as np

from tom_planner.control.costs.term import Scene
from tom_planner.control.course import TANGENT_X, TANGENT_Y, X, Y
from tom_planner.types import Array

_AMPLE = 2.0  # m
_STRAIGHT, _STRETCH = 0.9, 10  # cosine of the route's turn, over so many points before and after
_EVERY = 4  # steps


def cost(scene: Scene) -> Array | None:
    paths, costs = scene.motions.points[::_EVERY], None
    for spot, axes in side_passages(scene):
        offsets = (paths - spot) * axes
        passing = offsets[np.abs(offsets.real).argmin(axis=0), np.arange(paths.shape[1])].imag
        lack = scene.weights.berth * np.clip(_AMPLE - passing, 0, _AMPLE)
        costs = lack if costs is None else costs + lack
    return costs


def side_passages(scene: Scene) -> Iterator[tuple[complex, complex]]:
    """Each spot that the route runs straight by, and axes whose y leads from it to the route."""
    course = scene.course
    if not len(course.blind_spots) or course.leeway < math.inf:
        return
    table = course.table
    points, last = table[X] + 1j * table[Y], table.shape[1] - 1
    for spot in (course.blind_spots - scene.motions.origin).tolist():
        at = int(np.abs(points - spot).argmin())
        before, after = (
            complex(table[TANGENT_X, index], table[TANGENT_Y, index])
            for index in (max(at - _STRETCH, 0), min(at + _STRETCH, last))
        )
        aside = ((complex(points[at]) - spot) * before.conjugate()).imag
        if 0 < at < last and abs(aside) < _AMPLE and (after * before.conjugate()).real > _STRAIGHT:
            yield spot, before.conjugate() * math.copysign(1, aside)
