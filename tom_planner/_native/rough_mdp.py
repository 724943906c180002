"""Solve a packed MDP roughly, in single precision: the kernels of rough_mdp.cpp.

Rows are packed, discounted, in slices of SLICE that are summed side by side. Each action's rows of
a slice have a start and a width in entries[entry, 2, SLICE], which holds a column and the bits of a
weight for each row. Short rows have zero weights, and the last row is repeated to fill its slice.

The method is modified policy iteration. A backup that finds little more than evaluation had left
means that the policy has settled, and is worth evaluating closely; until then that is wasted.
Where a settled policy's chain mixes slowly, every second stride of sweeps is extrapolated by the
least squares of Anderson's acceleration, with a memory of one.
"""

import numpy as np
from scipy import sparse

from tom_planner._native import kernel
from tom_planner._native.sparse import CSR
from tom_planner.types import Array

SLICE = 4
_ROUNDING = 8 * float(np.finfo(np.float32).eps)
_FEWEST_SWEEPS, _MOST_SWEEPS, _TRIAL_SWEEPS, _STRIDE = 7, 1000, 4, 4
_LOOSE_AIM, _CLOSE_AIM = 0.12, 1e-4  # the share of a backup's span that evaluation may leave
_SETTLED = 1.5  # times what evaluation left
_NEARLY_THERE = 1e3  # times the target, within which no rough backup need confirm an evaluation

_MODEL = "i8[slices, actions]", "i4[slices, actions]", f"out i4[entries, 2, {SLICE}]"


@kernel(*CSR, "double", "int", *_MODEL)
def pack_rows(*arguments: Array) -> None:
    """Pack one action's rows."""
    starts, columns, chances, discount, action, firsts, widths, entries = arguments
    slices, places = _runs(widths[:, action])
    states = np.minimum(slices[:, None] * SLICE + np.arange(SLICE), len(starts) - 2)
    wanted = starts[states] + places[:, None]
    at = np.minimum(wanted, starts[states + 1] - 1)
    weights = (discount * chances[at] * (at == wanted)).astype(np.float32)
    entries[firsts[slices, action] + places] = np.stack([columns[at], weights.view("i4")], axis=1)


@kernel(
    *(*_MODEL, "f8[actions, states]", "double", "double", "double", "double", "int", "int"),
    *("i8[slices]", "out i4[slices]", f"out i4[room, 2, {SLICE}]", f"out i4[slices, {SLICE}]"),
    *(f"out f4[slices, actions, {SLICE}]", f"out f4[5, slices, {SLICE}]", "out f8[states]"),
)
def solve_roughly(*arguments: Array) -> int:
    """Bring values, whose exact backup is q and changes them by `least` to `most`, nearer to V*.

    V* - v is the value of the MDP whose rewards are q - v, so its rounding shrinks with the error.
    The aim is values, up to a constant, that a backup changes by a span of at most `target`. It
    stops sooner at the limit of its precision, at `most_backups`, or when sweeps make no headway,
    and returns the backups made. The six arguments before the last are the kernel's workspace.
    """
    _, widths, entries, exact, discount, least, most, target, most_backups = arguments[:9]
    may_extrapolate, given = arguments[9], arguments[-1]
    stacked, scale = _unpacked(widths, entries, len(given)), most - least
    q = rewards = (exact - given - (least + most) / 2) / scale
    values, evaluated, most_sweeps, backups = np.zeros(len(given)), 0.0, _FEWEST_SWEEPS, 0
    while True:
        change = _centred(q.max(axis=0) - values)
        values += change
        found = 2 * change.max()
        enough = max(float(target / scale), _ROUNDING * max(abs(values).max(), 1))
        if found <= enough:
            break
        is_settled = found <= _SETTLED * evaluated
        most_sweeps = min(3 * most_sweeps, _MOST_SWEEPS) if is_settled else _FEWEST_SWEEPS
        aim = max(0.7 * enough, found * (_CLOSE_AIM if is_settled else _LOOSE_AIM))
        chosen = q.argmax(axis=0) * len(values) + np.arange(len(values))
        slow_rate = float(discount) ** 2 if is_settled and may_extrapolate else np.inf
        chain = stacked[chosen], rewards.ravel()[chosen]
        evaluated, sweeps = _evaluate(*chain, values, aim, most_sweeps, slow_rate)
        is_there = evaluated <= enough and (is_settled or found < _NEARLY_THERE * enough)
        if is_there or sweeps == _MOST_SWEEPS or backups == most_backups:
            break
        q, backups = rewards + (stacked @ values).reshape(rewards.shape), backups + 1
    given += scale * values
    return backups


def _evaluate(
    chain: sparse.csr_matrix, rewards: Array, values: Array, aim: float, most: int, slow_rate: float
) -> tuple[float, int]:
    """Sweep `values` in place. Returns the span of the last change, and the number of sweeps."""
    span, sweeps, is_slow, marks = np.inf, 0, False, []
    while sweeps < most and span > aim:
        if is_slow and sweeps % _STRIDE == 0 and sweeps + _STRIDE <= most:
            marks.append(values.copy())
        if len(marks) == 3:
            stride, bend = marks[2] - marks[1], 2 * marks[1] - marks[0] - marks[2]
            bend -= bend.mean()
            kept = slow_rate ** (_STRIDE / 2)
            further = stride @ bend / (bend @ bend + 1e-300)
            values += np.clip(further, 0, kept / (1 - kept + 1e-6)) * stride
            marks = [values.copy()]
        change = _centred(rewards + chain @ values - values)
        values += change
        before, span, sweeps = span, 2 * change.max(), sweeps + 1
        is_slow |= sweeps >= _TRIAL_SWEEPS and span > slow_rate * before
    return span, sweeps


def _centred(change: Array) -> Array:
    return change - (change.max() + change.min()) / 2


def _unpacked(widths: Array, entries: Array, states: int) -> sparse.csr_matrix:
    """The discounted transitions [action · state, state]."""
    slices, actions = np.divmod(_runs(widths.ravel())[0][:, None], widths.shape[1])
    rows = slices * SLICE + np.arange(SLICE)
    is_real, weights = rows < states, entries[:, 1].view(np.float32).astype(float)
    places = (actions * states + rows)[is_real], entries[:, 0][is_real]
    return sparse.csr_matrix((weights[is_real], places), (widths.shape[1] * states, states))


def _runs(lengths: Array) -> tuple[Array, Array]:
    """For runs of these lengths, one after another: each item's run, and its place in that."""
    run = np.repeat(np.arange(len(lengths)), lengths)
    return run, np.arange(len(run)) - (np.cumsum(lengths) - lengths)[run]
