"""Stopping room: overrun · ∫ fade(t)² · (stopping_gap - room)₊ · (speed towards the person) dt.

The room is what would be left if the robot braked at t, and the person halted at the worst moment.
It keeps the plan from states in which the safety filter must step in.
"""

from tom_planner.control.costs.term import Scene
from tom_planner.prediction.hypotheses import Hypotheses
from tom_planner.prediction.meetings import Meetings
from tom_planner.types import Array


def cost(scene: Scene, who: Hypotheses, met: Meetings) -> Array:
    return scene.weights.overrun * met.overrun
