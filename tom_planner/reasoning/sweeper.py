"""The solver's two steps: an exact Bellman backup, and a rough solution of what that leaves."""

from collections.abc import Sequence
from functools import cached_property, reduce

import numpy as np
from scipy import sparse

from tom_planner._native.rough_mdp import SLICE, pack_rows, solve_roughly
from tom_planner._native.sparse import back_up
from tom_planner.reasoning.checks import Array
from tom_planner.reasoning.transitions import Rows


class Sweeper:
    """Sweeps one MDP. `rewards` and `q` are [A, S].

    Each of `transitions` holds the S rows of one action, or of several one after another.
    """

    def __init__(self, transitions: Sequence[Rows], rewards: Array, discount: float) -> None:
        self._transitions, self._discount = transitions, discount
        self._rewards = np.ascontiguousarray(rewards, float)
        states = rewards.shape[1]
        self._actions = [
            (matrix.indptr[first : first + states + 1], matrix.indices, matrix.data)
            for matrix in (rows.matrix for rows in transitions)
            for first in range(0, matrix.shape[0], states)
        ]
        self.q = np.empty_like(self._rewards)

    def improve(self, values: Array) -> Array:
        """The Bellman backup of `values`. Sets `q`."""
        if not values.any():
            self.q[:] = self._rewards
            return self.q.max(axis=0)
        best = np.full(len(values), -np.inf)
        for rows, rewards, q in zip(self._actions, self._rewards, self.q, strict=True):
            back_up(*rows, rewards, values, self._discount, q, best)
        return best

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
        return int(solve_roughly(*self._packed, self.q, *aims, *self._workspace, values))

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
        states = self.q.shape[1]
        rows = self.policy() * states + np.arange(states)
        stacked = sparse.vstack([each.matrix for each in self._transitions], format="csr")
        return stacked[rows], self._rewards.ravel()[rows]

    @cached_property
    def _packed(self) -> tuple[Array, Array, Array]:
        actions, states = self.q.shape
        slices = -(-states // SLICE)
        lengths, widths = np.zeros(slices * SLICE, np.int32), np.empty((slices, actions), np.int32)
        for (starts, _, _), own in zip(self._actions, widths.T, strict=True):
            np.subtract(starts[1:], starts[:-1], out=lengths[:states])
            own[:] = reduce(np.maximum, (lengths[lane::SLICE] for lane in range(SLICE)))
        starts, entries = _laid_out(widths)
        packed = starts, widths, entries
        for action, rows in enumerate(self._actions):
            pack_rows(*rows, self._discount, action, *packed)
        return packed

    @cached_property
    def _workspace(self) -> tuple[Array, ...]:
        """The policy's rows, with room for each slice's widest action; the policy; and scratch."""
        widths = self._packed[1]
        widest = np.array(reduce(np.maximum, widths.T))
        starts, entries = _laid_out(widest)
        policy, scratch = (
            np.full((len(widths), SLICE), -1, "i4"),
            np.zeros((5, len(widths), SLICE), "f4"),
        )
        return starts, widest, entries, policy, np.empty((*widths.shape, SLICE), "f4"), scratch


def _laid_out(widths: Array) -> tuple[Array, Array]:
    """Where each slice starts, and room for the entries of all."""
    ends = np.cumsum(widths, dtype=np.int64)
    return ends.reshape(widths.shape) - widths, np.empty((ends[-1], 2, SLICE), np.int32)
