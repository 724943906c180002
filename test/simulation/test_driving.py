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
    return measures.arrived and not (measures.contacts or measures.wall_touches or measures.froze)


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
    assert all(is_clean(trial.measures) and trial.paths for trial in trials)


@pytest.mark.parametrize("people", ["blind", "yielding"])
def test_it_crosses_the_furnished_floor(people):
    assert is_clean(driven(load_scenario("furnished", 0, people)))


def test_it_is_quicker_than_the_mpc_in_a_corner_of_the_benchmark():
    runs = [(scene, seed) for scene in ("corridor", "crossing", "overtaken") for seed in range(4)]
    ours, theirs = (
        [run_trial(scene, "mixed", robot, seed).measures for scene, seed in runs]
        for robot in ("poisson", "mpc")
    )
    assert all(map(is_clean, ours))
    assert np.median([run.closest_gap for run in ours]) > 0.15
    assert sum(run.delay for run in ours) < 0.9 * sum(run.delay for run in theirs)


@pytest.mark.slow
def test_95_of_100_runs_among_yielding_people_arrive_untouched():
    scenes = ("corridor", "doorway", "crossing")
    runs = [driven(load_scenario(scenes[k % 3], 10_000 + k, "yielding")) for k in range(100)]
    assert sum(run.arrived and not run.contacts for run in runs) >= 95
    assert not any(run.wall_touches for run in runs)
