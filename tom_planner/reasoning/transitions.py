"""Transition matrices and rewards, checked and put in the one form that the solver reads."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from tom_planner._native.sparse import survey_rows
from tom_planner.errors import InputError
from tom_planner.reasoning import checks
from tom_planner.reasoning.checks import Array

ROUNDING = float(np.finfo(float).eps) / 2
MAX_ENTRIES = 2**31 - 1  # the compiled sweeps index with 32 bits
_LARGEST_REWARD = 1e150  # far enough from overflow at any discount


@dataclass(frozen=True)
class Rows:
    """A CSR matrix whose rows are distributions over the next state."""

    matrix: sparse.csr_matrix
    longest: int
    # Bounds the error of one row's product with values of size 1, its sum's own error included.
    rounding: float


def stochastic_rows(
    matrix: Any, shape: tuple[int, int], name: str, describe_row: Callable[[int], str]
) -> Rows:
    """Check a sparse or dense matrix. It is never changed, and copied only if it has to be."""
    if not sparse.issparse(matrix):
        matrix = checks.numbers(name, matrix)
    if matrix.shape != shape:
        raise InputError(f"{name} must have shape {shape}, not {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {matrix.dtype}")
    if sparse.issparse(matrix) and matrix.format != "csr":
        matrix = matrix.tocsr()
    matrix = matrix if sparse.issparse(matrix) else sparse.csr_matrix(matrix)
    rows, excess = _with_checked_starts(matrix, name), np.empty(1)
    longest = survey_rows(rows.indptr, rows.indices, rows.data, shape[1], excess)
    if longest < 0 or excess[0] > (longest + 1) * ROUNDING:
        return _scaled(rows, name, describe_row)
    return Rows(rows, longest, 2 * (longest + 1) * ROUNDING + float(excess[0]))


def _scaled(rows: sparse.csr_matrix, name: str, describe_row: Callable[[int], str]) -> Rows:
    """Name what is wrong, or else make the rows sum to 1."""
    _check_columns(rows.indices, rows.shape[1], name)
    if not rows.data.min(initial=0) >= 0:
        entry = np.flatnonzero(~(rows.data >= 0))[0]
        row = int(np.searchsorted(rows.indptr, entry, side="right")) - 1
        raise InputError(
            f"the probability of going from {describe_row(row)} to state {rows.indices[entry]} "
            f"is {rows.data[entry]}"
        )
    sums = rows @ np.ones(rows.shape[1])
    excess = max(sums.max() - 1, 1 - sums.min())
    if excess > checks.SUM_TOLERANCE:
        row = int(np.flatnonzero(np.abs(sums - 1) > checks.SUM_TOLERANCE)[0])
        raise InputError(f"the transitions from {describe_row(row)} sum to {sums[row]:.9g}, not 1")
    lengths = np.diff(rows.indptr)
    longest = int(lengths.max())
    summing = (longest + 1) * ROUNDING
    if excess > summing:
        rows.data = rows.data / np.repeat(sums, lengths)
    return Rows(rows, longest, 2 * summing + min(excess, summing))


def check_rewards(rewards: Array, describe: Callable[[tuple[int, ...]], str]) -> None:
    if not max(rewards.max(), -rewards.min()) <= _LARGEST_REWARD:
        index = tuple(np.argwhere(~(np.abs(rewards) <= _LARGEST_REWARD))[0].tolist())
        raise InputError(
            f"the reward of {describe(index)} is {rewards[index]}; it must be finite and within "
            f"±{_LARGEST_REWARD:g} (forbid an action with a large penalty)"
        )


def _with_checked_starts(matrix: Any, name: str) -> sparse.csr_matrix:
    """SciPy builds a CSR matrix from raw arrays unchecked, and a wild index would crash a sweep."""
    starts, columns = matrix.indptr, matrix.indices
    if max(len(columns), *matrix.shape) > MAX_ENTRIES:
        raise InputError(f"{name} is too large: the limit is {MAX_ENTRIES} entries")
    if (
        len(starts) != matrix.shape[0] + 1
        or starts[0] != 0
        or starts[-1] > min(len(columns), len(matrix.data))
        or (starts[1:] < starts[:-1]).any()
    ):
        raise InputError(f"{name} is not a valid CSR matrix: its row pointers are broken")
    columns = columns[: starts[-1]]
    if columns.dtype != np.int32:
        _check_columns(columns, matrix.shape[1], name)  # before they are cut to 32 bits
    rows = sparse.csr_matrix(matrix.shape)
    rows.indptr = np.ascontiguousarray(starts, np.int32)
    rows.indices = np.ascontiguousarray(columns, np.int32)
    rows.data = np.ascontiguousarray(matrix.data[: starts[-1]], float)
    return rows


def _check_columns(columns: Array, states: int, name: str) -> None:
    if columns.min(initial=0) < 0 or columns.max(initial=0) >= states:
        raise InputError(f"{name} leads to a state outside 0 to {states - 1}")
