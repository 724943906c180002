"""What the tracker learns about the source of its detections, so that none of it is a parameter."""

import math

import numpy as np

from tom_planner.tracking.tables import TOTALS
from tom_planner.types import Array

FIRST_NOISE, LEAST_NOISE, MOST_NOISE = 0.05, 0.015, 0.3  # m
NOISE_MEMORY = 150  # samples

LONGEST_PERIOD = 0.55  # s
HOLD_MEMORY = 2.0  # s

GIVEN_VELOCITY_NOISE = 0.2  # m/s at 10 Hz; such velocities are filtered, so they also lag
MOST_DISAGREEMENT = 0.3


class Repeats:
    """Whether the detector passes its last list on again."""

    def __init__(self) -> None:
        self._repeating_for = 0.0  # s since the list of people last changed
        self._holds_for = 0.0  # s for which repeats are still taken to be old news

    def is_news(self, repeated: bool, dt: float) -> bool:
        """Whether a list that comes `dt` after the last is a new look at the people.

        An exact repeat is either people who stand or a slow detector's last list passed on again.
        It is the latter when lists keep changing after short runs of repeats.
        """
        self._holds_for -= dt
        if repeated:
            self._repeating_for += dt
            return self._holds_for <= 0 or self._repeating_for > LONGEST_PERIOD
        if 0 < self._repeating_for < LONGEST_PERIOD:
            self._holds_for = HOLD_MEMORY
        self._repeating_for = 0.0
        return True


def first_totals(first_key: int) -> Array:
    """A row of TOTALS, as plain numbers."""
    totals = np.zeros(1, TOTALS)
    totals["next_key"], totals["period"] = first_key, 0.1
    totals["variance"], totals["noise_samples"] = FIRST_NOISE**2, 2
    return totals.view(float)


def velocity_variance(totals: Array) -> float:
    """That of a given velocity along one axis: infinite while they are not to be trusted."""
    if totals["disagreement"] > MOST_DISAGREEMENT:
        return math.inf
    return GIVEN_VELOCITY_NOISE**2 * max(1.0, 0.1 / float(totals["period"]))


def next_period(period: float, dt: float) -> float:
    """Take in the time between two looks."""
    return period + 0.3 * (min(dt, LONGEST_PERIOD) - period)


def learn_noise(totals: Array, step: Array, gap: Array, last_step: Array, last_gap: Array) -> None:
    """Take in how far three detections in a row are from a steady walk, for some people."""
    usable, variance = np.maximum(gap, last_gap) < 2.5 * totals["period"], float(totals["variance"])
    if count := int(np.count_nonzero(usable)):
        ratio = gap[usable] / last_gap[usable]
        bend = np.abs(step[usable] - ratio * last_step[usable]) ** 2
        # The cap keeps a sudden stop or a mix-up from passing for noise.
        samples = np.minimum(bend / (4 * (1 + ratio + ratio * ratio)), 5 * variance)
        totals["noise_samples"] = min(float(totals["noise_samples"]), NOISE_MEMORY) + count
        change = (samples.sum() - count * variance) / totals["noise_samples"]
        totals["variance"] = min(max(variance + change, LEAST_NOISE**2), MOST_NOISE**2)


def learn_disagreement(totals: Array, share: float) -> None:
    """Take in the share of a list's velocities that its positions contradict."""
    totals["disagreement"] += totals["period"] * (share - totals["disagreement"])
