"""The two sweeps of modified policy iteration: in NumPy, and compiled from _native/sparse.cpp."""

import ctypes
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from tom_planner import _native
from tom_planner.reasoning.checks import Array
from tom_planner.reasoning.transitions import Rows

_SLICE = 4


class Sweeper:
    """Sweeps one MDP. `rewards` and `q` are [A, S].

    Each of `transitions` holds the S rows of one action, or of several one after another.
    """

    def __init__(self, transitions: Sequence[Rows], rewards: Array, discount: float) -> None:
        self._transitions = transitions
        self._rewards = np.ascontiguousarray(rewards, float)
        self._discount = discount
        self.q = np.empty_like(self._rewards)
        self.policy: Array = np.empty(rewards.shape[1], np.int32)

    def improve(self, values: Array) -> Array:
        """The Bellman backup of `values`. Sets `q` and the greedy `policy`."""
        self.q = self._rewards + self._discount * (self._stacked @ values).reshape(self.q.shape)
        self.policy = self.q.argmax(axis=0)
        return self.q.max(axis=0)

    def evaluate(self, values: Array, change: Array, target: float, max_sweeps: int) -> float:
        """Go on backing `values` up under `policy`, in place and up to a constant.

        `change` is what the last backup added. Stops when a sweep's changes span at most `target`,
        and returns the last span.
        """
        chain = self._discount * self.policy_chain()[0]
        for _ in range(max_sweeps):
            change = chain @ change
            least, most = change.min(), change.max()
            change -= (least + most) / 2
            values += change
            if most - least <= target:
                break
        return float(most - least)

    def policy_chain(self) -> tuple[sparse.csr_matrix, Array]:
        """The transitions [S, S] and rewards [S] under `policy`."""
        states = len(self.policy)
        rows = self.policy.astype(np.intp) * states + np.arange(states)
        return self._stacked[rows], self._rewards.ravel()[rows]

    @cached_property
    def _stacked(self) -> sparse.csr_matrix:
        return sparse.vstack([rows.matrix for rows in self._transitions], format="csr")


class CompiledSweeper(Sweeper):
    def __init__(
        self, transitions: Sequence[Rows], rewards: Array, discount: float, library: ctypes.CDLL
    ) -> None:
        super().__init__(transitions, rewards, discount)
        self._library = library
        library.sparse_improve.restype = None
        library.sparse_evaluate.restype = ctypes.c_double
        states = len(self.policy)
        # Each three addresses are one `Rows` of sparse.cpp.
        addresses = []
        for matrix in (rows.matrix for rows in transitions):
            starts, *entries = _addresses([matrix.indptr, matrix.indices, matrix.data])
            for first in range(0, matrix.shape[0], states):
                addresses += [starts + first * matrix.indptr.itemsize, *entries]
        self._rows = _pointers(addresses)
        slices = -(-states // _SLICE)
        longest = max(rows.longest for rows in transitions)
        widths = min(slices * longest, sum(int(rows.matrix.nnz) for rows in transitions))
        self._scratch: list[Array] = [
            np.empty(slices, np.int32),
            np.empty(widths * _SLICE * (4 + 8), np.uint8),
            np.empty(3 * slices * _SLICE),
        ]
        self._workspace = _pointers(_addresses(self._scratch))

    def improve(self, values: Array) -> Array:
        best = np.empty_like(values)
        self._library.sparse_improve(
            len(values),
            len(self.q),
            self._rows,
            self._rewards.ctypes,
            ctypes.c_double(self._discount),
            values.ctypes,
            self.q.ctypes,
            best.ctypes,
            self.policy.ctypes,
            self._workspace,
        )
        return best

    def evaluate(self, values: Array, change: Array, target: float, max_sweeps: int) -> float:
        least, most = change.min(), change.max()
        if least == most:
            return 0.0
        return self._library.sparse_evaluate(
            len(values),
            ctypes.c_double(self._discount),
            change.ctypes,
            *map(ctypes.c_double, (least, most, target)),
            max_sweeps,
            self._workspace,
            values.ctypes,
        )


def make_sweeper(transitions: Sequence[Rows], rewards: Array, discount: float) -> Sweeper:
    library = _native.library()
    if library is None:
        return Sweeper(transitions, rewards, discount)
    return CompiledSweeper(transitions, rewards, discount, library)


def _addresses(arrays: Sequence[Array]) -> list[int]:
    return [array.ctypes.data for array in arrays]


def _pointers(addresses: list[int]) -> ctypes.Array:
    return (ctypes.c_void_p * len(addresses))(*addresses)
