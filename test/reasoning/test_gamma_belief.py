import numpy as np
import pytest
from scipy import stats

from tom_planner.errors import InputError
from tom_planner.reasoning import GammaBelief


def test_known_levels_give_the_papers_update():
    prior = GammaBelief(2, 1)
    assert prior.observe([1, 0, 2]) == prior.observe(np.array([1.0, 0, 2])) == GammaBelief(5, 4)
    assert prior.observe([]) == prior == GammaBelief(2, 1)
    assert prior.observe([1, 0, 2]).mean == 1.25


@pytest.mark.parametrize("seed", range(5))
def test_flat_likelihoods_change_nothing_and_certain_ones_are_exact(seed):
    random = np.random.default_rng(seed)
    for _ in range(20):
        prior, size = GammaBelief(*10 ** random.uniform(-3, 5, 2)), random.integers(2, 8)
        assert prior.observe_likelihood(np.full(size, random.random())) == prior
        level = random.integers(size - 1)
        posterior, exact = prior.observe_likelihood(np.eye(size)[level]), prior.observe([level])
        assert (posterior.shape, posterior.rate) == pytest.approx((exact.shape, exact.rate))


@pytest.mark.parametrize("likelihood", [[0.1, 0.7, 0.2, 0.2], [0, 0, 1], [1, 0], [1, 1 - 1e-9]])
@pytest.mark.parametrize(("shape", "rate"), [(2, 1), (40, 100), (3, 0.4)])
def test_uncertain_updates_match_numerical_integration(shape, rate, likelihood):
    grid = np.linspace(0, stats.gamma.isf(1e-12, shape + 4, scale=1 / rate), 8001)[1:]
    shares = stats.poisson.pmf(np.arange(len(likelihood) - 1)[:, None], grid)
    joint = np.vstack([shares, 1 - shares.sum(axis=0)]) * np.array(likelihood)[:, None]
    joint *= stats.gamma.pdf(grid, shape, scale=1 / rate)
    joint /= joint.sum()
    mean = joint.sum(axis=0) @ grid
    variance = joint.sum(axis=0) @ (grid - mean) ** 2
    posterior = GammaBelief(shape, rate).observe_likelihood(likelihood)
    assert (posterior.mean, posterior.mean / posterior.rate) == pytest.approx(
        (mean, variance), 1e-4
    )
    levels = GammaBelief(shape, rate).level_posterior(likelihood)
    assert levels == pytest.approx(joint.sum(axis=1), abs=1e-4)


def test_the_interval_is_central():
    ends = GammaBelief(7, 4).interval(0.8)
    assert stats.gamma.cdf(ends, 7, scale=1 / 4) == pytest.approx([0.1, 0.9])


def test_the_top_level_holds_the_tail():
    shares = GammaBelief(3, 2).level_probabilities(2)
    assert shares == pytest.approx([*stats.poisson.pmf([0, 1], 1.5), stats.poisson.sf(1, 1.5)])


def test_forgetting_keeps_the_mean_and_never_becomes_unable_to_learn():
    belief = GammaBelief(30, 20)
    assert belief.forget(0.5) == GammaBelief(15, 10) and belief.forget(1) == belief
    for _ in range(500):
        belief = belief.forget(0.8).observe([0])
    for _ in range(30):
        belief = belief.forget(0.8).observe_likelihood([0.05, 0.2, 1])
    assert belief.mean > 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda _: GammaBelief(0, 1), "shape must be positive"),
        (lambda _: GammaBelief(1, float("inf")), "rate must be a finite number"),
        (lambda b: b.observe([1.5]), "a level must be a whole number"),
        (lambda b: b.observe([-1]), "a level must be a whole number"),
        (lambda b: b.observe(2), "must be a list"),
        (lambda b: b.observe_likelihood([0, 0]), "zero for every level"),
        (lambda b: b.observe_likelihood([1, np.nan]), "level 1 is nan"),
        (lambda b: b.interval(90), "mass must be"),
        (lambda b: b.forget(1.1), "retention must be at most 1"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call(GammaBelief(1, 1))
