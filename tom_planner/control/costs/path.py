"""Path: ∫ off_path · d dt at a distance d from a given path, and a wall at `max_path_deviation`.

With nobody near, off_path_alone takes its place: time alone is no reason to leave the path.
"""

import math

import numpy as np

from tom_planner._native import kernel
from tom_planner.control.costs.term import Scene
from tom_planner.types import Array

_INSIDE = 0.1  # share of the leeway by which the wall stands within it


def cost(scene: Scene) -> Array | None:
    leeway, weights, off = scene.course.leeway, scene.weights, scene.motions.off_course
    if leeway == math.inf:
        return None
    price = weights.off_path_alone if scene.course.is_alone else weights.off_path
    numbers = price, (1 - _INSIDE) * leeway, weights.wall_touch / (_INSIDE * leeway)
    costs = np.empty(off.shape[1], np.float32)
    _path_costs(off, scene.motions.steps, scene.fade, numbers, costs)
    return costs


@kernel("f4[steps, motions]", "f4[steps]", "f4[steps]", "f4(3)", "out f4[motions]")
def _path_costs(
    off: Array, steps: Array, fade: Array, numbers: tuple[float, ...], costs: Array
) -> None:
    price, wall, price_beyond = numbers
    beyond = np.maximum(off.max(axis=0) - max(wall, off[0].max()), 0)
    costs[:] = (price * fade * steps) @ off + price_beyond * beyond
