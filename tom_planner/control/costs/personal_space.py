"""Personal space: closeness · ∫ fade(t) · (1 - gap / reach)₊³ ds, as one passes the other.

The reach is `comfort_reach` times `personal_space`. So more room is taken where it is cheap.
"""

from tom_planner.control.costs.term import Scene
from tom_planner.prediction.hypotheses import Hypotheses
from tom_planner.prediction.meetings import Meetings
from tom_planner.types import Array


def cost(scene: Scene, who: Hypotheses, met: Meetings) -> Array:
    return scene.weights.closeness * met.closeness
