"""The two sweeps of modified policy iteration: in NumPy, and compiled from sweeps/sparse.cpp."""

import ctypes
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from tom_planner import sweeps
from tom_planner.reasoning.checks import Array
from tom_planner.reasoning.transitions import MAX_ENTRIES, Rows


class Sweeper:
    """Sweeps one MDP. `rewards` and `q` are [A, S]."""

    def __init__(self, transitions: Sequence[Rows], rewards: Array, discount: float) -> None:
        self._matrices = [rows.matrix for rows in transitions]
        self._rewards = np.ascontiguousarray(rewards, float)
        self._discount = discount
        self.q = np.empty_like(self._rewards)
        self.policy = np.empty(rewards.shape[1], np.int64)
        self.policy_rewards = np.empty(rewards.shape[1])

    def improve(self, values: Array) -> Array:
        """The Bellman backup of `values`. Sets `q`, the greedy `policy` and `policy_rewards`."""
        for action, matrix in enumerate(self._matrices):
            np.multiply(matrix @ values, self._discount, out=self.q[action])
        self.q += self._rewards
        self.policy = self.q.argmax(axis=0)
        states = np.arange(len(values))
        self.policy_rewards = self._rewards[self.policy, states]
        return self.q[self.policy, states]

    def evaluate(self, values: Array, target: float, max_sweeps: int) -> float:
        """Back `values` up in place under `policy`, until a sweep's changes span at most `target`.

        Returns the last span.
        """
        matrix = self.policy_transitions()
        span = np.inf
        for _ in range(max_sweeps):
            backed_up = self.policy_rewards + self._discount * (matrix @ values)
            span = float(np.ptp(backed_up - values))
            values[:] = backed_up
            if span <= target:
                break
        return span

    def policy_transitions(self) -> sparse.csr_matrix:
        """[S, S]: the Markov chain under `policy`."""
        groups = [np.flatnonzero(self.policy == action) for action in range(len(self._matrices))]
        parts = [matrix[states] for matrix, states in zip(self._matrices, groups, strict=True)]
        return sparse.vstack(parts, format="csr")[np.argsort(np.concatenate(groups), kind="stable")]


class CompiledSweeper(Sweeper):
    def __init__(
        self, transitions: Sequence[Rows], rewards: Array, discount: float, library: ctypes.CDLL
    ) -> None:
        super().__init__(transitions, rewards, discount)
        self._library = library
        library.sparse_improve.restype = None
        library.sparse_evaluate.restype = ctypes.c_double
        states, room = len(self.policy), _policy_entries(transitions)
        self._chosen = (np.empty(states + 1, np.int32), np.empty(room, np.int32), np.empty(room))
        self._spare = np.empty(states)
        # Each three addresses are one `Rows` of sparse.cpp.
        self._chosen_rows = _addresses(self._chosen)
        self._transition_rows = _addresses(
            [part for each in self._matrices for part in (each.indptr, each.indices, each.data)]
        )

    def improve(self, values: Array) -> Array:
        best = np.empty_like(values)
        self._library.sparse_improve(
            len(values),
            len(self._matrices),
            self._transition_rows,
            self._rewards.ctypes,
            ctypes.c_double(self._discount),
            values.ctypes,
            self.q.ctypes,
            best.ctypes,
            self.policy.ctypes,
            self._chosen_rows,
            self.policy_rewards.ctypes,
        )
        return best

    def evaluate(self, values: Array, target: float, max_sweeps: int) -> float:
        return self._library.sparse_evaluate(
            len(values),
            self._chosen_rows,
            self.policy_rewards.ctypes,
            ctypes.c_double(self._discount),
            values.ctypes,
            self._spare.ctypes,
            ctypes.c_double(target),
            max_sweeps,
        )


def make_sweeper(transitions: Sequence[Rows], rewards: Array, discount: float) -> Sweeper:
    library = sweeps.library()
    if library is None or _policy_entries(transitions) > MAX_ENTRIES:
        return Sweeper(transitions, rewards, discount)
    return CompiledSweeper(transitions, rewards, discount, library)


def _policy_entries(transitions: Sequence[Rows]) -> int:
    """The most entries that any policy's matrix can have."""
    longest = max(rows.longest for rows in transitions)
    states = transitions[0].matrix.shape[0]
    return min(states * longest, sum(int(rows.matrix.nnz) for rows in transitions))


def _addresses(arrays: Sequence[Array]) -> ctypes.Array:
    return (ctypes.c_void_p * len(arrays))(*(array.ctypes.data for array in arrays))
