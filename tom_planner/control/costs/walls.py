"""Walls: wall_touch · max fade(t) · lack(t) + ∫ wall_closeness · (1 - gap / wall_gap)₊² dt.

The lack rises from 0 to 1 over the last centimetres before the safety filter's margin, widened by
wall_reaction · speed. A keep-out zone is a wall with no margin.
"""

import numpy as np

from tom_planner.control.costs.term import Scene
from tom_planner.maps.floor import Floor
from tom_planner.types import Array

_WARNING = 0.02  # m before the margin
_FULL_LACK = 0.06  # m


def cost(scene: Scene) -> Array | None:
    return _cost(scene, scene.surroundings.floor, scene.surroundings.wall_margin)


def keepout_cost(scene: Scene) -> Array | None:
    keepout = scene.surroundings.keepout
    return None if keepout is None else _cost(scene, keepout, 0.0)


def _cost(scene: Scene, floor: Floor, margin: float) -> Array | None:
    if floor.map is None and not len(floor.obstacles):
        return None
    motions, weights = scene.motions, scene.weights
    points = motions.points.astype(complex) + motions.origin
    gaps = scene.footprint.wall_gaps(floor, points, motions.headings, weights.wall_gap)
    if gaps.min() >= weights.wall_gap - 1e-4:
        return None
    # A robot that is too near already need only come no nearer.
    least, gaps = min(margin + _WARNING, float(gaps[0, 0])), gaps[1:]
    lacks = motions.speeds * weights.wall_reaction + least - gaps
    lacks = np.minimum(np.maximum(lacks, 0), 3 * _FULL_LACK) * scene.fade[:, None]
    closeness = weights.wall_gap - gaps
    near = (weights.wall_closeness / weights.wall_gap**2 * motions.steps) @ (closeness * closeness)
    return weights.wall_touch / _FULL_LACK * lacks.max(axis=0) + near
