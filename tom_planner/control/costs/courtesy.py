"""Courtesy: `courtesy` · (the time that the person waits + sidestep · the length of their detour)."""

from tom_planner.control.costs.term import Scene
from tom_planner.prediction.hypotheses import Hypotheses
from tom_planner.prediction.meetings import Meetings
from tom_planner.types import Array


def cost(scene: Scene, who: Hypotheses, met: Meetings) -> Array:
    return scene.config.courtesy * (met.waited + scene.weights.sidestep * met.sidestep)
