"""Corridor: mid_corridor · ∫ (distance from the outermost lane - side_slack)₊ dt, between walls.

A robot that has not shown that it sees behind keeps to one side, and so leaves room for whoever
overtakes it unseen. A side passage, or someone who comes the other way, decides the side instead.
"""

import math

import numpy as np

from tom_planner.control.costs.blind_spots import side_passages
from tom_planner.control.costs.term import Scene
from tom_planner.control.course import LEFT, RIGHT, TANGENT_X, TANGENT_Y
from tom_planner.prediction.walking import STANDING_SPEED
from tom_planner.types import Array

_WIDEST = 2.9  # m between the outermost lanes; in a wider hall people walk anywhere
_OTHER_SIDE = 0.15  # m by which the side counts as farther that is not `passing_side`, or right
_NEW, _AHEAD = 1.0, 2.0  # s in which a track may not yet show its way, and m from which that counts


def cost(scene: Scene) -> Array | None:
    table, motions, weights = scene.course.table, scene.motions, scene.weights
    if scene.surroundings.sees_behind or scene.course.leeway < math.inf:
        return None
    if (table[LEFT] + table[RIGHT]).min() >= _WIDEST or any(side_passages(scene)):
        return None
    back = complex(table[TANGENT_X, 0], -table[TANGENT_Y, 0])
    for track in scene.tracks:
        may_be_coming = track.age < _NEW or (track.velocity * back).real < -STANDING_SPEED
        if may_be_coming and ((track.position - motions.origin) * back).real > _AHEAD:
            return None
    left, right = motions.to_edges.transpose(2, 0, 1)
    kept, other = (left, right) if scene.config.passing_side == "left" else (right, left)
    inside = np.maximum(np.minimum(kept, other + _OTHER_SIDE) - weights.side_slack, 0)
    inside *= motions.under_way * (left + right < _WIDEST)
    return weights.mid_corridor * motions.steps @ inside
