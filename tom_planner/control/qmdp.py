"""QMDP over a tree of motions.

    Q(a) = - Σ_k b(k) · min over the tails c of cost(a, c, k)

k is one level for each player, and b their joint posterior. So each level gets its own best
continuation of the action a, as if the doubt ended with that action.
"""

from typing import NamedTuple

import numpy as np

from tom_planner._native import kernel
from tom_planner.prediction.hypotheses import Hypotheses
from tom_planner.types import Array


class Choice(NamedTuple):
    q_values: Array  # of each trunk
    tails: Array  # [trunk, 3]

    def best_tails(self, trunk: int) -> list[int]:
        """For the likeliest levels, for all at level 0, and for all at level 1 or thereabouts."""
        return self.tails[trunk].tolist()


def choose(
    own: Array, social: Array | None, who: Hypotheses | None, depth: int, tails: int, tree: bool
) -> Choice:
    """`own` is [motion] and `social` [hypothesis, motion]. With no `tree`, one tail serves all."""
    trunks, single = len(own) // tails, np.float32
    choice = Choice(np.empty(trunks, single), np.empty((trunks, 3), np.int32))
    if social is None or who is None:
        rows = np.empty((0, len(own)), single), np.empty(0, single), 0
    else:
        rows = (
            np.ascontiguousarray(social, single),
            np.ascontiguousarray(who.chances, single),
            who.players,
        )
    if _value_trunks(np.ascontiguousarray(own, single), *rows, depth, int(tree), *choice):
        raise ValueError("the hypotheses do not hold each level of each player")
    return choice


@kernel(
    *("f4[motions]", "f4[rows, motions]", "f4[rows]", "int", "int", "int"),
    *("out f4[trunks]", "out i4[trunks, 3]"),
)
def _value_trunks(
    own: Array,
    social: Array,
    of_rows: Array,
    players: int,
    depth: int,
    tree: int,
    q_values: Array,
    best_tails: Array,
) -> None:
    others = players * depth * tree
    costs, chances = own[None] + of_rows[others:] @ social[others:], np.ones(1, np.float32)
    for first in range(0, others, depth):
        rows = slice(first, first + depth)
        costs = (costs[:, None] + social[rows]).reshape(-1, len(own))
        chances = (chances[:, None] * of_rows[rows]).ravel()
    costs = costs.reshape(len(costs), len(q_values), -1)
    q_values[:] = -(chances @ costs.min(axis=2))
    best_tails[:] = costs[[chances.argmax(), 0, len(costs) // 2]].argmin(axis=2).T
