"""Effort: ∫ turning · ω² + reversing · (speed against the route's gear) dt + jerk · Δω².

Δω is the change from the last command to this one.
"""

import numpy as np

from tom_planner.control.costs.term import Scene
from tom_planner.types import Array


def cost(scene: Scene) -> Array:
    weights, steps = scene.weights, scene.motions.steps
    linear, _, angular = scene.motions.commands
    turning = (weights.turning * steps) @ (angular * angular)
    turning += weights.jerk * (angular[0] - scene.start.command.angular) ** 2
    if scene.config.motion_model == "omni":
        return turning
    backwards = np.maximum(linear, 0) if scene.course.reverse else np.minimum(linear, 0)
    return turning + np.abs((weights.reversing * steps) @ backwards)
