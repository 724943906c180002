import math
from collections import Counter

import numpy as np
import pytest
from reasoning.small_games import matrix_game, undercutting_game

from tom_planner.errors import InputError
from tom_planner.reasoning import Play, build_hierarchy, fit_mean_level


def dominant_action_hierarchy(**options):
    payoffs = np.array([[1.0, 1.0], [0.0, 0.0]])
    return build_hierarchy(matrix_game(payoffs, payoffs.T), **options)


def test_the_closed_form_of_a_dominant_action():
    # Only level 0 takes the dominated action, half the time: its share is exp(-λ) / 2.
    hierarchy = dominant_action_hierarchy()
    fit = fit_mean_level([Play(hierarchy, 0, [0], [0], 90), Play(hierarchy, 0, [0], [1], 10)])
    assert fit.mean_level == pytest.approx(math.log(5), abs=1e-3)
    assert fit.log_likelihood == pytest.approx(90 * math.log(0.9) + 10 * math.log(0.1))


@pytest.mark.parametrize("kind", ["level_k", "poisson"])
@pytest.mark.parametrize("mean_level", [0.3, 1.5, 2.5])
def test_the_mean_level_is_recovered_from_rounds_of_any_length(kind, mean_level):
    random = np.random.default_rng(0)
    hierarchy = build_hierarchy(undercutting_game(), 3, kind)
    truth = hierarchy.with_mean_level(mean_level)
    rounds = Counter(
        tuple(random.choice(6, random.integers(1, 4), p=truth.policy(1, min(level, 3))[0]))
        for level in random.poisson(mean_level, 1000)
    )
    plays = [Play(hierarchy, 1, [0] * len(taken), taken, n) for taken, n in rounds.items()]
    assert fit_mean_level(plays).mean_level == pytest.approx(mean_level, abs=0.12 * mean_level**0.5)


def test_one_sided_data_ends_at_a_limit():
    hierarchy = dominant_action_hierarchy(kind="level_k")
    assert fit_mean_level([Play(hierarchy, 0, [0], [1])]).mean_level == 0
    assert fit_mean_level([Play(hierarchy, 0, [0], [0])], highest=3).mean_level == 3


def test_impossible_play_needs_a_lapse():
    hierarchy = dominant_action_hierarchy(kind="level_k", level_zero=[[[0, 1]], None])
    plays = [Play(hierarchy, 0, [0, 0, 0], [0, 0, 1]), Play(hierarchy, 0, [0, 0, 0], [0, 1, 1])]
    with pytest.raises(InputError, match="allow a lapse"):
        fit_mean_level(plays)
    assert fit_mean_level(plays, lapse=0.1).mean_level == pytest.approx(math.log(2), abs=1e-3)


def test_useless_data_is_refused():
    indifferent = build_hierarchy(matrix_game(*np.zeros((2, 2, 2))), kind="level_k")
    for plays, message in [
        ([], "at least one Play"),
        ([(0, 0)], "must be a Play"),
        ([Play(indifferent, 0, [0], [1])], "say nothing of λ"),
        ([Play(indifferent, 0, [0], [2])], "an action of agent 0"),
        ([Play(indifferent, 0, [0], [1], -1)], "count must be 0 or more"),
    ]:
        with pytest.raises(InputError, match=message):
            fit_mean_level(plays)
