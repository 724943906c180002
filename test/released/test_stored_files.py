"""What release 0.1.0 wrote opens whole, and what is written now has all that it had."""

import argparse
import csv
import json
import warnings
from pathlib import Path

import numpy as np
import pytest
import yaml

from tom_planner import OccupancyMap, Planner, PlannerConfig
from tom_planner.analysis.bags.reader import Bag
from tom_planner.cli import main
from tom_planner.commands.parameters import read_parameters
from tom_planner.inputs.belief_file import load_belief
from tom_planner.simulation.gazebo.verdict import Judge
from tom_planner.simulation.scenarios.file import load_scenario

pytestmark = pytest.mark.usefixtures("stored")


def run(words):
    assert main(words.split()) == 0


def loaded(path):
    return (
        yaml.safe_load(Path(path).read_text())
        if "yaml" in path
        else json.loads(Path(path).read_text())
    )


def kind_of(value):
    return float if type(value) is int else type(value)


def assert_holds_all_of(now, then, place=""):
    """The same keys and kinds of value, at every depth."""
    assert None in (now, then) or kind_of(now) is kind_of(then), place
    if isinstance(then, dict):
        assert then.keys() - now.keys() == set(), place
        assert now.get("version") == then.get("version")
        for key in then:
            assert_holds_all_of(now[key], then[key], f"{place}.{key}")
    elif isinstance(then, list) and then:
        assert now or place.endswith("notes"), f"{place} is empty, so its keys cannot be seen"
        for entry in now:
            assert_holds_all_of(entry, then[0], f"{place}[]")


def header(path):
    return next(csv.reader(Path(path).read_text().splitlines()))


def assert_starts_with_the_same_columns(now, then):
    assert header(now)[: len(header(then))] == header(then)


def test_a_belief_opens():
    belief, written = load_belief("belief.json"), loaded("belief.json")
    assert (belief.shape, belief.rate) == (written["shape"], written["rate"])


def test_a_calibration_gives_the_planner_its_prior():
    belief = Planner(None, PlannerConfig(calibration="calibration.yaml")).belief
    assert {"shape": belief.shape, "rate": belief.rate} == loaded("calibration.yaml")["prior"]


@pytest.mark.parametrize("name", ["planner", "turtlebot3", "turtlebot4"])
def test_a_parameter_file_opens_whole_and_without_a_warning(name):
    path = f"config/{name}.yaml"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        config, inputs = read_parameters(argparse.Namespace(params=Path(path), set=[]))
    (section,) = loaded(path).values()
    read, written = vars(config) | vars(inputs), section["ros__parameters"]
    assert {"robot_radius", "max_speed"} <= read.keys() & written.keys()
    for key in read.keys() & written.keys():
        assert read[key] == (tuple(written[key]) if type(written[key]) is list else written[key])


def test_a_scenario_with_every_key_opens_whole():
    scenario = load_scenario("scenario.yaml")
    visitor, pacer = scenario.people
    assert (scenario.title, scenario.goal, scenario.goal_yaw) == ("Every key", (3, 0), 0)
    assert (scenario.noise, scenario.occlusion, scenario.time_limit) == (0.01, True, 30)
    assert (scenario.config.max_speed, scenario.config.robot_radius) == (0.8, 0.2)
    assert (visitor.id, visitor.kind, visitor.delay) == ("visitor", "blind", 0.2)
    assert visitor.route == ((4.4, 0.7), (-0.5, 0.7)) and 1.0 <= visitor.speed <= 1.1
    assert (pacer.id, pacer.kind, pacer.speed, pacer.repeat) == ("2", "yielding", 0.3, True)
    assert list(scenario.tracks) == ["1"]
    np.testing.assert_allclose(scenario.tracks["1"][-1], [3.2, 2.4, 1.5])
    drawn = OccupancyMap.load("world/scenario_map.yaml")
    np.testing.assert_array_equal(scenario.map.cells, drawn.cells)
    np.testing.assert_array_equal(
        load_scenario("world/scenario_map_scenario.yaml").map.cells, drawn.cells
    )


def test_every_message_of_a_bag_decodes():
    bag, listed = Bag("bag"), loaded("bag/metadata.yaml")["rosbag2_bagfile_information"]
    messages = list(bag.messages(bag.topics))
    assert len(messages) == listed["message_count"] and not bag.warnings
    seen = {person.id for m in messages if m.topic == "/people" for person in m.value.people}
    assert seen == {"visitor", "1", "2"}


def test_info_keeps_its_keys(capsys):
    run("info bag --json")
    assert_holds_all_of(json.loads(capsys.readouterr().out), loaded("info.json"))


def test_replay_keeps_its_keys_and_columns():
    run("replay bag --out new --belief belief.json --save-belief new/belief.json")
    now, then = loaded("new/summary.json"), loaded("replay/summary.json")
    assert_holds_all_of(now, then)
    assert (now["people"], now["prior"]["shape"]) == (3, then["belief"]["shape"])
    assert now["runs"][0]["duration"] == pytest.approx(then["runs"][0]["duration"], abs=0.11)
    assert_starts_with_the_same_columns("new/encounters.csv", "replay/encounters.csv")
    assert_holds_all_of(loaded("new/belief.json"), loaded("belief.json"))


def test_simulate_keeps_its_keys_and_its_bag_s_topics():
    run("simulate scenario.yaml --out new --seed 0 --bag")
    assert_holds_all_of(loaded("new/summary.json"), loaded("simulate/summary.json"))
    now, then = ({(n, t.type) for n, t in Bag(b).topics.items()} for b in ("new/bag", "bag"))
    assert then <= now and Path("new/report.html").exists()


def test_benchmark_keeps_its_keys_and_columns():
    run("benchmark --scenes corridor --people blind --robots poisson --runs 1 --jobs 1 --out new")
    assert_holds_all_of(loaded("new/summary.json"), loaded("benchmark/summary.json"))
    assert_starts_with_the_same_columns("new/runs.csv", "benchmark/runs.csv")


def test_a_verdict_keeps_its_keys():
    Judge(load_scenario("scenario.yaml")).save("new")
    assert_holds_all_of(loaded("new/verdict.json"), loaded("verdict.json"))


def test_world_writes_the_same_files():
    run("world world/scenario_map.yaml --out new --start 0 0 --goal 3 0 --seed 1")
    names = {"scenario_map.sdf", "scenario_map_bridge.yaml", "scenario_map_scenario.yaml"}
    assert names <= {path.name for path in Path("new").iterdir()}


@pytest.mark.slow
def test_calibrate_takes_the_same_table():
    run("calibrate crowd.csv --params config/turtlebot4.yaml --out new.yaml")
    assert Planner(None, PlannerConfig(calibration="new.yaml")).belief.mean < 1
