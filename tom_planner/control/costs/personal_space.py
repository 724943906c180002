"""Personal space: closeness · ∫ fade(t) c² (1 + rush · u) ds, as one passes the other at a speed u.

c = (1 - gap / reach)₊, and the reach is `comfort_reach` times `personal_space`.
"""

from tom_planner.control.costs.term import Scene
from tom_planner.prediction.hypotheses import Hypotheses
from tom_planner.prediction.meetings import Meetings
from tom_planner.types import Array


def cost(scene: Scene, who: Hypotheses, met: Meetings) -> Array:
    return scene.weights.closeness * met.closeness
