"""Contact: contact · ∫ fade(t)² · min(1 - gap / spread, 1.4)₊² ds, as one passes the other."""

from tom_planner.control.costs.term import Scene
from tom_planner.prediction.hypotheses import Hypotheses
from tom_planner.prediction.meetings import Meetings
from tom_planner.types import Array


def cost(scene: Scene, who: Hypotheses, met: Meetings) -> Array:
    return scene.weights.contact * met.contact
