"""Consistency: new_pace · Δpace² + new_heading · Δoffset² + new_way · Δway.

The first two are from the last action to this one. Δway is how far the motion passes beside a
point of the last, up to 1 m. So the robot keeps the side that it has chosen, and people can read it.
"""

import numpy as np

from tom_planner.control.costs.term import Scene
from tom_planner.types import Array

_AHEAD = 9  # steps


def cost(scene: Scene) -> Array:
    weights, motions, change = (
        scene.weights,
        scene.motions,
        scene.tree.trunks[:2] - scene.last_trunk[:, None],
    )
    prices = np.array([weights.new_pace, weights.new_heading], np.float32)
    costs = (prices @ (change * change)).repeat(scene.tree.base.shape[2])
    if len(scene.last_path):
        point = complex(*scene.last_path[_AHEAD]) - motions.origin
        beside = ((motions.points[_AHEAD] - point) * (abs(point) / (point + 1e-9))).imag
        costs += weights.new_way * np.minimum(np.abs(beside), 1)
    return costs
