import numpy as np
import pytest

from tom_planner.prediction.oncoming import walk_back_along

TIMES = np.arange(21, dtype=np.float32) / 4
BEND = np.concatenate([np.arange(-3, 0, 0.1), 1j + -1j * np.exp(1j * np.arange(0, 1.57, 0.1))])
POINTS = np.append(BEND, 1 + 1j * np.arange(1, 4, 0.1))
TANGENTS = np.gradient(POINTS) / abs(np.gradient(POINTS))


def test_an_oncoming_walker_rounds_the_bend_in_their_own_lane():
    walk = walk_back_along(POINTS, TANGENTS, 1.5 + 3j, -1.2j, TIMES)
    assert walk[0, :4] == pytest.approx([1.5, 3, 0, -1.2], abs=0.01)
    assert walk[-1, 1:4] == pytest.approx([-0.5, -1.2, 0], abs=0.02)


@pytest.mark.parametrize(("start", "velocity"), [(1 + 3j, 1.2j), (3 + 3j, -1.2j), (-1 + 0j, -1.2)])
def test_nobody_does_who_walks_away_or_far_off_or_has_the_bend_behind_them(start, velocity):
    assert walk_back_along(POINTS, TANGENTS, start, velocity, TIMES) is None
