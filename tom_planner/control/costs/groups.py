"""Groups: `parting` for each line between two companions that the robot crosses."""

import numpy as np

from tom_planner.control.costs.term import Scene
from tom_planner.types import Array

_MOST_LINKS = 4
_EVERY = 4  # steps


def cost(scene: Scene) -> Array | None:
    links, motions = scene.surroundings.links - scene.motions.origin, scene.motions
    reach = scene.config.max_speed * float(motions.steps.sum())
    if not len(links) or (distances := np.abs(links).min(axis=1)).min() > reach:
        return None
    first, second = links[distances.argsort()[:_MOST_LINKS]].astype(np.complex64).T[..., None, None]
    seen = (motions.points[::_EVERY] - first) / (second - first + 1e-6)
    before, after = seen[:, :-1], seen[:, 1:]
    crosses = (before.imag * after.imag < 0) & (np.abs(before.real + after.real - 1) < 1)
    return np.float32(scene.weights.parting) * crosses.any(axis=(0, 1))
