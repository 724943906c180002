"""Time: (1 - hurry) · D(end) + hurry · mean D(t), less the least of any motion.

D(t) is the time used until t, and the time still needed from there. Without the mean, the robot
could always leave its driving for later.
"""

from tom_planner.control.costs.term import Scene
from tom_planner.types import Array


def cost(scene: Scene) -> Array:
    steps, hurry = scene.motions.steps, scene.weights.hurry
    shares = steps * (hurry / float(steps.sum()))
    shares[-1] += 1 - hurry
    times = shares @ scene.motions.delays
    return times - times.min()
