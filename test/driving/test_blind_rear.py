"""A robot that may not see who comes from behind."""

import numpy as np
import pytest
from driving.closed_loop import travel, walker
from driving.test_field import corridor, heading_for

from tom_planner import Person, PlannerConfig, RobotState
from tom_planner.simulation.benchmark.trial import run_trial
from tom_planner.tracking.perception import Perception


def lane(planner, *people):
    """Its least and greatest y, over the middle of the drive."""
    trip = travel(planner, *people)
    assert trip.statuses[-1] == "arrived"
    asides = [robot.y for robot in trip.robots if 4 < robot.x < 9]
    return min(asides), max(asides)


@pytest.mark.parametrize(("side", "y"), [("none", -0.9), ("right", -0.9), ("left", 0.9)])
def test_it_keeps_to_one_side_of_a_corridor(side, y):
    planner = heading_for(13, 0, map=corridor(2.7), passing_side=side)
    assert lane(planner) == pytest.approx((y, y), abs=0.12)


def test_it_drives_straight_in_a_wide_hall_and_along_a_given_path():
    assert lane(heading_for(13, 0, map=corridor(5))) == pytest.approx((0, 0), abs=0.05)
    planner = heading_for(13, 0, map=corridor(2.7))
    planner.set_route([(0, 0), (13, 0)])
    assert lane(planner) == pytest.approx((0, 0), abs=0.05)


def test_it_drives_straight_once_a_tracker_or_a_laser_has_seen_behind():
    planner = heading_for(13, 0, map=corridor(2.7))
    assert lane(planner, walker(-3, 0.5)) == pytest.approx((0, 0), abs=0.05)
    planner = heading_for(13, 0, map=corridor(2.7))
    planner.set_obstacles([(-1, 0.1)])
    assert lane(planner) == pytest.approx((0, 0), abs=0.05)


def test_someone_who_comes_the_other_way_decides_the_side():
    trip = travel(heading_for(13, 0, map=corridor(2.4)), walker(12, -0.2, -1.1))
    assert trip.robots[int(np.argmin(trip.gaps))].y > 0.5
    assert min(robot.y for robot in trip.robots[: int(np.argmin(trip.gaps))]) > -0.3


@pytest.mark.parametrize(("shown", "is_kept"), [([], True), ([Person("2", -3, 0)], False)])
def test_someone_lost_behind_it_is_remembered_unless_it_would_see_them(shown, is_kept):
    perception, robot = Perception(None, PlannerConfig()), RobotState(0, 0, 0)
    for t in np.arange(0, 4, 0.1):
        seen = [Person("1", 1 - t, 2)] if t < 2 else []
        tracks = perception.update(t, robot, seen + shown, t)
    assert ("1" in [track.id for track in tracks]) == is_kept


def test_inattentive_people_who_overtake_it_unseen_seldom_touch_it():
    runs = [
        run_trial("overtaken", "inattentive", "poisson", k, condition="field") for k in range(8)
    ]
    assert sum(run.measures.contacts for run in runs) <= 1
