"""Consistency: new_pace · Δpace² + new_heading · Δoffset², from the last action to this one.

It keeps the robot from dithering between actions that are nearly as good.
"""

import numpy as np

from tom_planner.control.costs.term import Scene
from tom_planner.types import Array


def cost(scene: Scene) -> Array:
    change = scene.tree.trunks[:2] - scene.last_trunk[:, None]
    change[0] = np.minimum(scene.tree.trunks[0], 1) - min(scene.last_trunk[0], 1)
    weights = np.array([scene.weights.new_pace, scene.weights.new_heading], np.float32)
    return (weights @ (change * change)).repeat(scene.tree.base.shape[2])
