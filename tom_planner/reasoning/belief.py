"""The belief about λ, the population's mean level: level ~ Poisson(λ), λ ~ Gamma(a, b).

Known levels k_1..k_m give Gamma(a + Σk, b + m). A likelihood L(k) in place of a level gives a
mixture of Gamma(a + k, b + 1), weighted by L(k) times the negative-binomial predictive of k. With
K distributed by those weights, the mixture has

    mean = (a + E K) / (b + 1)        variance = (a + E K + Var K) / (b + 1)²

and the posterior is the one Gamma with the same two moments.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, gammainc, gammaincinv, gammaln, xlogy

from tom_planner.errors import InputError
from tom_planner.reasoning import checks
from tom_planner.reasoning.checks import Array

MAX_LEVEL = 1000

# Forgetting stops at the shape of Jeffreys' prior. Far below it nearly all the mass sits at λ = 0,
# and no uncertain observation could ever raise the belief again.
_VAGUEST_SHAPE = 0.5


def poisson_log_probabilities(mean_level: float, count: int) -> Array:
    """log f(k; λ) for k = 0 .. count - 1."""
    levels = np.arange(count)
    return xlogy(levels, mean_level) - mean_level - gammaln(levels + 1)


def level_probabilities(mean_level: float, max_level: int) -> Array:
    """Poisson(λ) over 0..max_level, the last entry holding that level and all above."""
    tail = gammainc(max_level, mean_level) if max_level else 1.0
    return np.append(np.exp(poisson_log_probabilities(mean_level, max_level)), tail)


def _posterior(log_prior: Array, likelihood: Array) -> Array:
    with np.errstate(divide="ignore"):
        log_weights = log_prior + np.log(likelihood)
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


@dataclass(frozen=True)
class GammaBelief:
    """Gamma(shape, rate) over λ. Immutable: each update returns the posterior."""

    shape: float
    rate: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "shape", checks.positive("shape", self.shape))
        object.__setattr__(self, "rate", checks.positive("rate", self.rate))
        checks.real("shape / rate", self.mean)

    @property
    def mean(self) -> float:
        """The estimate of λ."""
        return self.shape / self.rate

    def interval(self, mass: float = 0.9) -> tuple[float, float]:
        """The central credible interval for λ."""
        outside = (1 - checks.share("mass", mass)) / 2
        low, high = gammaincinv(self.shape, [outside, 1 - outside]) / self.rate
        return float(low), float(high)

    def level_probabilities(self, max_level: int) -> Array:
        """Poisson(mean) over 0..max_level, the last entry holding that level and all above."""
        return level_probabilities(self.mean, checks.whole("max_level", max_level, MAX_LEVEL))

    def observe(self, levels: Iterable[int]) -> "GammaBelief":
        """The posterior after one round at each of these known levels."""
        try:
            listed = list(levels)
        except TypeError:
            raise InputError("levels must be a list, with one level for each round") from None
        # Levels that were read from a table often arrive as floats.
        listed = [int(k) if isinstance(k, float) and k % 1 == 0 else k for k in listed]
        total = sum(checks.whole("a level", level) for level in listed)
        return GammaBelief(self.shape + total, self.rate + len(listed))

    def observe_likelihood(self, likelihood: ArrayLike) -> "GammaBelief":
        """The posterior after one round whose play had probability likelihood[k] at level k.

        The last entry stands for that level and all above. Only ratios matter.
        """
        relative = checks.relative_weights("likelihood", likelihood)
        if relative.min() == 1:
            return self
        log_predictive, means, variances = self._predictive(top=len(relative) - 1)
        weights = _posterior(log_predictive, relative)
        level_mean = weights @ means
        level_variance = weights @ (variances + (means - level_mean) ** 2)
        shape = self.shape + level_mean
        kept = shape / (shape + level_variance)
        return GammaBelief(shape * kept, (self.rate + 1) * kept)

    def level_posterior(self, likelihood: ArrayLike) -> Array:
        """The probability of each level for whoever played a round with this likelihood."""
        relative = checks.relative_weights("likelihood", likelihood)
        return _posterior(self._predictive(top=len(relative) - 1)[0], relative)

    def forget(self, retention: float) -> "GammaBelief":
        """The same mean with `retention` of the weight, though never a shape below ½.

        Called before each round, it leaves a memory of about 1 / (1 - retention) rounds. So short
        a memory cannot support a mean below about (1 - retention) / 2, and such a mean rises.
        """
        if checks.positive("retention", retention) > 1:
            raise InputError(f"retention must be at most 1, not {retention}")
        kept = min(1.0, max(retention, _VAGUEST_SHAPE / self.shape))
        memory = retention / (1 - retention) if retention < 1 else math.inf
        rate = min(self.rate * kept, max(self.rate * retention, memory))
        return GammaBelief(self.shape * kept, rate)

    def _predictive(self, top: int) -> tuple[Array, Array, Array]:
        """Log probability, mean and variance of the next level in 0, 1, .. and "top or more"."""
        shape, rate = self.shape, self.rate
        levels = np.arange(top + 1.0)
        log_ratios = np.log((shape + levels[:-1]) / levels[1:]) - math.log1p(rate)
        log_probabilities = np.append(0.0, np.cumsum(log_ratios)) - shape * math.log1p(1 / rate)
        variances = np.zeros(top + 1)

        def at_least(level: int, of_shape: float) -> float:
            return float(betainc(level, of_shape, 1 / (rate + 1))) if level > 0 else 1.0

        tail = at_least(top, shape)
        if tail > 1e-280:  # a thinner tail lies all at `top`, as it is already entered
            # k P(k; a) = (a / b) P(k - 1; a + 1) gives the tail's moments without a long sum.
            mean = self.mean * at_least(top - 1, shape + 1) / tail
            falling = self.mean * (shape + 1) / rate * at_least(top - 2, shape + 2) / tail
            log_probabilities[top] = math.log(tail)
            levels[top] = mean
            variances[top] = max(0.0, falling + mean - mean * mean)
        return log_probabilities, levels, variances
