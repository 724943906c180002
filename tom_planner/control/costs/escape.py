"""Escape: escape · the least that `contact` and `walls` can cost after an action, if nobody yields.

QMDP takes its doubt to end with the action, so a wrong belief would put off giving way until it is
too late. This term heeds no belief: it keeps one way out open, and prices nothing else.
"""

from tom_planner.control.costs.term import Scene
from tom_planner.types import Array


def cost(scene: Scene, contacts: Array, walls: Array | None) -> Array:
    """`contacts` is [player, motion], at level 0."""
    tails = scene.tree.base.shape[2]
    harms = contacts.sum(axis=0) if walls is None else contacts.sum(axis=0) + walls
    return (scene.weights.escape * harms.reshape(-1, tails).min(axis=1)).repeat(tails)
