"""Contact: contact · ∫ fade(t)² · d · min(d, 1) ds, as one passes the other.

d = 1 - gap / spread, from 0 to 4. Where no motion is clear, the shallowest is thus the best.
"""

from tom_planner.control.costs.term import Scene
from tom_planner.prediction.hypotheses import Hypotheses
from tom_planner.prediction.meetings import Meetings
from tom_planner.types import Array


def cost(scene: Scene, who: Hypotheses, met: Meetings) -> Array:
    return scene.weights.contact * met.contact
