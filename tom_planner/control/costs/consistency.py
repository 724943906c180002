"""Consistency: new_pace · |Δv / `max_speed`|² + new_heading · |Δh|², at the end of the action.

Δv and Δh are how far the velocity and the unit heading then are from the last plan's. That keeps
the robot from dithering between actions that are nearly as good. A base can change only so much in
one action, which bounds this cost. A pace above 1 costs `boldness` too, so that the robot slows
down for a close pass unless there is a reason not to.
"""

import numpy as np

from tom_planner._native import kernel
from tom_planner.control.costs.term import Scene
from tom_planner.control.horizon import TRUNK_STEPS
from tom_planner.control.rollout import Motions
from tom_planner.control.sampler import Commitment
from tom_planner.types import Array


def cost(scene: Scene) -> Array:
    motions, weights, trunks = scene.motions, scene.weights, scene.tree.trunks
    costs = np.empty((trunks.shape[1], scene.tree.base.shape[2]), np.float32)
    last, counts = scene.commitment or Commitment(0j, 0j), scene.commitment is not None
    pace = weights.new_pace / scene.config.max_speed**2
    prices = pace * counts, weights.new_heading * counts, weights.boldness
    end = motions.points[TRUNK_STEPS - 1 : TRUNK_STEPS + 1], motions.headings[TRUNK_STEPS]
    _change_costs(trunks[0], *end, motions.steps.item(TRUNK_STEPS - 1), last, prices, costs)
    return costs.ravel()


def commitment_to(motions: Motions, motion: int) -> Commitment:
    """How this motion will be moving when the next step's action ends."""
    period, step = motions.steps[:2].tolist()
    before, end, after = motions.points[TRUNK_STEPS - 1 : TRUNK_STEPS + 2, motion].tolist()
    heading, next_heading = motions.headings[TRUNK_STEPS : TRUNK_STEPS + 2, motion].tolist()
    later = period / step
    velocity = ((1 - later) * (end - before) + later * (after - end)) / step
    return Commitment(velocity, heading + later * (next_heading - heading))


@kernel(
    *("f4[trunks]", "c8[2, motions]", "c8[motions]", "double", "f4(4)", "f4(3)"),
    "out f4[trunks, tails]",
)
def _change_costs(
    paces: Array,
    points: Array,
    headings: Array,
    dt: float,
    last: Commitment,
    prices: tuple[float, ...],
    costs: Array,
) -> None:
    firsts = slice(None, None, costs.shape[1])
    velocities = (points[1, firsts] - points[0, firsts]) / dt
    costs.T[:] = (
        prices[0] * np.abs(velocities - last.velocity) ** 2
        + prices[1] * np.abs(headings[firsts] - last.heading) ** 2
        + prices[2] * np.maximum(paces - 1, 0)
    )
