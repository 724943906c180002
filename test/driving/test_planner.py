"""Goals, limits and bad input, through the public interface."""

import math
from dataclasses import replace

import numpy as np
import pytest
from driving.closed_loop import ORIGIN, travel, walker
from maps.floor_plans import plan

from tom_planner import Person, Planner, PlannerConfig, RobotState, _native
from tom_planner.errors import InputError
from tom_planner.maps.floor import Floor
from tom_planner.reasoning import GammaBelief
from tom_planner.settings import settings_of

SMALL_ROBOT = PlannerConfig(
    robot_radius=0.11, max_speed=0.22, max_reverse_speed=0.0, max_turn_rate=1.0, max_accel=2.5
)


def heading_for(x, y, yaw=None, map=None, config=None):
    planner = Planner(map, config)
    planner.set_goal(x, y, yaw)
    return planner


def test_with_no_goal_it_stands_still_and_watches():
    trip = travel(Planner(), walker(5, 0, -1.2), seconds=2)
    assert {(d.linear, d.angular, d.status) for d in trip.decisions} == {(0, 0, "idle")}
    assert trip.decisions[-1].levels["0"] == pytest.approx([0.4, 0.35, 0.25], abs=0.35)
    assert sum(trip.decisions[-1].levels["0"]) == pytest.approx(1)


@pytest.mark.parametrize("goal", [(3, 0, None), (-2, 0.1, 0.0), (0, 0.6, -2.0), (0, 0, 3.0)])
def test_it_stops_at_the_goal_and_on_its_heading(goal):
    trip = travel(heading_for(*goal), seconds=12)
    assert trip.statuses[-1] == "arrived"
    assert math.dist((trip.end.x, trip.end.y), goal[:2]) <= 0.25
    assert (trip.end.linear, trip.end.angular) == (0, 0)
    if goal[2] is not None:
        assert abs(math.remainder(trip.end.yaw - goal[2], math.tau)) <= 0.15


@pytest.mark.parametrize("config", [PlannerConfig(), SMALL_ROBOT, PlannerConfig(max_speed=2.0)])
def test_commands_keep_within_the_limits(config):
    goal = 7 * config.max_speed
    trip = travel(heading_for(goal, 0, 1.0, config=config), walker(goal / 2 + 5, 0, -1.2))
    linear, angular = np.array([(robot.linear, robot.angular) for robot in trip.robots]).T
    assert trip.statuses[-1] == "arrived" and min(trip.gaps) > 0
    assert -config.max_reverse_speed <= linear.min() <= linear.max() <= config.max_speed
    assert abs(angular).max() <= config.max_turn_rate
    assert abs(np.diff(linear)).max() <= config.max_accel * 0.1 + 1e-6
    assert abs(np.diff(angular)).max() <= config.max_turn_accel * 0.1 + 1e-6


def test_the_same_inputs_give_the_same_decisions():
    people = walker(6, 0, -1.2), walker(3, -4, 0, 1.1)
    first, second = (travel(heading_for(6, 0), *people, seconds=3) for _ in range(2))
    assert first.decisions == second.decisions
    assert any(decision.q_values for decision in first.decisions)


def test_far_from_the_origin_and_late_in_time_it_drives_as_well():
    x, y = 500_000.0, 5_000_000.0
    planner = heading_for(x + 6, y)
    trip = travel(planner, walker(x + 7, y, -1.2), start=RobotState(x, y, 0), begin=1.8e9)
    assert trip.statuses[-1] == "arrived" and len(trip.statuses) < 90 and min(trip.gaps) > 0.05


def test_a_goal_can_be_replaced_and_cancelled():
    planner = heading_for(5, 0)
    robot = travel(planner, seconds=1.5).end
    assert planner.route[-1] == pytest.approx([5, 0])
    planner.set_goal(0, 2)
    assert travel(planner, start=robot, begin=1.5).end.y == pytest.approx(2, abs=0.25)
    planner.set_goal(9, 9)
    planner.cancel_goal()
    assert planner.step(40, ORIGIN).status == "idle" and not len(planner.route)


def test_a_long_rest_at_one_goal_does_not_count_as_being_blocked_at_the_next():
    planner = heading_for(1, 0)
    robot = travel(planner).end
    for t in range(3, 14):
        planner.step(t, robot)
    planner.set_goal(2.5, 0)
    assert set(travel(planner, start=robot, begin=14).statuses) == {"driving", "arrived"}


def test_a_given_route_is_followed():
    planner = Planner()
    planner.set_route([(x, 3.5 * math.sin(math.pi * x / 6)) for x in np.linspace(0, 6, 40)])
    trip = travel(planner)
    assert trip.statuses[-1] == "arrived" and max(robot.y for robot in trip.robots) > 2.5


def test_an_unreachable_goal_gets_a_reason_and_no_motion():
    planner = heading_for(5, 2, map=plan(6, 4, (3, 0, 3.2, 4)))
    trip = travel(planner, start=RobotState(1, 2, 0), seconds=1)
    assert trip.statuses[-1] == "unreachable" and trip.decisions[-1].reason
    assert trip.end == RobotState(1, 2, 0)


def test_a_goal_behind_a_thin_wall_is_not_reached_through_it():
    config = PlannerConfig(robot_radius=0.15, goal_tolerance=0.6)
    planner = heading_for(3.3, 1, map=plan(6, 4, (3, 0, 3.05, 2.8)), config=config)
    trip = travel(planner, start=RobotState(2.8, 1, 1.5))
    assert trip.statuses[-1] == "arrived" and trip.end.x > 3.05


