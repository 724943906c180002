"""Run independent jobs here, in a pool of processes, or on a Dask cluster."""

import argparse
import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from typing import Any, TypeVar

from tom_planner.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

_CONNECT_TIMEOUT = 10.0


def add_job_arguments(parser: argparse.ArgumentParser) -> None:
    """Add `--jobs` and `--scheduler`, the values that `run_jobs` takes."""
    group = parser.add_argument_group("parallel work")
    group.add_argument(
        "--jobs",
        type=_process_count,
        default=_usable_cores(),
        metavar="N",
        help="processes to use on this machine (default: one for each core)",
    )
    group.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="run on this Dask scheduler's workers instead, e.g. tcp://127.0.0.1:8786",
    )


def run_jobs(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    workers: int,
    scheduler: str | None = None,
) -> Iterator[tuple[int, Result | Exception]]:
    """Yield each item's index with `function(item)`, or the error it raised, as jobs finish.

    One failure stops no other job. The function, items and results must pickle, except with one
    worker and no scheduler, which runs in this process.
    """
    jobs = list(items)
    attempt = partial(_attempt, function)
    if scheduler:
        return _on_cluster(attempt, jobs, scheduler)
    if workers <= 1 or len(jobs) <= 1:
        return enumerate(map(attempt, jobs))
    return _in_processes(attempt, deque(enumerate(jobs)), workers)


def _attempt(function: Callable[[Item], Result], item: Item) -> Result | Exception:
    try:
        return function(item)
    except Exception as error:
        return error


def _in_processes(
    attempt: Callable[[Any], Any], waiting: deque[tuple[int, Any]], workers: int
) -> Iterator[tuple[int, Any]]:
    # A pool for each worker: a process that dies (out of memory, say) breaks its whole pool, and
    # this way takes only its own job with it.
    idle = [_one_process() for _ in range(min(workers, len(waiting)))]
    running: dict[Future[Any], tuple[int, ProcessPoolExecutor]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                (index, item), pool = waiting.popleft(), idle.pop()
                running[pool.submit(attempt, item)] = index, pool
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                index, pool = running.pop(future)
                if isinstance(future.exception(), BrokenProcessPool):
                    pool.shutdown()
                    pool = _one_process()
                idle.append(pool)
                yield index, future.exception() or future.result()
    finally:
        for pool in idle + [pool for _, pool in running.values()]:
            pool.shutdown(cancel_futures=True)


def _one_process() -> ProcessPoolExecutor:
    # Spawned, since forking a process with threads can hang. Ctrl-C ends it with no traceback.
    return ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), signal.signal, (signal.SIGINT, signal.SIG_DFL)
    )


def _on_cluster(
    attempt: Callable[[Any], Any], jobs: list[Any], address: str
) -> Iterator[tuple[int, Any]]:
    try:
        from distributed import Client, as_completed
    except ImportError as error:
        raise InputError("--scheduler needs Dask: pip install distributed") from error
    try:
        client = Client(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_TIMEOUT)
        except TimeoutError as error:
            raise InputError(f"the Dask scheduler at {address} has no workers") from error
        # Bound in a partial, or Dask would look inside tuples and dataclasses for tasks.
        indices = {
            client.submit(partial(attempt, item), pure=False): index
            for index, item in enumerate(jobs)
        }
        for future in as_completed(indices, loop=client.loop):
            try:
                result = future.result()
            except Exception as error:  # the job killed its worker, or could not be sent
                result = error
            yield indices.pop(future), result


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _process_count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number above 0, not {text!r}")
    return int(text)
