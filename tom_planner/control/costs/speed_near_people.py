"""Speed near people: haste · ∫ fade(t)² · (speed - allowed)₊ ds, as one passes the other.

As in ISO/TS 15066, the speed allowed grows with the gap: close_speed + speed_for_gap · (gap -
close)₊. The close gap is close_gap · `personal_space`, widened for the robot's latency, for the
speed at which the two pass, and for a walk that is about to bend.
"""

from tom_planner.control.costs.term import Scene
from tom_planner.prediction.hypotheses import Hypotheses
from tom_planner.prediction.meetings import Meetings
from tom_planner.types import Array


def cost(scene: Scene, who: Hypotheses, met: Meetings) -> Array:
    return scene.weights.haste * met.haste
