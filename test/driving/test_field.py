"""Bases that answer late or not at all, odometry that lies, and manners."""

import math
from dataclasses import replace

import numpy as np
import pytest
from driving.closed_loop import Base, travel, walker
from maps.floor_plans import plan

from tom_planner import Planner, PlannerConfig, RobotState
from tom_planner.control.sampler import Commitment
from tom_planner.maps.floor import Floor

DOOR = plan(10, 8, (4.9, 0, 5.1, 3.575), (4.9, 4.425, 5.1, 8), origin=(-1, -4, 0))


def heading_for(*goal, map=None, **config):
    planner = Planner(map, PlannerConfig(**config))
    planner.set_goal(*goal)
    return planner


def corridor(width, length=16):
    return plan(length, width, origin=(-1, -width / 2, 0))


def least_wall_gap(map, trip):
    return Floor(map).clearance([(robot.x, robot.y) for robot in trip.robots]).min() - 0.3


@pytest.mark.parametrize(("delay", "lag"), [(0.2, 0.2), (0.4, 0.1), (0.3, 0.4)])
def test_a_late_base_passes_a_narrow_door_untold(delay, lag):
    planner = heading_for(7, -2, 1.5, map=DOOR)
    trip = travel(planner, start=RobotState(1, 2.5, -1), base=Base(delay, lag))
    assert trip.statuses[-1] == "arrived" and least_wall_gap(DOOR, trip) > 0.01
    assert trip.decisions[-1].latency == pytest.approx(delay + lag, abs=0.1)
    assert math.dist((trip.end.x, trip.end.y), (7, -2)) < 0.25 and abs(trip.end.yaw - 1.5) < 0.15


@pytest.mark.parametrize("dead_band", [(0.1, 0.15), (0.2, 0.45)])
def test_a_dead_band_does_not_keep_it_from_a_tight_goal(dead_band):
    planner = heading_for(2, 0.5, -1.0, goal_tolerance=0.08)
    trip = travel(planner, base=Base(0.1, 0.1, dead_band))
    assert trip.statuses[-1] == "arrived"
    assert math.dist((trip.end.x, trip.end.y), (2, 0.5)) < 0.08 and abs(trip.end.yaw + 1) < 0.15


@pytest.mark.parametrize("scale", [0.0, 2.0, -1.0])
def test_a_wrong_twist_is_named_and_done_without(scale):
    def odometry(robot):
        return replace(robot, linear=scale * robot.linear, angular=scale * robot.angular)

    usual, trip = (travel(heading_for(7, -2, map=DOOR), odometry=told) for told in (None, odometry))
    assert trip.statuses[-1] == "arrived" and len(trip.statuses) < 1.2 * len(usual.statuses)
    assert "twist" in trip.decisions[30].reason
    assert not any("twist" in decision.reason for decision in usual.decisions)


def test_gentle_brakes_stop_for_a_wall_and_for_a_person():
    lane, heavy = corridor(1.1), {"max_speed": 1.5, "max_accel": 1.0, "max_decel": 0.3}
    trip = travel(heading_for(14.6, 0, map=lane, **heavy))
    assert trip.statuses[-1] == "arrived" and trip.speeds.max() > 1.4
    assert least_wall_gap(lane, trip) > 0 and -np.diff(trip.speeds).min() < 0.031
    trip = travel(heading_for(14, 0, map=lane, **heavy), walker(10, 0), seconds=14)
    assert 0.05 < min(trip.gaps) < 2


@pytest.mark.parametrize("change", ["cancel", "slower", "limit"])
def test_it_slows_down_within_its_braking_limit(change):
    planner = heading_for(20, 0, max_decel=0.5)
    robot = travel(planner, seconds=2).end
    if change == "cancel":
        planner.cancel_goal()
    elif change == "slower":
        planner.config = replace(planner.config, max_speed=0.3)
    else:
        planner.set_speed_limit(0.08)
    speeds = travel(planner, start=robot, begin=2, seconds=3).speeds
    assert np.diff(speeds).min() == pytest.approx(-0.05, abs=1e-4)
    assert speeds[-1] == pytest.approx(
        {"cancel": 0, "slower": 0.3, "limit": 0.08}[change], abs=0.01
    )


def test_a_goal_too_near_a_wall_is_unreachable_by_a_stated_distance():
    trip = travel(heading_for(3.85, 2, map=DOOR, goal_tolerance=0.05), seconds=10)
    away = math.dist((trip.end.x, trip.end.y), (3.85, 2))
    assert trip.statuses[-1] == "unreachable" and 0.25 < away < 0.45
    assert f"{away:.2f} m" in trip.decisions[-1].reason


def test_an_empty_floor_is_crossed_without_weaving():
    turns = np.array([robot.angular for robot in travel(heading_for(8, 6)).robots])
    assert np.count_nonzero(np.diff(np.sign(turns[abs(turns) > 0.05]))) <= 1


