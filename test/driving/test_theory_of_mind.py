"""Beliefs change the driving, motion changes the beliefs, and the safety filter heeds neither."""

import numpy as np
import pytest
from driving.closed_loop import ORIGIN, moved, travel, walker
from maps.floor_plans import plan

from tom_planner import Person, Planner, PlannerConfig, RobotState
from tom_planner.control.weights import Weights
from tom_planner.reasoning import GammaBelief
from tom_planner.simulation.benchmark.trial import run_driver
from tom_planner.simulation.scenarios.scenario import PersonSpec, Scenario

DOORWAY = plan(14, 6, (6.9, 0, 7.1, 2.45), (6.9, 3.55, 7.1, 6), origin=(-7, -3, 0))
CORRIDOR = plan(14, 2.4, origin=(-7, -1.2, 0))
NARROW = plan(16, 2, origin=(-1, -1, 0))
UNDER_WAY = RobotState(0, 0, 0, 1)


def planner_for(map, **config):
    planner = Planner(map, PlannerConfig(**config))
    planner.set_goal(4, 0)
    return planner


def ceded(mean_level, **config):
    """How far the robot has moved aside, 2 s before it would meet someone in a corridor."""
    asides = []
    for y in 0.05, 0.15, -0.1:
        planner = Planner(NARROW, PlannerConfig(personal_space=0.15, **config))
        planner._perception.sees_behind = True
        planner.set_goal(12, 0)
        planner.belief = GammaBelief(1e5 * mean_level, 1e5)
        trip = travel(planner, walker(11, y, -1.2), start=UNDER_WAY, seconds=3, noise=0)
        asides.append(abs(trip.end.y))
    return np.mean(asides)


def test_it_holds_its_course_longer_the_surer_it_is_of_an_early_answer():
    sure = ceded(3, max_level=1, courtesy=0)
    assert ceded(0.001, max_level=1, courtesy=0) > sure + 0.08  # they are level 0
    assert ceded(3, max_level=2, courtesy=0) > sure + 0.08  # most are level 2, and move late
    assert ceded(3, max_level=1, courtesy=5) > sure + 0.08  # their detour is dear


def head_on(level, weights=None, **config):
    """The decision of a robot that has held its course until 2.5 s before a meeting."""

    class Told(Planner):
        def _known_level(self, person_id):
            return level

    planner = Told(plan(16, 1.7, origin=(-1, -0.85, 0)), PlannerConfig(**config))
    planner._weights = weights or planner._weights
    planner.set_goal(12, 0)
    for t in np.arange(0, 2.55, 0.1):
        planner._overruled(None)
        decision = planner.step(t, RobotState(t, 0, 0, 1), [Person("1", 11 - 1.2 * t, 0.1)])
    return decision


def test_level_2_answers_later_under_level_k_which_leaves_more_to_the_robot():
    # A robot that cares for nobody holds its course, so that both answer the same motion.
    careless = Weights(closeness=0, contact=0, haste=0, overrun=0, mid_corridor=0, close_speed=2)
    held = (head_on(2, careless, courtesy=0, hierarchy=each) for each in ("poisson", "level_k"))
    asides = [np.abs(decision.people[0].paths[2, :, 1] - 0.1).sum() for decision in held]
    poisson, level_k = head_on(2), head_on(2, hierarchy="level_k")
    assert 0 < asides[1] < asides[0]
    assert level_k.q_values[level_k.action] < poisson.q_values[poisson.action]


def test_each_level_s_answer_comes_from_the_game():
    decision = head_on(1)
    asides = decision.people[0].paths[..., 1] - 0.1
    assert asides[0] == pytest.approx(0, abs=0.02) and (asides[1] - asides[2]).max() > 0.03
    assert np.argmax(asides[1] > 0.05) < np.argmax(asides[2] > 0.05)
    assert decision.q_values[decision.action] > max(head_on(0).q_values.values())


def test_the_published_numbers_are_those_that_decide():
    people = walker(6, 0, -1.2), walker(0, -4, 0, 1.1)
    trip = travel(planner_for(None), *people, start=RobotState(-4, 0, 0))
    for decision, robot, after in zip(trip.decisions, trip.robots, trip.robots[1:], strict=False):
        assert decision.action == max(decision.q_values, key=decision.q_values.get)
        if not decision.guarded and decision.latency == 0:
            starts = [[robot.x, robot.y], [after.x, after.y]]
            assert decision.path[:2] == pytest.approx(np.array(starts), abs=1e-4)
    assert len({decision.action for decision in trip.decisions}) > 1
    assert {decision.subject for decision in trip.decisions} == {"", "0", "1"}


def test_with_no_doubt_of_the_level_the_costs_add_up_to_the_q_value():
    decision = head_on(0)
    assert -sum(decision.costs.values()) == pytest.approx(decision.q_values[decision.action], 1e-4)
    assert decision.costs["personal_space"] > 0.05 and decision.subject == "1"


def watched(path):
    """The encounters of a robot that drives straight on, whatever the planner says."""
    planner, robot, ended = Planner(), RobotState(0, 0, 0, 0.8), []
    random = np.random.default_rng(1)
    for t in np.arange(0, 9, 0.1):
        seen = Person(None, *(path(t) + random.normal(0, 0.03, 2)))
        ended += planner.step(t, robot, [seen]).encounters
        robot = moved(robot, 0.8, 0)
    return ended, planner.belief


