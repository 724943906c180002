"""Time quantecon and mdpsolver on an MDP. Building their own form of it is never counted."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

import mdpsolver
import numpy as np
from quantecon.markov import DiscreteDP
from scipy import sparse

from tom_planner.reasoning.checks import Array

Result = TypeVar("Result")


def cpu_seconds(work: Callable[[], Result], repeats: int) -> tuple[float, Result]:
    """The least CPU time of several runs, which other load on the machine disturbs least."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def _allowed_pairs(
    transitions: Sequence[Any], rewards: Array, forbidden: float
) -> tuple[Array, Array, sparse.csr_matrix]:
    """The state, action and transition row of each pair, by state. Both peers take this form."""
    states, actions = np.nonzero(rewards > forbidden)
    matrix = sparse.vstack(transitions, format="csr")[actions * len(rewards) + states]
    return states, actions, matrix


def time_quantecon(
    transitions: Sequence[Any],
    rewards: Array,
    discount: float,
    tolerance: float,
    repeats: int,
    methods: Sequence[str] = ("mpi",),
    forbidden: float = -np.inf,
) -> list[tuple[float, Array]]:
    """CPU time and values by each method. They lie within epsilon / 2 of the optimum.

    Actions whose reward is `forbidden` or less are left out of the problem.
    """
    states, actions, matrix = _allowed_pairs(transitions, rewards, forbidden)
    problem = DiscreteDP(rewards[states, actions], matrix, discount, states, actions)
    runs = []
    for method in methods:
        problem.solve(method, max_iter=1)  # Numba compiles here
        solve = partial(problem.solve, method, epsilon=2 * tolerance, max_iter=10**6)
        seconds, result = cpu_seconds(solve, repeats)
        runs.append((seconds, result.v))
    return runs


def time_mdpsolver(
    transitions: Sequence[Any],
    rewards: Array,
    discount: float,
    tolerance: float,
    methods: Sequence[str] = ("mpi",),
    forbidden: float = -np.inf,
) -> list[tuple[float, Array]]:
    """The same for mdpsolver, on one thread. Each is run once: a second solve would start warm."""
    states, actions, matrix = _allowed_pairs(transitions, rewards, forbidden)
    first_pairs = np.searchsorted(states, np.arange(len(rewards) + 1))

    def split(entries: list[Any], starts: Array) -> list[list[Any]]:
        return [entries[start:end] for start, end in pairwise(starts.tolist())]

    tables = {
        "rewards": split(rewards[states, actions].tolist(), first_pairs),
        "tranMatProbs": split(split(matrix.data.tolist(), matrix.indptr), first_pairs),
        "tranMatColumns": split(split(matrix.indices.tolist(), matrix.indptr), first_pairs),
    }
    runs = []
    for method in methods:
        model = mdpsolver.model()
        model.mdp(discount=discount, **tables)
        solve = partial(
            model.solve, method, tolerance=2 * tolerance, parallel=False, makeFinalCheck=False
        )
        runs.append((cpu_seconds(solve, 1)[0], np.array(model.getValueVector())))
    return runs
