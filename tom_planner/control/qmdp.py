"""QMDP over a tree of motions.

    Q(a) = - Σ_k b(k) · min over the tails c of cost(a, c, k)

k is one level for each player, and b their joint posterior. So each level gets its own best
continuation of the action a, as if the doubt ended with that action.
"""

from dataclasses import dataclass

import numpy as np

from tom_planner.prediction.hypotheses import Hypotheses
from tom_planner.types import Array


@dataclass(frozen=True)
class Choice:
    q_values: Array  # of each trunk
    costs: Array  # [joint level, trunk, tail]
    chances: Array  # of each joint level

    def best_tails(self, trunk: int) -> list[int]:
        """For the likeliest levels, for all at level 0, and for all at level 1 or thereabouts."""
        tails = self.costs[:, trunk].argmin(axis=1)
        return tails[[self.chances.argmax(), 0, len(tails) // 2]].tolist()


def choose(
    own: Array, social: Array | None, who: Hypotheses | None, depth: int, tails: int, tree: bool
) -> Choice:
    """`own` is [motion] and `social` [hypothesis, motion]. With no `tree`, one tail serves all."""
    costs, chances = own[None], np.ones(1, np.float32)
    if social is not None and who is not None:
        others = who.players * depth
        costs = costs + who.chances[others:] @ social[others:]
        for first in range(0, others, depth):
            rows = slice(first, first + depth)
            costs = (costs[:, None] + social[rows]).reshape(-1, len(own))
            chances = (chances[:, None] * who.chances[rows]).ravel()
    if not tree:
        costs, chances = (chances @ costs)[None], np.ones(1, np.float32)
    costs = costs.reshape(len(costs), -1, tails)
    # With the tails first, the least is taken of whole rows at once.
    least = np.ascontiguousarray(costs.transpose(2, 0, 1)).min(axis=0)
    return Choice(-(chances @ least), costs, chances)
