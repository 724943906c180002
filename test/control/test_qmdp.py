"""Two trunks of two tails each, against costs that can be added by hand."""

import numpy as np
import pytest

from tom_planner import _native
from tom_planner.control.qmdp import choose
from tom_planner.prediction.hypotheses import Hypotheses

OWN = np.array([0.0, 1.0, 0.8, 0.8])  # go on and then pass or swerve; or swerve at once
LEVEL_0, LEVEL_1 = [9.0, 0, 0, 0], [0.0, 0, 0, 0]


@pytest.fixture(autouse=True, params=["compiled", "NumPy"])
def _either_path(request, monkeypatch):
    if request.param == "NumPy":
        monkeypatch.setattr(_native, "library", lambda: None)


def rows(players, *chances):
    return Hypotheses([], players, np.array(chances), None, None)


def test_each_level_gets_its_own_best_continuation():
    choice = choose(OWN, np.array([LEVEL_0, LEVEL_1]), rows(1, 0.3, 0.7), 2, 2, tree=True)
    assert choice.q_values == pytest.approx([-0.3, -0.8])
    assert choice.best_tails(0)[:2] == [0, 1]


def test_one_motion_for_all_levels_hedges_to_the_end():
    choice = choose(OWN, np.array([LEVEL_0, LEVEL_1]), rows(1, 0.3, 0.7), 2, 2, tree=False)
    assert choice.q_values == pytest.approx([-1.0, -0.8])


def test_the_robot_must_swerve_if_either_of_two_players_is_level_0():
    social = np.array([LEVEL_0, LEVEL_1] * 2)
    choice = choose(OWN, social, rows(2, 0.3, 0.7, 0.5, 0.5), 2, 2, tree=True)
    assert choice.q_values[0] == pytest.approx(-(1 - 0.7 * 0.5))


def test_other_hypotheses_weigh_on_every_level_by_their_chance():
    social = np.array([LEVEL_0, LEVEL_1, [2.0, 0, 1, 1]])
    choice = choose(OWN, social, rows(1, 0.3, 0.7, 0.1), 2, 2, tree=True)
    assert choice.q_values == pytest.approx([-(0.3 + 0.7 * 0.2), -0.9])
