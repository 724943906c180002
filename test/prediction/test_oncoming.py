"""Someone on the robot's own way is allowed to follow it round a corner."""

import numpy as np
import pytest

from tom_planner.prediction.oncoming import back_along

TIMES = np.arange(0, 3.7, 0.2)
# East for 3 m, and then north.
ROUND_A_CORNER = np.concatenate([np.arange(0, 3, 0.2), 3 + 1j * np.arange(0, 4, 0.2)])


def test_they_walk_on_from_where_they_are_and_take_the_corner():
    walk = back_along(ROUND_A_CORNER, 3.3 + 2j, -1j, TIMES)
    assert walk[0] == pytest.approx(3.3 + 2j)
    assert walk[-1] == pytest.approx(1.5, abs=0.15)
    assert np.abs(np.diff(walk)) / 0.2 == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize(
    ("position", "velocity"),
    [(4.5 + 2j, -1j), (3 + 2j, 1j), (3 + 2j, -1)],
    ids=["beside it", "going the robot's way", "crossing it"],
)
def test_others_have_not_joined_it(position, velocity):
    assert back_along(ROUND_A_CORNER, position, velocity, TIMES) is None


def test_a_robot_that_is_nearly_there_has_no_way_to_retrace():
    assert back_along(np.linspace(0, 1, 20) + 0j, 1.2 + 0j, -1, TIMES) is None
