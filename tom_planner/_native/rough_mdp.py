"""Solve an MDP roughly, in single precision: the kernel of rough_mdp.cpp.

The first call packs the rows, discounted, in slices of SLICE that are summed side by side. Each
action's rows of a slice have a start and a width in entries[entry, 2, SLICE], which holds a column
and the bits of a weight for each row. Short rows have zero weights, and the last row is repeated to
fill its slice. Columns count from the slice's first state, so that slices that move alike, as on a
grid, share their entries. In a large model, a slice of equally long rows is read where it lies.

The method is modified policy iteration. A backup that finds little more than evaluation had left
means that the policy has settled, and is worth evaluating closely; until then that is wasted.
Where a settled policy's chain mixes slowly, every second stride of sweeps is extrapolated by the
least squares of Anderson's acceleration, with a memory of one.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from tom_planner._native import kernel
from tom_planner._native.sparse import MATRICES, matrices_at
from tom_planner.types import Array

SLICE = 4
_ENOUGH_PACKED = 2**19  # entries of 32 bytes; beyond that, fresh memory costs more than it saves
_ROUNDING = 8 * float(np.finfo(np.float32).eps)
_FEWEST_SWEEPS, _MOST_SWEEPS, _TRIAL_SWEEPS, _STRIDE = 7, 1000, 4, 4
_LOOSE_AIM, _CLOSE_AIM = 0.12, 1e-4  # the share of a backup's span that evaluation may leave
_SETTLED = 1.5  # times what evaluation left
_NEARLY_THERE = 1e3  # times the target, within which no rough backup need confirm an evaluation

_AIMS = "double", "double", "double", "double", "int", "int"
_MODEL = "int", "out i8[slices, actions]", "out i4[slices, actions]", f"out i4[room, 2, {SLICE}]"
_CHAIN = "out i8[slices]", "out i4[slices]", f"out i4[chosen, 2, {SLICE}]"
_REST = (
    f"out i4[slices, {SLICE}]",
    f"out f4[slices, actions, {SLICE}]",
    f"out f4[5, slices, {SLICE}]",
)


@kernel(MATRICES, "f8[actions, states]", *_AIMS, *_MODEL, *_CHAIN, *_REST, "out f8[states]")
def solve_roughly(*arguments: Array) -> int:
    """Bring values, whose exact backup is q and changes them by `least` to `most`, nearer to V*.

    V* - v is the value of the MDP whose rewards are q - v, so its rounding shrinks with the error.
    The aim is values, up to a constant, that a backup changes by a span of at most `target`. It
    stops sooner at the limit of its precision, at `most_backups`, or when sweeps make no headway,
    and returns the backups made. Before the last argument comes the `workspace`.
    """
    matrices, exact, discount, least, most, target, most_backups, may_extrapolate = arguments[:8]
    given, scale = arguments[-1], most - least
    stacked = float(discount) * sparse.vstack(matrices_at(matrices, len(given)), format="csr")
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


def workspace(states: int, longest: int, sizes: Sequence[int]) -> list[Any]:
    """For actions with these numbers of entries, and at most `longest` in a row.

    Room that the kernel does not need is never touched, and so takes no memory.
    """
    slices, actions = -(-states // SLICE), len(sizes)
    room = sum(min(slices * longest, size) for size in sizes)

    def rows(shape: tuple[int, ...], entries: int) -> list[Array]:
        return [np.empty(shape, "i8"), np.empty(shape, "i4"), np.empty((entries, 2, SLICE), "i4")]

    return [
        _ENOUGH_PACKED,
        *rows((slices, actions), room),
        *rows((slices,), min(slices * longest, room)),  # those that the policy chooses
        np.full((slices, SLICE), -1, "i4"),  # the policy: none until the rows are packed
        np.empty((slices, actions, SLICE), "f4"),  # the rewards
        np.zeros((5, slices, SLICE), "f4"),
    ]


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
