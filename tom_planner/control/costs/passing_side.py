"""Passing side: `wrong_side` for meeting an oncoming walker on the other side, within 2 m."""

import numpy as np

from tom_planner.control.costs.term import Scene
from tom_planner.control.course import TANGENT_X, TANGENT_Y
from tom_planner.prediction.hypotheses import Hypotheses
from tom_planner.prediction.meetings import Meetings
from tom_planner.types import Array

_ONCOMING = 0.8  # cosine of the angle between their way and the robot's, reversed
_CLEAR = 0.3  # m of miss from which the side is plain
_APART = 2.0  # m of miss from which it does not matter


def cost(scene: Scene, who: Hypotheses, met: Meetings) -> Array | None:
    if scene.config.passing_side == "none":
        return None
    way, walking = scene.course.table[[TANGENT_X, TANGENT_Y], 0], who.walks[:, 0, 2:4]
    is_oncoming = -(walking @ way) > _ONCOMING * np.maximum(np.hypot(*walking.T), _CLEAR)
    wrong = met.miss if scene.config.passing_side == "right" else -met.miss
    shares = np.clip(np.minimum(wrong + _CLEAR, _APART - wrong) / (2 * _CLEAR), 0, 1)
    return scene.weights.wrong_side * shares * is_oncoming[:, None]
