"""Walls: wall_touch · max fade(t) · lack(t) + ∫ wall_closeness · (1 - gap / wall_gap)₊² dt.

The lack rises from 0 to 1 over the last centimetres before the safety filter's margin, widened by
wall_reaction · speed. A keep-out zone is a wall with no margin.
"""

import numpy as np

from tom_planner._native import kernel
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
    if floor.is_empty:
        return None
    motions, weights = scene.motions, scene.weights
    points = np.add(motions.points, motions.origin, dtype=complex)
    gaps = scene.footprint.wall_gaps(floor, points, motions.headings, weights.wall_gap)
    costs = np.empty(gaps.shape[1], np.float32)
    touching = margin + _WARNING, weights.wall_reaction, _FULL_LACK, weights.wall_touch
    numbers = *touching, weights.wall_gap, weights.wall_closeness
    return (
        costs
        if _wall_costs(gaps, motions.speeds, motions.steps, scene.fade, numbers, costs)
        else None
    )


@kernel(
    "f4[poses, motions]", "f4[steps, motions]", "f4[steps]", "f4[steps]", "f4(6)", "out f4[motions]"
)
def _wall_costs(
    gaps: Array, speeds: Array, steps: Array, fade: Array, numbers: tuple[float, ...], costs: Array
) -> bool:
    """Whether any motion comes within the wall gap."""
    margin, reaction, full_lack, touch, wall_gap, closeness = numbers
    # A robot that is too near already need only come no nearer.
    lacks = speeds * reaction + min(margin, gaps[0, 0]) - gaps[1:]
    costs[:] = touch / full_lack * (np.clip(lacks, 0, 3 * full_lack) * fade[:, None]).max(axis=0)
    costs += closeness / wall_gap**2 * steps @ (wall_gap - gaps[1:]) ** 2
    return bool(gaps.min() < wall_gap - 1e-4)
