"""Escape: escape · the least that `contact` and `walls` can cost after an action, if nobody yields.

QMDP takes its doubt to end with the action, so a wrong belief would put off giving way until it is
too late. This term heeds no belief: it keeps one way out open, and prices nothing else.
"""

import numpy as np

from tom_planner._native import kernel
from tom_planner.control.costs.term import Scene
from tom_planner.types import Array


def cost(scene: Scene, contacts: Array, walls: Array | None) -> Array:
    """`contacts` is [player, motion], at level 0."""
    harms = np.ascontiguousarray(contacts) if walls is None else np.vstack([contacts, walls])
    costs = np.empty(harms.shape[1], np.float32)
    _escape_costs(harms, scene.tree.base.shape[2], scene.weights.escape, costs)
    return costs


@kernel("f4[rows, motions]", "int", "double", "out f4[motions]")
def _escape_costs(harms: Array, tails: int, share: float, costs: Array) -> None:
    costs[:] = share * harms.sum(axis=0).reshape(-1, tails).min(axis=1).repeat(tails)
