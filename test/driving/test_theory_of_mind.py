"""Beliefs change the driving, motion changes the beliefs, and the guard heeds neither."""

import numpy as np
import pytest
from driving.closed_loop import ORIGIN, moved, travel, walker
from maps.floor_plans import plan

from tom_planner import Person, Planner, PlannerConfig, RobotState
from tom_planner.reasoning import GammaBelief
from tom_planner.simulation.benchmark.trial import run_driver, run_trial
from tom_planner.simulation.scenarios.scenario import PersonSpec, Scenario

DOORWAY = plan(14, 6, (6.9, 0, 7.1, 2.45), (6.9, 3.55, 7.1, 6), origin=(-7, -3, 0))
CORRIDOR = plan(14, 2.4, origin=(-7, -1.2, 0))
SURE_OF_BLIND, SURE_OF_DEEP = GammaBelief(1, 1000), GammaBelief(3000, 1000)


def planner_for(map, belief=None, **config):
    planner = Planner(map, PlannerConfig(**config))
    planner.set_goal(4, 0)
    planner.belief = belief or planner.belief
    return planner


def test_at_one_doorway_it_waits_for_level_0_and_goes_first_against_level_1():
    def goes_first(belief, start):
        person = PersonSpec("1", "level1", ((start, 0.1), (-6, 0)), speed=1.2)
        scenario = Scenario(
            title="", start=RobotState(-4, 0, 0), goal=(4, 0), map=DOORWAY, people=(person,)
        )
        trial = run_driver(scenario, planner_for(DOORWAY, belief, max_level=1))
        assert trial.measures.arrived and not trial.measures.contacts
        return (trial.paths["1"][:, 1] > 0).sum() > (trial.trajectory[:, 1] < 0).sum()

    starts = 5.5, 5.6, 5.7, 5.8
    assert all(goes_first(SURE_OF_DEEP, start) for start in starts)
    # The person does give way, and now and then shows it soon enough to overturn the prior.
    assert sum(goes_first(SURE_OF_BLIND, start) for start in starts) <= 1


@pytest.mark.parametrize(("people", "least", "most"), [("blind", 0, 0.5), ("level1", 0.9, 9)])
def test_the_population_moves_the_belief(people, least, most):
    belief = None
    for seed in range(4):
        trial = run_trial(("doorway", "corridor")[seed % 2], people, "poisson", seed, belief=belief)
        assert len(trial.encounters) == 1
        belief = trial.belief
    assert least < belief.mean < most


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
def test_the_guard_saves_a_robot_that_is_sure_that_people_yield(map, start):
    class Stubborn(Planner):
        def _known_level(self, person_id):
            return 1

    planner = Stubborn(map)
    planner.set_goal(4, 0)
    trip = travel(planner, walker(start, 0.05, -1.2), start=RobotState(-4, 0, 0))
    assert trip.statuses[-1] == "arrived" and min(trip.gaps) > 0


@pytest.mark.parametrize("config", [{"hierarchy": "level_k"}, {"max_level": 1}, {"max_level": 6}])
def test_every_hierarchy_drives(config):
    planner = planner_for(None, **config)
    trip = travel(planner, walker(5, 0, -1.2), start=RobotState(-4, 0, 0))
    assert trip.statuses[-1] == "arrived" and min(trip.gaps) > 0.05
    in_game = next(decision for decision in trip.decisions if decision.q_values)
    assert in_game.action in in_game.q_values
    assert len(in_game.people[0].paths) == len(in_game.levels["0"]) == planner.config.max_level + 1


def test_a_meeting_dead_ahead_does_not_make_it_flip_between_sides():
    trip = travel(planner_for(CORRIDOR), walker(6, 0, -1.2), start=RobotState(-4, 0, 0), noise=0)
    sides = {np.sign(robot.y) for robot in trip.robots[:55] if abs(robot.y) > 0.1}
    assert len(sides) == 1 and min(trip.gaps) > 0.1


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
