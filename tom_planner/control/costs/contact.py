"""Contact: contact · ∫ fade(t) · (1 - gap / error(t))₊² ds, along the path of one past the other.

error(t) = spread + drift · t is how far off the prediction may be.
"""

from tom_planner.control.costs.term import Scene
from tom_planner.prediction.hypotheses import Hypotheses
from tom_planner.prediction.meetings import Meetings
from tom_planner.types import Array


def cost(scene: Scene, who: Hypotheses, met: Meetings) -> Array:
    return scene.weights.contact * met.contact
