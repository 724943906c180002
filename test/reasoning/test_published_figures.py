"""Camerer, Ho and Chong (2004): on one state and two players, `poisson` is their model."""

import json

import numpy as np
import pytest
from scipy.stats import poisson

from tom_planner.reasoning import Play, StochasticGame, build_hierarchy, fit_mean_level

MAX_LEVEL = 8


@pytest.fixture
def published(shared_data):
    return json.loads((shared_data / "games" / "camerer_ho_chong_2004.json").read_text())


def hierarchy_of(entry, mean_level=1.0):
    payoffs = np.array([entry["row_payoffs"], entry["col_payoffs"]])
    game = StochasticGame.from_dense(np.ones((1, *payoffs.shape[1:], 1)), payoffs[:, None], 0.0)
    return build_hierarchy(game, MAX_LEVEL, "poisson", mean_level)


def population_play(hierarchy, agent):
    shares = poisson.pmf(range(MAX_LEVEL + 1), hierarchy.mean_level)
    return shares @ [hierarchy.policy(agent, level)[0] for level in range(MAX_LEVEL + 1)]


@pytest.mark.parametrize("name", ["table6", "table7"])
def test_matrix_games(published, name):
    table = published[name]
    hierarchy = hierarchy_of(table, table["tau"])
    for agent, role in enumerate(["ch_row", "ch_col"]):
        expected = pytest.approx(table[role], abs=table["tolerance"])
        assert population_play(hierarchy, agent) == expected


def test_beauty_contest(published):
    table = published["table2_beauty_contest"]
    # The second player is a random member of the large group. Squared loss makes the best guess
    # two thirds of the group's mean.
    guesses = np.linspace(0, 100, 401)
    payoffs = -((guesses[:, None] - 2 / 3 * guesses) ** 2)
    hierarchy = hierarchy_of({"row_payoffs": payoffs, "col_payoffs": payoffs.T})
    means = [population_play(hierarchy.with_mean_level(tau), 0) @ guesses for tau in table["tau"]]
    assert means == pytest.approx(table["ch_mean"], abs=table["tolerance"])


def test_fit_to_cooper_and_van_huycks_subjects(published, shared_data):
    table = published["cooper_van_huyck_common_tau"]
    plays = []
    for entry in json.loads((shared_data / "games" / table["data"]).read_text())["games"]:
        hierarchy = hierarchy_of(entry)
        for agent, role in enumerate(["row_counts", "col_counts"]):
            plays += [Play(hierarchy, agent, [0], [a], n) for a, n in enumerate(entry[role])]
    fit = fit_mean_level(plays)
    assert fit.mean_level == pytest.approx(table["published"], abs=table["tolerance"])
