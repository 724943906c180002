from types import SimpleNamespace

import numpy as np
import pytest
from maps.floor_plans import plan

from tom_planner.prediction.gaits import Gait
from tom_planner.prediction.hypotheses import Crowd, Doubt, Way, hypotheses_of

TIMES = np.arange(21, dtype=np.float32) / 4
DOUBT = Doubt(turn_off_chance=0.25, turn_error=0.1, walk_on_chance=0.2, from_tracker=1)


def rows_for(*people, map=None, age=5.0, is_person=True, plan=TIMES):
    """Each person is a place and a gait. The robot drives along x."""
    track = SimpleNamespace(radius=0.25, velocity_std=0.05, age=age, is_person=is_person)
    places, gaits = np.array([place for place, _ in people]), [gait for _, gait in people]
    velocities, ones = np.array([gait.expected for gait in gaits]), np.ones(len(people))
    levels = np.outer(ones, [0.2, 0.5, 0.3])
    crowd = Crowd(
        [track] * len(people), places, velocities, ones / 4, 0 * ones, levels, velocities, gaits
    )
    return hypotheses_of(
        crowd, map, Way(0j, np.array([TIMES, plan], complex), TIMES, 0.0), 0.3, DOUBT, True
    )


def oncoming(place):
    return place + 0j, Gait(-1.2 + 0j, -1.2 + 0j)


def test_a_player_has_a_row_for_each_level_with_its_posterior():
    rows = rows_for(oncoming(6))
    assert rows.chances == pytest.approx([0.2, 0.5, 0.3])
    assert rows.traits[:, :2] == pytest.approx(np.array([[0, 0.3], [1, 0.3], [2, 0.3]]))


def test_someone_who_would_meet_a_robot_that_waits_as_planned_is_a_player():
    crosser = -0.2 + 4j, Gait(-1j, -1j)
    assert rows_for(crosser).players == 0 and rows_for(crosser, plan=0 * TIMES).players == 1


def test_the_three_soonest_play_the_next_keep_their_course_and_the_far_are_left_out():
    rows = rows_for(*map(oncoming, (9, 3, 5, 7, 6 + 9j)))
    assert rows.players == 3 and rows.people == [1, 1, 1, 2, 2, 2, 3, 3, 3, 0]


def test_a_trolley_plays_no_game_and_a_new_far_track_hardly_counts():
    assert rows_for(oncoming(6), is_person=False).chances.tolist() == [1]
    assert rows_for(oncoming(6), age=0.3).chances.sum() < 0.01


def test_someone_who_has_halted_may_walk_on():
    rows = rows_for((3 + 1j, Gait(0j, 0j, walk=-1j, halted=1.0)))
    assert rows.chances[-1] == pytest.approx(0.19, abs=0.01)
    assert rows.walks[[0, -1], 8, :2] == pytest.approx(np.array([[3, 1], [3, 0]]), abs=0.01)


def test_a_walker_may_turn_into_the_door_beside_them():
    hall = plan(16, 6, (0, 3, 3.4, 3.2), (4.6, 3, 16, 3.2), origin=(-1, -2, 0))
    rows = rows_for(oncoming(6 + 2j), map=hall)
    assert rows.chances[-1] == 0.25 and rows.walks[-1, -1, 1] < 0
