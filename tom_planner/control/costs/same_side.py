"""Same side: `other_side` for passing someone on the other side than the last plan did.

People can then read the robot, and it does not cross their way at the last moment.
"""

from collections.abc import Sequence

import numpy as np

from tom_planner._native import kernel
from tom_planner.control.costs.term import Scene
from tom_planner.prediction.hypotheses import Hypotheses
from tom_planner.prediction.meetings import Meetings
from tom_planner.tracking.track import Track
from tom_planner.types import Array

_CLEAR, _APART = 0.5, 2.0  # m of miss from which the side is plain, and from which it is no choice
_KNOWN = 2.0  # s of a track's age, before which a choice rests on a poor velocity


def cost(scene: Scene, who: Hypotheses, met: Meetings) -> Array:
    kept = [-scene.last_sides[index] / _CLEAR for index in who.people]
    costs = np.empty_like(met.miss)
    _side_costs(met.miss, kept, scene.weights.other_side, costs)
    return costs


@kernel("f4[rows, motions]", "f4(rows)", "double", "out f4[rows, motions]")
def _side_costs(misses: Array, kept: list[float], price: float, costs: Array) -> None:
    costs[:] = price * np.clip(np.array(kept)[:, None] * misses, 0, 1)


def sides_taken(tracks: Sequence[Track], who: Hypotheses, misses: Array) -> dict[int, float]:
    """By track key, from -1 to 1: the side of each one's first hypothesis, and how firm it is."""
    sides: dict[int, float] = {}
    for index, miss in zip(who.people, misses.tolist(), strict=True):
        if (track := tracks[index]).key not in sides:
            side = min(max(miss / _CLEAR, -1), 1) * (abs(miss) < _APART)
            sides[track.key] = side * min(track.age / _KNOWN, 1) ** 2
    return sides
