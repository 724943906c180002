"""Personal space: closeness · ∫ fade(t) c² + steepness · fade(t)² c⁸ ds, as one passes the other.

c = (1 - gap / reach)₊, and the reach is `comfort_reach` times `personal_space`. The first part
takes more room early, where that is cheap. The second keeps the gap that matters.
"""

from tom_planner.control.costs.term import Scene
from tom_planner.prediction.hypotheses import Hypotheses
from tom_planner.prediction.meetings import Meetings
from tom_planner.types import Array


def cost(scene: Scene, who: Hypotheses, met: Meetings) -> Array:
    return scene.weights.closeness * met.closeness
