"""The planner on real maps and crowds, and a seeded corner of the benchmark."""

from dataclasses import replace

import numpy as np
import pytest

from tom_planner import OccupancyMap, RobotState
from tom_planner.simulation.benchmark.robots import make_robot
from tom_planner.simulation.benchmark.trial import run_driver, run_trial
from tom_planner.simulation.scenarios.file import load_scenario
from tom_planner.simulation.scenarios.scenario import PersonSpec, Scenario

CROSSINGS = {
    "nav2_depot": ((2, 9), (23, 1.2)),
    "hunav_cafe": ((-3, -9), (2, 5)),
    "aws_small_house": ((-6, -3), (7, -2.5)),
}


def is_clean(measures):
    return measures.arrived and not (measures.contacts or measures.wall_touches)


def driven(scenario):
    return run_driver(scenario, make_robot("poisson", scenario)).measures


@pytest.mark.parametrize("name", CROSSINGS)
def test_it_crosses_a_real_map_against_somebody(shared_data, name):
    start, goal = CROSSINGS[name]
    map = OccupancyMap.load(next((shared_data / "maps" / name).glob("*.yaml")))
    scenario = Scenario(title=name, start=RobotState(*start, 0), goal=goal, map=map)
    assert is_clean(driven(replace(scenario, people=(PersonSpec("1", "yielding", (goal, start)),))))


def test_it_crosses_a_recorded_crowd(shared_data):
    crowd = str(shared_data / "pedestrians" / "crowds_zara01.txt")
    trials = [run_trial(crowd, "recorded", "poisson", seed) for seed in range(2)]
    assert all(trial.paths and trial.measures.arrived for trial in trials)
    # The second starts it head-on to six abreast, who walk into it as it stands.
    assert is_clean(trials[0].measures) and not trials[1].measures.driven_into


@pytest.mark.parametrize("people", ["blind", "yielding"])
def test_it_crosses_the_furnished_floor(people):
    assert is_clean(driven(load_scenario("furnished", 0, people)))


def test_it_passes_close_and_fast_less_often_than_the_mpc_in_a_corridor():
    ours, theirs = (
        [run_trial("corridor", "everyday", robot, seed).measures for seed in range(400, 404)]
        for robot in ("poisson", "mpc")
    )
    assert all(map(is_clean, ours)) and np.median([run.closest_gap for run in ours]) > 0.15
    assert sum(run.close_and_fast for run in ours) < sum(run.close_and_fast for run in theirs)


@pytest.mark.slow
def test_95_of_100_runs_among_yielding_people_arrive_untouched():
    scenes = ("corridor", "doorway", "crossing")
    runs = [driven(load_scenario(scenes[k % 3], 10_000 + k, "yielding")) for k in range(100)]
    assert sum(run.arrived and not run.contacts for run in runs) >= 95
    assert not any(run.wall_touches for run in runs)
