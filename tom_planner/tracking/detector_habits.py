"""What the tracker learns about the source of its detections, so that none of it is a parameter."""

import math

import numpy as np

from tom_planner.types import Array

FIRST_NOISE, LEAST_NOISE, MOST_NOISE = 0.05, 0.015, 0.3  # m
NOISE_MEMORY = 150  # samples

LONGEST_PERIOD = 0.55  # s
HOLD_MEMORY = 2.0  # s

GIVEN_VELOCITY_NOISE = 0.2  # m/s at 10 Hz; such velocities are filtered, so they also lag
MOST_DISAGREEMENT = 0.3


class DetectorHabits:
    """The detector's noise and rate, whether it repeats itself, and whether its velocities hold."""

    def __init__(self) -> None:
        self.variance = FIRST_NOISE**2  # of a detection along one axis
        self.period = 0.1
        self._noise_samples = 2
        self._disagreement = 0.0  # the recent share of given velocities that were wrong
        self._repeating_for = 0.0  # s since the list of people last changed
        self._holds_for = 0.0  # s for which repeats are still taken to be old news

    @property
    def velocity_variance(self) -> float:
        """That of a given velocity along one axis: infinite while they are not to be trusted."""
        if self._disagreement > MOST_DISAGREEMENT:
            return math.inf
        return GIVEN_VELOCITY_NOISE**2 * max(1.0, 0.1 / self.period)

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

    def learn_period(self, dt: float) -> None:
        """Take in the time between two looks."""
        self.period += 0.3 * (min(dt, LONGEST_PERIOD) - self.period)

    def learn_noise(self, step: Array, gap: Array, last_step: Array, last_gap: Array) -> None:
        """Take in how far three detections in a row are from a steady walk, for some people."""
        usable = np.maximum(gap, last_gap) < 2.5 * self.period
        if count := int(np.count_nonzero(usable)):
            ratio = gap[usable] / last_gap[usable]
            bend = np.abs(step[usable] - ratio * last_step[usable]) ** 2
            # The cap keeps a sudden stop or a mix-up from passing for noise.
            samples = np.minimum(bend / (4 * (1 + ratio + ratio * ratio)), 5 * self.variance)
            self._noise_samples = min(self._noise_samples, NOISE_MEMORY) + count
            change = (float(samples.sum()) - count * self.variance) / self._noise_samples
            self.variance = min(max(self.variance + change, LEAST_NOISE**2), MOST_NOISE**2)

    def learn_disagreement(self, share: float) -> None:
        """Take in the share of a list's velocities that its positions contradict."""
        self._disagreement += self.period * (share - self._disagreement)
