"""Groups: `parting` for each line between two companions that the robot crosses."""

import numpy as np

from tom_planner._native import kernel
from tom_planner.control.costs.term import Scene
from tom_planner.types import Array

_MOST_LINKS = 4
_EVERY = 4  # steps


def cost(scene: Scene) -> Array | None:
    links, motions = scene.surroundings.links, scene.motions
    if not len(links):
        return None
    costs = np.empty(motions.points.shape[1], np.float32)
    way = motions.origin, motions.points, motions.steps, scene.config.max_speed
    return costs if _parting_costs(links, *way, scene.weights.parting, costs) else None


@kernel(
    *("c16[links, 2]", "complex", "c8[poses, motions]", "f4[steps]", "double", "double"),
    "out f4[motions]",
)
def _parting_costs(
    links: Array,
    origin: complex,
    points: Array,
    steps: Array,
    speed: float,
    parting: float,
    costs: Array,
) -> bool:
    """Whether any link is within reach."""
    links = links - origin
    if (distances := np.abs(links).min(axis=1)).min() > speed * steps.sum():
        return False
    first, second = links[distances.argsort(kind="stable")[:_MOST_LINKS]].T[..., None, None]
    seen = (points[::_EVERY] - first) / (second - first + 1e-6)
    before, after = seen[:, :-1], seen[:, 1:]
    crosses = (before.imag * after.imag < 0) & (np.abs(before.real + after.real - 1) < 1)
    costs[:] = parting * crosses.any(axis=(0, 1))
    return True
