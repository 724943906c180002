"""Time: D(end) + hurry · D(soon), less the least of any motion.

D(t) is the time used until t, and the time still needed from there. D(soon) is its mean, weighed by
the fade. Time lost now is lost for sure, while a later wait may never be needed.
"""

from tom_planner.control.costs.term import Scene
from tom_planner.types import Array


def cost(scene: Scene) -> Array:
    shares = scene.motions.steps * scene.fade**2
    shares *= scene.weights.hurry / float(shares.sum())
    shares[-1] += 1
    times = shares @ scene.motions.delays
    return times - times.min()
