"""Consistency: new_pace · Δpace² + new_heading · Δoffset², from the last action to this one.

It makes the robot keep the side that it has chosen, so that people can read it.
"""

import numpy as np

from tom_planner.control.costs.term import Scene
from tom_planner.types import Array


def cost(scene: Scene) -> Array:
    change = scene.tree.trunks[:2] - scene.last_trunk[:, None]
    weights = np.array([scene.weights.new_pace, scene.weights.new_heading], np.float32)
    return (weights @ (change * change)).repeat(scene.tree.base.shape[2])