@pytest.mark.parametrize("aside", [0.7, 1.0, -1.0])
def test_a_side_step_is_read_as_giving_way(aside):
    (encounter,), _ = watched(lambda t: (11 - 1.2 * t, aside * np.clip((t - 3.1) / 1.8, 0, 1)))
    assert encounter.outcome == "person gave way" and encounter.levels[0] < 0.2


def test_one_encounter_is_one_update_and_a_far_passer_is_none():
    (encounter,), belief = watched(walker(11, 0.2, -1.2))
    assert encounter.levels[0] > 0.9
    assert belief == GammaBelief(1, 1).observe_likelihood(encounter.likelihood)
    assert watched(walker(11, 3, -1.2)) == ([], GammaBelief(1, 1))


@pytest.mark.parametrize("map", [DOORWAY, CORRIDOR])
@pytest.mark.parametrize("start", [4.6, 5.8])
def test_a_robot_that_is_sure_that_people_yield_still_avoids_one_who_does_not(map, start):
    planner = planner_for(map)
    planner._known_level = lambda person_id: 1
    trip = travel(planner, walker(start, 0.05, -1.2), start=RobotState(-4, 0, 0))
    assert trip.statuses[-1] == "arrived" and min(trip.gaps) > 0.05


def test_the_safety_filter_alone_stops_a_robot_that_cares_for_nobody():
    planner = planner_for(plan(14, 1.0, origin=(-7, -0.5, 0)))
    planner._weights = Weights(closeness=0, contact=0, haste=0, overrun=0, game_value=0)
    trip = travel(planner, walker(-1, 0), start=RobotState(-4, 0, 0), seconds=5, noise=0)
    overruled = next(decision for decision in trip.decisions if decision.guarded)
    assert 0.03 < min(trip.gaps) < 0.15
    assert "a person" in overruled.reason and overruled.unfiltered[0] > overruled.linear


@pytest.mark.parametrize("config", [{"hierarchy": "level_k"}, {"max_level": 1}, {"max_level": 6}])
def test_every_hierarchy_drives(config):
    planner = planner_for(None, **config)
    trip = travel(planner, walker(5, 0, -1.2), start=RobotState(-4, 0, 0))
    assert trip.statuses[-1] == "arrived" and min(trip.gaps) > 0.05
    in_game = next(decision for decision in trip.decisions if decision.people[0].paths is not None)
    assert in_game.action in in_game.q_values
    assert len(in_game.people[0].paths) == len(in_game.levels["0"]) == planner.config.max_level + 1


def test_a_meeting_dead_ahead_does_not_make_it_flip_between_sides():
    trip = travel(planner_for(CORRIDOR), walker(6, 0, -1.2), start=RobotState(-4, 0, 0), noise=0)
    sides = {np.sign(robot.y) for robot in trip.robots[:55] if abs(robot.y) > 0.1}
    assert len(sides) == 1 and min(trip.gaps) > 0.1


def test_consistency_steadies_its_steering_among_noisy_tracks():
    def weaving(**weights):
        turns = []
        for y in 0.1, -0.3, 0.5, -0.7:
            planner = planner_for(None)
            planner._weights = Weights(**weights)
            trip = travel(planner, walker(5, y, -1.2), start=RobotState(-4, 0, 0), noise=0.06)
            turns += [robot.angular for robot in trip.robots]
        return np.abs(np.diff(turns)).sum()

    assert weaving(jerk=0) < 0.8 * weaving(jerk=0, new_heading=0, new_pace=0)


@pytest.mark.parametrize("reverse", [0.3, 0.0])
def test_it_gets_round_a_person_at_its_bumper(reverse):
    trip = travel(planner_for(None, max_reverse_speed=reverse), walker(0.65, 0), start=ORIGIN)
    assert trip.statuses[-1] == "arrived" and min(trip.gaps) > 0.02


def test_it_says_so_when_a_person_fills_the_only_door_and_goes_on_when_they_leave():
    def in_the_door(t):
        return max(t - 10, 0), max(t - 10.8, 0)

    trip = travel(planner_for(DOORWAY), in_the_door, start=RobotState(-0.65, 0, 0))
    assert trip.statuses[95] == "blocked" and trip.statuses[-1] == "arrived"
    assert min(trip.gaps) > 0.02


def test_it_keeps_out_of_a_door_that_a_walker_in_the_hall_may_turn_into():
    hall = plan(16, 8.5, (0, 5.8, 7.35, 6), (8.65, 5.8, 16, 6), origin=(-8, -6, 0))
    for start in 4.0, 4.5, 5.0, 5.5:
        person = PersonSpec("1", "blind", ((start, 1), (0, 1), (0.5, -5)), speed=1.2)
        scenario = Scenario(
            title="", start=RobotState(-3, -2.5, 0.6), goal=(5, 1.2), map=hall, people=(person,)
        )
        planner = Planner(hall)
        planner.set_goal(*scenario.goal)
        measures = run_driver(scenario, planner).measures
        assert measures.arrived and not measures.contacts, start
