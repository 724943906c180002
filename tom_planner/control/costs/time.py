"""Time: D(end) + hurry · D(soon), less the least of any motion.

D(t) is the time used until t, and the time still needed from there. D(soon) is its mean, weighed by
the fade. Time lost now is lost for sure, while a later wait may never be needed.
"""

import numpy as np

from tom_planner._native import kernel
from tom_planner.control.costs.term import Scene
from tom_planner.types import Array


def cost(scene: Scene) -> Array:
    motions = scene.motions
    costs = np.empty(motions.delays.shape[1], np.float32)
    _time_costs(motions.delays, motions.steps, scene.fade, scene.weights.hurry, costs)
    return costs


@kernel("f4[steps, motions]", "f4[steps]", "f4[steps]", "double", "out f4[motions]")
def _time_costs(delays: Array, steps: Array, fade: Array, hurry: float, costs: Array) -> None:
    shares = steps * fade**2
    shares *= hurry / float(shares.sum())
    shares[-1] += 1
    costs[:] = shares @ delays
    costs -= costs.min()
