"""Solve a discounted MDP to a proven tolerance, by modified policy iteration.

For any v, let Tv be its Bellman backup and d = Tv - v. Then in every state (MacQueen's bounds)

    Tv + γ/(1-γ) min d  <=  V*  <=  Tv + γ/(1-γ) max d

and likewise for Q. The solver returns the middle, once half the gap plus an allowance for rounding
is within the tolerance. The bound rests on the last backup alone, so the steps that lead there are
free to be heuristic, and in single precision. Adding a constant to v changes neither bound, so v is
kept centred on zero, where rounding is least.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from tom_planner.errors import InputError
from tom_planner.reasoning import checks
from tom_planner.reasoning.checks import Array
from tom_planner.reasoning.sweeper import Sweeper
from tom_planner.reasoning.transitions import ROUNDING, Rows, check_rewards, stochastic_rows

_MAX_ITERATIONS = 10_000
_MOST_ROUGH_BACKUPS = 200  # between two exact ones
_MOST_STATES_TO_FACTORISE = 2000


class ConvergenceError(RuntimeError):
    """The solver could not prove the tolerance that was asked for."""


@dataclass(frozen=True, eq=False)
class Solution:
    values: Array  # [S]
    q: Array  # [S, A]
    policy: Array  # [S]: the first action with the highest q
    iterations: int  # Bellman backups, rough and exact
    error_bound: float  # on every entry of `values` and `q`; at most the tolerance


def solve_mdp(
    transitions: Any,
    rewards: ArrayLike,
    discount: float,
    tolerance: float = 1e-6,
    *,
    initial_values: ArrayLike | None = None,
    max_iterations: int = _MAX_ITERATIONS,
) -> Solution:
    """Maximise discounted reward, given an [S, S] matrix for each action and [S, A] rewards.

    The matrices may be dense or in any SciPy sparse format. Rows that sum to 1 within 1e-6 count
    as scaled to 1. Raises ConvergenceError rather than return values outside `tolerance`.
    """
    discount = checks.share("discount", discount)
    tolerance = checks.positive("tolerance", tolerance)
    checks.positive("max_iterations", checks.whole("max_iterations", max_iterations))
    table = checks.numbers("rewards", rewards)
    if table.ndim != 2 or table.size == 0:
        raise InputError(f"rewards must have shape (states, actions), not {table.shape}")
    check_rewards(table, lambda index: "state {}, action {}".format(*index))
    states, actions = table.shape
    matrices = checks.listed("transitions", transitions, actions, "actions")
    rows = [_action_rows(matrix, action, states) for action, matrix in enumerate(matrices)]
    values = np.zeros(states)
    if initial_values is not None:
        values = checks.finite_table("initial_values", initial_values, (states,)).copy()
    return iterate(rows, table, discount, tolerance, values, max_iterations)


def _action_rows(matrix: Any, action: int, states: int) -> Rows:
    name = f"the transition matrix of action {action}"
    return stochastic_rows(matrix, (states, states), name, lambda s: f"state {s}, action {action}")


def iterate(
    rows: Sequence[Rows],
    rewards: Array,
    discount: float,
    tolerance: float,
    values: Array,
    max_iterations: int = _MAX_ITERATIONS,
) -> Solution:
    """`solve_mdp` on checked input, as `Sweeper` takes it. It overwrites `values`."""
    sweeper = Sweeper(rows, rewards, discount)
    reach = discount / (1 - discount)
    row_rounding = max(each.rounding for each in rows) + 4 * ROUNDING
    iteration, last_span, is_bold = 0, np.inf, True
    while iteration < max_iterations:
        iteration += 1
        low, high = values.min(), values.max()
        values -= (low + high) / 2
        backed_up = sweeper.improve(values)
        change = backed_up - values
        least, most = change.min(), change.max()
        span = most - least
        size = max(abs(least), abs(most))
        rounding = (row_rounding * (high - low) / 2 + 8 * ROUNDING * size) / (1 - discount)
        bound = float(reach * span / 2 + rounding)
        if bound <= tolerance:
            shift = reach * (least + most) / 2
            sweeper.q += shift
            backed_up += shift
            policy = sweeper.policy(backed_up)
            return Solution(backed_up, sweeper.q.T, policy, iteration, bound)
        stalled = reach * span / 2 <= (rounding if rounding > tolerance else rounding / 200)
        if stalled and iteration > 1:
            raise ConvergenceError(
                f"a tolerance of {tolerance:g} is finer than double precision can prove at "
                f"these rewards and this discount; the limit is about {2 * rounding:.1g}"
            )
        is_bold &= bool(span < last_span)  # only plain sweeps are proven to converge
        is_slow, last_span = span > last_span / 10, span
        if is_slow and len(values) <= _MOST_STATES_TO_FACTORISE:
            values, last_span = _evaluate_exactly(sweeper, discount), np.inf
        elif stalled:
            values[:] = backed_up
        else:
            target = max(tolerance - rounding, rounding / 200) / reach
            spare = min(max(max_iterations - iteration - 1, 0), _MOST_ROUGH_BACKUPS)
            iteration += sweeper.correct(values, least, most, target, spare, is_bold)
    raise ConvergenceError(
        f"the error bound is still {bound:.3g} after {max_iterations} iterations, above the "
        f"tolerance of {tolerance:g}; raise max_iterations or the tolerance"
    )


def _evaluate_exactly(sweeper: Sweeper, discount: float) -> Array:
    """For chains that mix too slowly to sweep, such as a cycle at a discount near 1."""
    from scipy.sparse.linalg import spsolve  # slow to import, and seldom needed

    chain, rewards = sweeper.policy_chain()
    system = sparse.identity(chain.shape[0], format="csr") - discount * chain
    return np.atleast_1d(spsolve(system, rewards))