def test_scanned_obstacles_are_avoided_but_people_are_no_walls():
    planner = heading_for(5, 0)
    planner.set_obstacles([(2.5, y) for y in np.arange(-0.6, 0.6, 0.03)])
    trip = travel(planner)
    assert trip.statuses[-1] == "arrived"
    assert all(abs(r.y) > 0.8 for r in trip.robots if abs(r.x - 2.5) < 0.1)

    planner = heading_for(5, 0)
    planner.set_obstacles([(2.5, -0.1), (2.5, 0.1)])
    planner.step(0, ORIGIN, [Person("legs", 2.6, 0)])
    assert max(abs(robot.y) for robot in travel(planner, begin=5).robots) < 0.1


@pytest.mark.parametrize(
    ("t", "robot", "people", "reason"),
    [
        (math.nan, ORIGIN, [], "time"),
        (0.0, RobotState(0, math.inf, 0), [], "pose"),
        (0.0, RobotState(0, 0, 0, math.nan), [], "speed"),
        (0.0, ORIGIN, [Person(None, 3 + k, 3) for k in range(501)], "limit of 500"),
    ],
)
def test_input_that_cannot_be_used_stops_the_robot(t, robot, people, reason):
    planner = heading_for(5, 0)
    decision = planner.step(t, robot, people)
    assert (decision.linear, decision.angular, decision.status) == (0, 0, "stopped")
    assert reason in decision.reason
    assert travel(planner, seconds=0.5).end.linear > 0


@pytest.mark.parametrize("times", [(5.0, 5.0, 5.0), (5.0, 1.0, 1.1), (0.0, 1e6, 1e6 + 0.1)])
def test_a_clock_that_pauses_or_jumps_does_no_harm(times):
    planner = heading_for(5, 0)
    for t in times:
        decision = planner.step(t, ORIGIN, [Person("1", 4, 0), Person("2", math.nan, 0)])
        assert 0 <= decision.linear <= 0.3 and list(decision.levels) == ["1"]
    assert planner.belief == GammaBelief(1, 1)


def test_only_safe_parameters_change_while_driving():
    planner = heading_for(9, 0)
    planner.config = replace(planner.config, max_speed=0.4)
    assert max(robot.linear for robot in travel(planner, seconds=2).robots) == pytest.approx(0.4)
    with pytest.raises(InputError, match="robot_radius cannot be changed"):
        planner.config = replace(planner.config, robot_radius=0.1)


@pytest.mark.parametrize(
    "bad", [{"max_speed": 0}, {"max_speed": math.nan}, {"hierarchy": "deep"}, {"max_level": 1.5}]
)
def test_an_invalid_parameter_is_named(bad):
    with pytest.raises(InputError, match=f"^{next(iter(bad))} must be"):
        PlannerConfig(**bad)


def test_it_gives_corners_more_room_after_localisation_has_moved_it():
    corner, start = plan(8, 8, (0, 2, 6, 8)), RobotState(2, 1, 0)

    def least_clearance(correction):
        planner = Planner(corner)
        planner.set_goal(7, 6)
        planner.step(-0.1, start)
        planner.relocate(correction, 0, 0)
        trip = travel(planner, start=start)
        assert trip.statuses[-1] == "arrived"
        return Floor(corner).clearance([(robot.x, robot.y) for robot in trip.robots]).min()

    assert least_clearance(0.08) > least_clearance(0) + 0.03


@pytest.mark.parametrize("goal", [4.0, 4.03, 4.06, 4.09])
def test_from_full_speed_it_stops_well_within_the_tolerance_without_backing_up(goal):
    trip = travel(heading_for(goal, 0))
    assert trip.statuses[-1] == "arrived" and abs(trip.end.x - goal) < 0.21
    assert min(robot.linear for robot in trip.robots) >= 0


def any_config(random):
    """Each number at one of its limits, or at its default."""
    values = {
        name: random.choice([*declared.limits, declared.default]).item()
        for name, declared in settings_of(PlannerConfig).items()
        if declared.limits and isinstance(declared.default, float) and "prior" not in name
    }
    values["max_decel"] = float(random.choice([0, 0.05, 20]))
    values["max_lateral_speed"] = values["max_lateral_speed"] or 0.3
    values["min_turning_radius"] = values["min_turning_radius"] or 0.05
    values |= {"robot_radius": 0.3, "person_radius": 0.25, "courtesy": 0.5}  # one solved game
    return PlannerConfig(
        **values, motion_model=str(random.choice(["diff_drive", "omni", "ackermann"]))
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(20))
def test_any_allowed_parameters_give_finite_commands_within_the_limits(seed):
    random = np.random.default_rng(seed)
    config, hall = any_config(random), plan(14, 6, (7, 0, 7.2, 2), origin=(-3, -3, 0))
    planner = heading_for(8, 0, 1.0, hall if seed % 2 else None, config)
    trip = travel(planner, walker(3, 0.2, -1.2), walker(1, 1), seconds=8 * config.control_period)
    for decision in trip.decisions:
        assert -config.max_reverse_speed <= decision.linear <= config.max_speed
        assert abs(decision.angular) <= config.max_turn_rate
        assert np.isfinite([*decision.q_values.values(), *decision.costs.values()]).all()


@pytest.mark.filterwarnings("error")
def test_a_step_may_be_repeated_at_any_age_of_a_track():
    planner = heading_for(9, 0)
    for t in np.arange(15).repeat(2) / 10:
        decision = planner.step(t, RobotState(t, 0, 0, 1), [Person("1", 8 - 1.2 * t, 0.3)])
        assert decision.status == "driving" and 0.7 <= decision.linear <= 1


def test_the_numpy_references_drive_too(monkeypatch):
    monkeypatch.setattr(_native, "library", lambda: None)
    trip = travel(heading_for(1.5, 0.3), walker(3, 1.2, -1.2), seconds=5)
    assert trip.statuses[-1] == "arrived" and min(trip.gaps) > 0.2
