"""Time quantecon and mdpsolver on an MDP. Building their own form of it is never counted."""

import multiprocessing
import signal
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


def cpu_seconds(works: Sequence[Callable[[], Any]], repeats: int) -> list[tuple[float, Any]]:
    """The median CPU time of each, and its result. They take turns, so all meet the same load."""
    times = np.empty((repeats, len(works)))
    results: list[Any] = [None] * len(works)
    for repeat, index in np.ndindex(times.shape):
        start = time.process_time()
        results[index] = works[index]()
        times[repeat, index] = time.process_time() - start
    return list(zip(np.median(times, axis=0).tolist(), results, strict=True))


def within_cpu_limit(work: Callable[[], Result], seconds: float) -> Result | None:
    """The result of `work` in a child process, or None if it needs more CPU time than this."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def run() -> None:
        signal.setitimer(signal.ITIMER_PROF, seconds)
        result = work()
        signal.setitimer(signal.ITIMER_PROF, 0)
        sender.send(result)

    child = context.Process(target=run)
    child.start()
    sender.close()
    try:
        return receiver.recv()
    except EOFError:
        child.join()
        if child.exitcode != -signal.SIGPROF:
            raise
        return None
    finally:
        child.join()


def _allowed_pairs(
    transitions: Sequence[Any], rewards: Array, forbidden: float
) -> tuple[Array, Array, sparse.csr_matrix]:
    """The state, action and transition row of each pair, by state. Both peers take this form."""
    states, actions = np.nonzero(rewards > forbidden)
    matrix = sparse.vstack(transitions, format="csr")[actions * len(rewards) + states]
    return states, actions, matrix


def quantecon_solvers(
    transitions: Sequence[Any],
    rewards: Array,
    discount: float,
    tolerance: float,
    methods: Sequence[str] = ("mpi",),
    forbidden: float = -np.inf,
) -> list[Callable[[], Array]]:
    """For each method, a function that returns the values. They lie within epsilon / 2.

    Actions whose reward is `forbidden` or less are left out of the problem.
    """
    states, actions, matrix = _allowed_pairs(transitions, rewards, forbidden)
    problem = DiscreteDP(rewards[states, actions], matrix, discount, states, actions)

    def solve(method: str) -> Array:
        return problem.solve(method, epsilon=2 * tolerance, max_iter=10**6).v

    for method in methods:
        problem.solve(method, max_iter=1)  # Numba compiles here
    return [partial(solve, method) for method in methods]


def time_mdpsolver(
    transitions: Sequence[Any],
    rewards: Array,
    discount: float,
    tolerance: float,
    methods: Sequence[str] = ("mpi",),
    forbidden: float = -np.inf,
    limit: float | None = None,
) -> list[tuple[float, Array]]:
    """CPU time and values by each method, on one thread and once: a second solve starts warm.

    A run that takes more than `limit` CPU seconds is stopped and left out.
    """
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
        timed = partial(_timed_solve, model, solve)
        runs.append(timed() if limit is None else within_cpu_limit(timed, limit))
    return [run for run in runs if run is not None]


def _timed_solve(model: Any, solve: Callable[[], None]) -> tuple[float, Array]:
    return cpu_seconds([solve], 1)[0][0], np.array(model.getValueVector())
