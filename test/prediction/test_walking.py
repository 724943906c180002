import numpy as np
import pytest
from _native.twins import both
from maps.floor_plans import plan

from tom_planner import OccupancyMap
from tom_planner.prediction.walking import STRAIGHT_ON, walks_of

TIMES = np.arange(21, dtype=np.float32) / 4
DOORWAY = plan(14, 6, (6.9, 0, 7.1, 2.45), (6.9, 3.55, 7.1, 6), origin=(-7, -3, 0))
HALL = plan(16, 8.5, (0, 5.8, 7.35, 6), (8.65, 5.8, 16, 6), origin=(-8, -6, 0))


def walk(map, x, y, vx, vy, side=0, unseen=0.0):
    return walks_of(map, 0j, np.array([[x, y, vx, vy, side, 1]], np.float32), TIMES, unseen)[0]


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
    assert walk(HALL, 3, 2.2, -1.2, 0, side=1)[-1, 1] < 0
    assert np.isnan(walk(HALL, 3, 1, -1.2, 0, side=-1)).all()
    assert np.isnan(walk(HALL, -2, 1, -1.2, 0, side=1)).all()


def test_the_space_between_a_doorpost_and_a_far_wall_is_no_door():
    for vy in -0.05, -0.1, -0.15:
        for ends in both(lambda vy=vy: walk(walled(DOORWAY), 0, 0.1, -1.2, vy, side=1)):
            assert np.isnan(ends).all()


CORNER = plan(10, 10, (0, 2.4, 7.6, 10), origin=(-7.6, -2.4, 0))
T_JUNCTION = plan(16, 9, (0, 2.4, 7.3, 9), (8.7, 2.4, 16, 9), origin=(-8, -1.2, 0))


def walled(map):
    """With walls where the plan merely ends."""
    return OccupancyMap(np.pad(map.cells[1:-1, 1:-1], 1, constant_values=100), 0.05, map.origin)


def test_where_the_way_ends_they_round_the_corner_in_the_middle_of_the_corridor():
    x, y = walk(walled(CORNER), 1.2, 1.5, 0, -1.2)[:, :2].T
    assert x[-1] < -2 and -1.7 < y[-1] < -0.8 and np.hypot(x, y).min() > 0.9


def test_at_a_junction_each_other_way_has_a_walk_of_its_own():
    map = walled(T_JUNCTION)
    sides = 0, 1, -1, STRAIGHT_ON
    ends = np.array([walk(map, 0.1, 2.5, 0, -1.2, side)[-1, :2] for side in sides])
    ends = ends[~np.isnan(ends[:, 0])]
    assert len(ends) == 3 and (np.abs(ends[:2, 1]) < 0.7).all()
    assert sorted(np.sign(ends[:2, 0])) == [-1, 1] and (np.abs(ends[:2, 0]) > 2).all()
    assert ends[2, 1] < -0.5


@pytest.mark.parametrize("side", [0, 1, -1, STRAIGHT_ON])
def test_the_kernel_turns_as_its_reference_does(side):
    map = walled(T_JUNCTION)
    np.testing.assert_allclose(
        *both(lambda: walk(map, 0.13, 0.51, 0.05, -1.2, side, 0.4)), atol=1e-3
    )


def test_a_late_tracker_may_not_yet_show_a_turn_that_has_begun():
    fresh, late = (walk(walled(CORNER), 1.2, -0.6, 0, -1.2, unseen=age) for age in (0.0, 0.5))
    assert fresh[0, 0] == pytest.approx(1.2) and late[0, 0] < 1.1
    assert late[2, 0] < fresh[2, 0] - 0.2
