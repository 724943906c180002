"""Consistency: new_pace · Δpace² + new_heading · Δoffset², from the last action to this one.

It keeps the robot from dithering between actions that are nearly as good. A pace above 1 costs
`boldness` too, so that it slows down for a close pass unless there is a reason not to.
"""

import numpy as np

from tom_planner._native import kernel
from tom_planner.control.costs.term import Scene
from tom_planner.types import Array


def cost(scene: Scene) -> Array:
    trunks, weights = scene.tree.trunks, scene.weights
    costs = np.empty((trunks.shape[1], scene.tree.base.shape[2]), np.float32)
    prices = weights.new_pace, weights.new_heading, weights.boldness
    _change_costs(trunks, scene.last_trunk, prices, costs)
    return costs.ravel()


@kernel("f4[4, trunks]", "f4(2)", "f4(3)", "out f4[trunks, tails]")
def _change_costs(
    trunks: Array, last: tuple[float, float], prices: tuple[float, ...], costs: Array
) -> None:
    pace, offset = np.minimum(trunks[0], 1) - min(last[0], 1), trunks[1] - last[1]
    costs.T[:] = (
        prices[0] * pace**2 + prices[1] * offset**2 + prices[2] * np.maximum(trunks[0] - 1, 0)
    )
