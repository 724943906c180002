"""Figures over many runs, each with its 95% confidence interval."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from tom_planner.simulation.benchmark.measures import Measures

_Z = 1.959964
_RESAMPLES = 2000
_FEWEST = 6  # values to resample; with fewer, a bootstrap interval is far too narrow


class Estimate(NamedTuple):
    """A value and its interval. What cannot be said is NaN."""

    value: float
    low: float = math.nan
    high: float = math.nan

    def text(self, digits: int, unit: str = "") -> str:
        """Such as "0.28 m [0.25, 0.31]"."""
        value, low, high = (f"{round(x, digits) + 0.0:.{digits}f}" for x in self)
        if not math.isfinite(self.value):
            return "–"
        return value + unit + (f" [{low}, {high}]" if math.isfinite(self.low + self.high) else "")


def percentage(flags: Sequence[float]) -> Estimate:
    """How many are not zero, with Wilson's interval, which stays honest at none and at all."""
    count, share = len(flags), np.count_nonzero(flags) / len(flags)
    centre = (share + _Z**2 / (2 * count)) / (1 + _Z**2 / count)
    spread = _Z * math.sqrt(share * (1 - share) * count + _Z**2 / 4) / (count + _Z**2)
    return Estimate(100 * share, 100 * max(centre - spread, 0), 100 * min(centre + spread, 1))


def mean(values: Sequence[float]) -> Estimate:
    """With Student's interval."""
    centre, count = float(np.mean(values)), len(values)
    if count < 2:
        return Estimate(centre)
    spread = float(stdtrit(count - 1, 0.975) * np.std(values, ddof=1)) / math.sqrt(count)
    return Estimate(centre, centre - spread, centre + spread)


def mean_amount(values: Sequence[float]) -> Estimate:
    """The mean of something that cannot be negative."""
    value, low, high = mean(values)
    return Estimate(value, max(low, min(value, 0.0)), high)


def median(values: Sequence[float]) -> Estimate:
    """Of the finite values, with a bootstrap interval."""
    finite = np.array([value for value in values if math.isfinite(value)])
    if len(finite) < _FEWEST:
        return Estimate(float(np.median(finite)) if len(finite) else math.nan)
    low, high = np.percentile(np.median(finite[resamples(len(finite))], axis=1), [2.5, 97.5])
    return Estimate(float(np.median(finite)), float(low), float(high))


def ratio(ours: Sequence[float], theirs: Sequence[float]) -> Estimate:
    """Of the two sums, with a bootstrap interval that keeps each pair together."""
    pairs = np.array([ours, theirs], float)
    if pairs[1].sum() <= 0:
        return Estimate(math.nan)
    value = float(pairs[0].sum() / pairs[1].sum())
    above, below = pairs[:, resamples(len(ours))].sum(axis=2)
    # With few events, resamples say nothing of the ratio or, with none of ours, too much.
    if len(ours) < _FEWEST or not pairs[0].any() or (below <= 0).mean() > 0.025:
        return Estimate(value)
    low, high = np.percentile(above / np.maximum(below, 1e-9), [2.5, 97.5])
    return Estimate(value, float(low), float(high))


def resamples(count: int) -> np.ndarray:
    """Indices [resample, value], drawn with replacement and always the same."""
    return np.random.default_rng(0).integers(count, size=(_RESAMPLES, count), dtype=np.int32)


def share_of_steps(counts: Sequence[Any]) -> Estimate:
    """Of pairs (some steps, all steps) by run, in percent."""
    return Estimate(*(100 * figure for figure in ratio(*zip(*counts, strict=True))))


class Column(NamedTuple):
    """One measure, and how it is summed up."""

    title: str
    of_run: Callable[[Measures], Any]
    summary: Callable[[Sequence[float]], Estimate]
    digits: int

    def estimate(self, runs: Sequence[Measures]) -> Estimate:
        """The figure for these runs."""
        return self.summary([self.of_run(run) for run in runs])


COLUMNS = {
    "clean": Column("Arrived untouched, %", lambda m: m.arrived and not m.contacts, percentage, 1),
    "arrival": Column("Arrived, %", lambda m: m.arrived, percentage, 1),
    "contact": Column("With contact, %", lambda m: m.contacts, percentage, 1),
    "driven_into": Column("Drove into someone, %", lambda m: m.driven_into, percentage, 1),
    "wall": Column("Wall touched, %", lambda m: m.wall_touches, percentage, 1),
    "close_fast": Column("Close and fast, %", lambda m: m.close_and_fast, percentage, 1),
    "gap": Column("Median closest gap, m", lambda m: m.closest_gap, median, 2),
    "delay": Column("Robot's delay, %", lambda m: 100 * m.delay / m.free_time, mean_amount, 1),
    "people_delay": Column("People's delay, s", lambda m: m.people_delay, mean, 2),
    "guarded": Column(
        "Steps overruled, %", lambda m: (m.guarded_steps, m.steps), share_of_steps, 1
    ),
    "freeze": Column("Froze, %", lambda m: m.froze, percentage, 1),
    "close": Column("Within 0.45 m, s", lambda m: m.time_close, mean_amount, 2),
    "jerk": Column("Jerk, m/s³", lambda m: m.jerk, mean_amount, 1),
    "turns": Column("Turn changes", lambda m: m.turn_changes, mean_amount, 1),
    "sides": Column("Side changes", lambda m: m.side_changes, mean_amount, 2),
}
