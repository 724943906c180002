"""Effort: ∫ turning · ω² + reversing · (speed against the route's gear) dt + jerk · Δω².

Δω is the change from the last command to this one.
"""

import numpy as np

from tom_planner._native import kernel
from tom_planner.control.costs.term import Scene
from tom_planner.types import Array


def cost(scene: Scene) -> Array:
    weights, motions = scene.weights, scene.motions
    gear = 0 if scene.config.motion_model == "omni" else -1 if scene.course.reverse else 1
    numbers = weights.turning, weights.reversing, weights.jerk, scene.start.command.angular, gear
    costs = np.empty(motions.commands.shape[2], np.float32)
    _effort_costs(motions.commands, motions.steps, numbers, costs)
    return costs


@kernel("f4[3, steps, motions]", "f4[steps]", "f4(5)", "out f4[motions]")
def _effort_costs(commands: Array, steps: Array, numbers: tuple[float, ...], costs: Array) -> None:
    (linear, _, angular), (turning, reversing, jerk, last_turn, gear) = commands, numbers
    costs[:] = steps @ (turning * angular**2 + reversing * np.maximum(-gear * linear, 0))
    costs += jerk * (angular[0] - last_turn) ** 2
