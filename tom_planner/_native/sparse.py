"""Checks and exact backups of CSR matrices, passed as their three arrays: see sparse.cpp."""

import ctypes
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from tom_planner._native import kernel
from tom_planner.types import Array

MATRICES = "u8[actions, 3]"  # from `addresses_of`


@kernel("i4[starts]", "i4[nonzeros]", "f8[nonzeros]", "int", "out f8[1]")
def survey_rows(starts: Array, columns: Array, chances: Array, width: int, excess: Array) -> int:
    """The longest row, with the most by which a sum is not 1; or -1 if an entry may be wrong.

    `starts` must rise from 0 to the number of entries.
    """
    if columns.min(initial=0) < 0 or columns.max(initial=0) >= width or np.signbit(chances).any():
        return -1
    excess[0] = abs(csr(starts, columns, chances, width) @ np.ones(width) - 1).max()
    return int(np.diff(starts).max()) if excess[0] < 1 else -1


@kernel(
    *(MATRICES, "f8[states, actions]", "f8[states]", "double"),
    *("out f8[actions, states]", "out f8[states]"),
)
def back_up(*arguments: Array) -> None:
    """Set q = rewards + γ P values, and `best` to each state's greatest."""
    addresses, rewards, values, discount, q, best = arguments
    futures = [matrix @ values for matrix in matrices_at(addresses, len(values))]
    q[:] = rewards.T + discount * np.array(futures)
    best[:] = q.max(axis=0)


def addresses_of(matrices: Sequence[tuple[Array, Array, Array]]) -> Array:
    """Each action's starts, columns and probabilities, so that a kernel reads them all in place.

    They must have passed `survey_rows`, have a row for each state, and outlive the addresses.
    """
    return np.array([[array.ctypes.data for array in arrays] for arrays in matrices], np.uint64)


def matrices_at(addresses: Array, states: int) -> list[sparse.csr_matrix]:
    """What `addresses_of` was given."""

    def array(address: int, kind: Any, size: int) -> Array:
        return np.ctypeslib.as_array(ctypes.cast(address, ctypes.POINTER(kind)), (size,))

    matrices = []
    for starts_at, columns_at, chances_at in addresses.tolist():
        starts = array(starts_at, ctypes.c_int32, states + 1)
        first, end = starts[0], starts[-1]
        columns = array(columns_at, ctypes.c_int32, end)[first:]
        chances = array(chances_at, ctypes.c_double, end)[first:]
        matrices.append(csr(starts - first, columns, chances, states))
    return matrices


def csr(starts: Array, columns: Array, chances: Array, width: int) -> sparse.csr_matrix:
    matrix = sparse.csr_matrix((len(starts) - 1, width))
    matrix.indptr, matrix.indices, matrix.data = starts.astype(np.int32), columns, chances
    return matrix
