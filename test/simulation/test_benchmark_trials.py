from dataclasses import replace

import numpy as np
import pytest

from tom_planner import Person, PlannerConfig
from tom_planner.reasoning import GammaBelief
from tom_planner.simulation.benchmark import crowdnav
from tom_planner.simulation.benchmark.measures import has_frozen, side_changes, turn_changes
from tom_planner.simulation.benchmark.robots import make_robot
from tom_planner.simulation.benchmark.scenes import make_scene
from tom_planner.simulation.benchmark.trial import run_driver, run_trial
from tom_planner.simulation.scenarios.scenario import PersonSpec
from tom_planner.types import Decision


class Straight:
    def __init__(self, speed):
        self.speed = speed

    def step(self, t, robot, people, observed_at):
        return Decision(self.speed, 0.0, "driving")


def straight_past(speed, *people):
    scenario = replace(make_scene("crossing", "none", 0), people=people, time_limit=20)
    return run_driver(scenario, Straight(speed)).measures


def test_delay_counts_from_what_the_limits_allow():
    fast, slow, still = map(straight_past, (1.0, 0.5, 0.0))
    assert fast.free_time == pytest.approx(7.75 + 0.5)
    assert fast.delay == pytest.approx(0, abs=0.06)
    assert slow.delay == pytest.approx(15.5 + 0.25 - 8.25, abs=0.06)
    assert (still.arrived, still.froze, still.delay) == (False, True, pytest.approx(20 - 8.25))
    assert (slow.arrived, slow.froze) == (True, False)


def test_gap_closeness_and_jerk_of_a_straight_pass():
    run = straight_past(1.0, PersonSpec("a", "standing", ((0, 0.8),)))
    assert (run.contacts, run.closest_gap) == (0, pytest.approx(0.25))
    assert run.time_close == pytest.approx(2 * np.sqrt(1 - 0.8**2), abs=0.15)
    assert run.jerk == pytest.approx(10 / np.sqrt(82), rel=0.05)  # one jolt, at top speed


def test_people_are_delayed_only_if_they_give_way():
    def delay(kind, y):
        return straight_past(1.0, PersonSpec("a", kind, ((5, y), (-6, y)))).people_delay

    assert delay("blind", 0) == 0
    assert delay("social_force", 9) == pytest.approx(0, abs=0.01)
    assert delay("social_force", 0) > 0.1


def test_only_a_clear_change_of_turning_direction_counts():
    assert turn_changes(np.array([0.5, 0.1, -0.1, 0.4, 0, -0.3, -0.5, 0.2])) == 2


def test_overruled_steps_and_actions_that_are_not_the_best_are_counted():
    class Erratic:
        def step(self, t, robot, people, observed_at):
            action, values = "left" if t < 0.45 else "right", {"left": -2.0, "right": -1.0}
            return Decision(0.0, 0.0, "driving", "", action, values, guarded=t < 0.15)

    run = run_driver(replace(make_scene("crossing", "none", 0), time_limit=1), Erratic()).measures
    assert (run.steps, run.guarded_steps, run.inconsistent_steps) == (10, 2, 3)


def crowdnav_cases(sight, robot, count):
    pytest.importorskip("pyrvo")
    return [crowdnav.run_case(sight, robot, 10_000 + k, PlannerConfig())[0] for k in range(count)]


def test_crowdnavs_own_robot_needs_people_to_see_it():
    assert all(case.arrived for case in crowdnav_cases("seen", "orca", 10))
    assert 3 <= sum(case.contacts for case in crowdnav_cases("unseen", "orca", 10)) <= 8


@pytest.mark.slow
def test_crowdnavs_own_robot_succeeds_in_43_of_100_cases_unseen():
    done = [case for case in crowdnav_cases("unseen", "orca", 500) if case.arrived]
    assert len(done) / 500 == pytest.approx(0.43, abs=0.01)
    assert np.mean([case.free_time + case.delay for case in done]) == pytest.approx(10.86, abs=0.05)


def test_a_freeze_is_five_seconds_in_one_place():
    def waits(steps):
        return np.cumsum([0.1] * 20 + [0.0] * steps + [0.1] * 20) + 0j

    assert has_frozen(waits(51), 0.1)
    assert not has_frozen(waits(40), 0.1)


@pytest.mark.parametrize(
    ("yaws", "changes"), [([0.2, 0.3, 0.2], 0), ([0.2, -0.2, 0.2], 2), ([0.02, -0.02, 0.2], 0)]
)
def test_only_a_clear_change_of_passing_side_counts(yaws, changes):
    trajectory = np.array([(t, 0, 0, yaw, 1, 0, 0) for t, yaw in enumerate(yaws)])
    assert side_changes(trajectory, np.array([(t, 3, 0, 0, 0) for t in range(3)])) == changes


@pytest.mark.parametrize(
    ("robot", "scene"), [("mpc", "corridor"), ("mpc", "doorway"), ("orca", "crossing")]
)
def test_a_baseline_gets_past_blind_walkers(robot, scene):
    if robot == "orca":
        pytest.importorskip("pyrvo")
    trial = run_trial(scene, "blind", robot, 0)
    run = trial.measures
    assert (run.arrived, run.contacts, run.wall_touches, trial.belief) == (True, 0, 0, None)
    assert run.delay < 0.6 * run.free_time


def test_the_mpc_loses_no_time_on_an_empty_floor():
    run = run_trial("corner", "none", "mpc", 0).measures
    assert -0.1 < run.delay < 0.3


@pytest.mark.parametrize(
    ("robot", "people", "level"),
    [
        ("frozen0", "orca", 0),
        ("frozen1", "blind", 1),
        ("oracle", "blind", 0),
        ("oracle", "orca", 1),
    ],
)
def test_a_planner_that_is_told_a_level_holds_it(robot, people, level):
    scenario = make_scene("crossing", people, 0)
    planner = make_robot(robot, scenario)
    for step in range(4):
        decision = planner.step(step / 10, scenario.start, [Person("1", -step / 10, 0)])
    assert decision.levels["1"][level] == 1


def test_a_trial_takes_a_configuration_and_a_belief():
    config, prior = PlannerConfig(max_speed=1.4), GammaBelief(40, 20)
    trial = run_trial("corridor", "blind", "level_k", 0, config, prior)
    assert 1.2 < trial.trajectory[:, 4].max() <= 1.4
    assert trial.belief.mean == pytest.approx(2, abs=0.15)
    assert [encounter.person for encounter in trial.encounters] == ["1"]