def test_personal_space_keeps_its_effect_over_its_whole_range():
    spaces = 0.1, 0.3, 0.6, 1.2, 2.0
    trips = [travel(heading_for(12, 0, personal_space=s), walker(13, 0.1, -1.2)) for s in spaces]
    gaps = np.array([min(trip.gaps) for trip in trips])
    assert (np.diff(gaps) > 0.05).all() and gaps[1] > 0.45 and (gaps > 0.7 * np.array(spaces)).all()


@pytest.mark.parametrize("pace", [0.8, 1.1, 1.4])
def test_where_it_must_pass_close_it_passes_slowly(pace):
    trip = travel(heading_for(10, 0, map=corridor(1.6)), walker(11, 0.4, -pace))
    assert trip.statuses[-1] == "arrived" and 0 < min(trip.gaps) < 0.3
    assert trip.speeds[np.array(trip.gaps) < 0.3].max() < 0.6


@pytest.mark.parametrize("stops_at", [5.3, 5.5, 5.7])
def test_a_crosser_who_stops_dead_is_not_hit_by_a_late_base(stops_at):
    person = walker(6, -1.6 * stops_at, 0, 1.6, stops_at)
    trip = travel(heading_for(10, 0), person, base=Base(0.2, 0.1))
    assert trip.statuses[-1] == "arrived" and min(trip.gaps) > 0.03


@pytest.mark.parametrize(("side", "sign"), [("right", -1), ("left", 1)])
def test_it_keeps_to_the_side_that_it_is_told_even_if_the_other_is_nearer(side, sign):
    planner = heading_for(10, 0, map=corridor(3), passing_side=side)
    trip = travel(planner, walker(11, 0.1 * sign, -1.2))
    assert sign * trip.robots[int(np.argmin(trip.gaps))].y > 0.5


def test_it_goes_round_a_pair_and_says_so_when_it_cannot():
    pair = walker(5, 0.95), walker(5, -0.95)
    trip = travel(heading_for(10, 0), *pair)
    assert trip.statuses[-1] == "arrived" and max(abs(robot.y) for robot in trip.robots) > 1.4
    trip = travel(heading_for(10, 0, map=corridor(2.8)), *pair)
    assert trip.statuses[-1] == "arrived" and min(trip.gaps) > 0.1
    assert any("stand together" in decision.reason for decision in trip.decisions)


def test_it_sets_off_round_a_long_queue_without_first_driving_up_to_it():
    trip = travel(heading_for(8, 0), *(walker(4, y) for y in (-2.1, -0.7, 0.7, 2.1)))
    assert trip.statuses[-1] == "arrived" and len(trip.statuses) < 140
    assert max(abs(robot.y) for robot in trip.robots) > 2.7


def test_someone_who_stood_on_the_goal_holds_it_up_only_until_they_leave():
    def on_the_goal(t):
        return 0.75, max(t - 8, 0)

    trip = travel(heading_for(0.75, 0), on_the_goal, seconds=16)
    assert trip.statuses[-1] == "arrived" and len(trip.statuses) > 80 and min(trip.gaps) > 0.05


def test_a_plan_that_begins_by_waiting_does_not_hold_it():
    planner = heading_for(3, 0)
    planner.step(-0.1, RobotState(0, 0, 0))
    planner._controller._sampler._last_trunk = 0.0, 0.0
    planner._controller._sampler.commitment = Commitment(0j, 1 + 0j)
    trip = travel(planner, seconds=20)
    assert trip.speeds[:8].max() > 0.5 and trip.statuses[-1] == "arrived"


def test_an_omni_base_does_not_settle_into_creeping_on_in_reverse():
    planner = heading_for(6, 0, motion_model="omni", max_lateral_speed=0.5)
    planner.step(-0.1, RobotState(0, 0, 0))
    planner._controller._sampler._last_trunk = -1.0, 4.0  # backwards, and turned right round
    planner._controller._sampler.commitment = Commitment(0.3 + 0j, 1 + 0j)
    trip = travel(planner)
    assert trip.statuses[-1] == "arrived" and len(trip.statuses) < 90


def test_it_overtakes_at_speed_with_a_gap_that_it_would_meet_someone_slowly_with():
    def slowest_beside(pace, start):
        trip = travel(heading_for(13, 0, map=corridor(2.0)), walker(start, 0.2, pace), noise=0)
        assert 0.22 < min(trip.gaps) < 0.3
        return trip.speeds[np.argmin(trip.gaps)]

    assert slowest_beside(-1.3, 12) < 0.6 < 0.9 < slowest_beside(0.3, 3)


def test_it_lets_a_follower_by_before_it_stops_in_their_way():
    for behind in 2.6, 2.8, 3.0:
        trip = travel(heading_for(6, 0), walker(-behind, 0, 1.3))
        after = np.arange(len(trip.gaps), len(trip.gaps) + 8) / 10
        there = np.abs(1.3 * after - behind - complex(trip.end.x, trip.end.y)) - 0.55
        assert trip.statuses[-1] == "arrived" and min(*trip.gaps, *there) > 0.1, behind
