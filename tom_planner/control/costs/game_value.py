"""Game value: what the passing game says a meeting will cost that lies beyond the horizon."""

from tom_planner.control.costs.term import Scene
from tom_planner.prediction.hypotheses import Hypotheses
from tom_planner.prediction.meetings import Meetings
from tom_planner.types import Array


def cost(scene: Scene, who: Hypotheses, met: Meetings) -> Array:
    return -scene.weights.game_value * met.value * scene.motions.under_way[-1]
