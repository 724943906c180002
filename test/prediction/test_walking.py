import numpy as np
import pytest
from maps.floor_plans import plan

from tom_planner.prediction.walking import walks_of

TIMES = np.arange(21, dtype=np.float32) / 4
DOORWAY = plan(14, 6, (6.9, 0, 7.1, 2.45), (6.9, 3.55, 7.1, 6), origin=(-7, -3, 0))
HALL = plan(16, 8.5, (0, 5.8, 7.35, 6), (8.65, 5.8, 16, 6), origin=(-8, -6, 0))


def walk(map, x, y, vx, vy, side=0):
    return walks_of(map, 0j, np.array([[x, y, vx, vy, side, 1]], np.float32), TIMES)[0]


def test_on_an_open_floor_people_keep_their_velocity():
    assert walk(None, 1, 2, 1.0, -0.5)[-1, :4] == pytest.approx([6, -0.5, 1, -0.5], abs=1e-5)


def test_someone_who_heads_for_the_doorpost_goes_through_the_door():
    x, y, _, _, left, right = walk(DOORWAY, 3, 0.9, -1.2, 0).T
    at_door = np.abs(x).argmin()
    assert x[-1] < -2 and abs(y[at_door]) < 0.4
    assert (left + right)[at_door - 1 : at_door + 1].min() < 1.2 < (left + right)[0]


def test_walkers_follow_the_walls_beside_them():
    assert abs(walk(HALL, -7, 1.2, 1.2, 0.15)[0, 3]) < 0.08


def test_they_may_turn_off_only_where_there_is_a_door():
    x, y = walk(HALL, 3, 1, -1.2, 0, side=1)[-1, :2]
    assert abs(x) < 0.4 and y < -1
    assert np.isnan(walk(HALL, 3, 1, -1.2, 0, side=-1)).all()
    assert np.isnan(walk(HALL, -2, 1, -1.2, 0, side=1)).all()
