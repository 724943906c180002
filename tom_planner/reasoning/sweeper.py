"""The solver's two steps: an exact Bellman backup, and a rough solution of what that leaves."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from tom_planner._native.rough_mdp import solve_roughly, workspace
from tom_planner._native.sparse import addresses_of, back_up
from tom_planner.reasoning.checks import Array
from tom_planner.reasoning.transitions import Rows


class Sweeper:
    """Sweeps one MDP. `rewards` are [S, A], and `q` is [A, S].

    Each of `transitions` holds the S rows of one action, or of several one after another.
    """

    def __init__(self, transitions: Sequence[Rows], rewards: Array, discount: float) -> None:
        self._transitions, self._discount = transitions, discount
        self._rewards = np.ascontiguousarray(rewards, float)
        states, actions = rewards.shape
        self._actions = [
            (matrix.indptr[first : first + states + 1], matrix.indices, matrix.data)
            for matrix in (rows.matrix for rows in transitions)
            for first in range(0, matrix.shape[0], states)
        ]
        self._matrices = addresses_of(self._actions)
        self.q, self._best = np.empty((actions, states)), np.empty(states)

    def improve(self, values: Array) -> Array:
        """The Bellman backup of `values`, in an array that the next one reuses. Sets `q`."""
        back_up(self._matrices, self._rewards, values, self._discount, self.q, self._best)
        return self._best

    def correct(
        self,
        values: Array,
        least: float,
        most: float,
        target: float,
        most_backups: int,
        is_bold: bool,
    ) -> int:
        """Bring the values that were just backed up nearer to V* plus a constant.

        The backup changed them by `least` to `most`, and the aim is a span of `target`. If it
        `is_bold` it may extrapolate. Returns the number of rough backups made.
        """
        aims = self._discount, least, most, target, most_backups, is_bold
        return int(solve_roughly(self._matrices, self.q, *aims, *self._workspace, values))

    def policy(self, best: Array | None = None) -> Array:
        """The first action with the highest q, which is `best` if that is at hand."""
        best = self.q.max(axis=0) if best is None else best
        policy, is_later = np.zeros(len(best), np.intp), np.ones(len(best), bool)
        for q in self.q[:-1]:
            is_later &= q < best
            policy += is_later
        return policy

    def policy_chain(self) -> tuple[sparse.csr_matrix, Array]:
        """The transitions [S, S] and rewards [S] under the greedy policy."""
        policy, states = self.policy(), np.arange(self.q.shape[1])
        stacked = sparse.vstack([each.matrix for each in self._transitions], format="csr")
        return stacked[policy * len(states) + states], self._rewards[states, policy]

    @cached_property
    def _workspace(self) -> list[Any]:
        longest = max(rows.longest for rows in self._transitions)
        sizes = [int(starts[-1] - starts[0]) for starts, _, _ in self._actions]
        return workspace(self.q.shape[1], longest, sizes)
