"""Checks and exact backups of CSR matrices, passed as their three arrays: see sparse.cpp."""

import numpy as np
from scipy import sparse

from tom_planner._native import kernel
from tom_planner.types import Array

CSR = "i4[starts]", "i4[nonzeros]", "f8[nonzeros]"


@kernel(*CSR, "int", "out f8[1]")
def survey_rows(starts: Array, columns: Array, chances: Array, width: int, excess: Array) -> int:
    """The longest row, with the most by which a sum is not 1; or -1 if an entry may be wrong.

    `starts` must rise from 0 to the number of entries.
    """
    if columns.min(initial=0) < 0 or columns.max(initial=0) >= width or np.signbit(chances).any():
        return -1
    excess[0] = abs(csr(starts, columns, chances, width) @ np.ones(width) - 1).max()
    return int(np.diff(starts).max()) if excess[0] < 1 else -1


@kernel(*CSR, "f8[states]", "f8[states]", "double", "out f8[states]", "out f8[states]")
def back_up(*arguments: Array) -> None:
    """Set one action's q = rewards + γ P values, and raise `best` to it."""
    starts, columns, chances, rewards, values, discount, q, best = arguments
    q[:] = rewards + discount * (csr(starts, columns, chances, len(values)) @ values)
    np.maximum(best, q, out=best)


def csr(starts: Array, columns: Array, chances: Array, width: int) -> sparse.csr_matrix:
    matrix = sparse.csr_matrix((len(starts) - 1, width))
    matrix.indptr, matrix.indices, matrix.data = starts.astype(np.int32), columns, chances
    return matrix
