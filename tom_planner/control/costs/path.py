"""Path: ∫ off_path · d dt at a distance d from a given path, and a wall at `max_path_deviation`.

With nobody near, off_path_alone takes its place: time alone is no reason to leave the path.
"""

import math

import numpy as np

from tom_planner.control.costs.term import Scene
from tom_planner.types import Array

_INSIDE = 0.1  # share of the leeway by which the wall stands within it


def cost(scene: Scene) -> Array | None:
    leeway, weights, off = scene.course.leeway, scene.weights, scene.motions.off_course
    if leeway == math.inf:
        return None
    beyond = np.maximum(off.max(axis=0) - max((1 - _INSIDE) * leeway, off[0].max()), 0)
    price = weights.off_path_alone if scene.course.is_alone else weights.off_path
    straying = (price * scene.fade * scene.motions.steps) @ off
    return straying + weights.wall_touch / (_INSIDE * leeway) * beyond
