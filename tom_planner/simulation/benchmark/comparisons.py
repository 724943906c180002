"""The planner against another robot on the same drives, with paired intervals."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from tom_planner.simulation.benchmark import estimates
from tom_planner.simulation.benchmark.estimates import COLUMNS, Estimate
from tom_planner.simulation.benchmark.measures import Measures
from tom_planner.simulation.benchmark.studies import Run
from tom_planner.types import Array

OURS = "poisson"

Pairs = Sequence[tuple[Measures, Measures]]


def paired(runs: Iterable[Run], rival: str) -> Pairs:
    """Our run and the rival's, wherever both drove the same scene with the same seed."""
    by_robot = {
        (r.robot, r.study, r.condition, r.scene, r.people, r.seed): r.measures for r in runs
    }
    return [
        (ours, by_robot[(rival, *key[1:])])
        for key, ours in by_robot.items()
        if key[0] == OURS and (rival, *key[1:]) in by_robot
    ]


def delay_ratio(pairs: Pairs) -> Estimate:
    """Our delay over theirs."""
    delay = COLUMNS["delay"].of_run
    return estimates.ratio([delay(ours) for ours, _ in pairs], [delay(other) for _, other in pairs])


def more_peoples_delay(pairs: Pairs) -> Estimate:
    """Seconds for each person met, with us less with them."""
    return estimates.mean(
        [(a.people_delay - b.people_delay) / max(a.people_met, 1) for a, b in pairs]
    )


def delay_at_the_same_closeness(runs: Sequence[Run]) -> Estimate:
    """Our delay over the MPC's at our median closest gap, between the margins of its sweep.

    There is no figure unless the sweep reaches our gap from both sides.
    """
    rivals = sorted({run.robot for run in runs if run.robot.partition("@")[0] == "mpc"})
    sweep = [paired(runs, rival) for rival in rivals]
    if len(sweep) < 2 or not sweep[0] or len({len(pairs) for pairs in sweep}) > 1:
        return Estimate(math.nan)
    robots = [[ours for ours, _ in sweep[0]], *([other for _, other in pairs] for pairs in sweep)]
    gaps = np.array([[run.closest_gap for run in own] for own in robots])
    delays = np.array([[run.delay / run.free_time for run in own] for own in robots])

    def ratio(drives: Array, beyond: float | None = None) -> float:
        gap, delay = np.median(gaps[:, drives], axis=1), delays[:, drives].mean(axis=1)
        order = 1 + np.argsort(gap[1:])
        return float(delay[0] / np.interp(gap[0], gap[order], delay[order], beyond, beyond))

    value = ratio(np.arange(gaps.shape[1]), math.nan)
    low, high = np.percentile([ratio(k) for k in estimates.resamples(gaps.shape[1])], [2.5, 97.5])
    return Estimate(value, float(low), float(high))
