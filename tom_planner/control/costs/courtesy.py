"""Courtesy: `courtesy` · (waiting · the person's wait + sidestep · the length of their detour)."""

from tom_planner.control.costs.term import Scene
from tom_planner.prediction.hypotheses import Hypotheses
from tom_planner.prediction.meetings import Meetings
from tom_planner.types import Array


def cost(scene: Scene, who: Hypotheses, met: Meetings) -> Array:
    courtesy, weights = scene.config.courtesy, scene.weights
    return courtesy * weights.waiting * met.waited + courtesy * weights.sidestep * met.sidestep
