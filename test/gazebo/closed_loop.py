"""The real nodes over DDS, under Gazebo Classic's physics. Run it with `make test-gazebo`."""

import json
import subprocess
import sys
import time
from pathlib import Path

import pytest
import yaml
from gazebo.gazebo_processes import node_command, running

from tom_planner.simulation.gazebo.run import EXECUTABLES, RunOptions, prepare_run
from tom_planner.simulation.gazebo.world import world_text

HERE = Path(__file__).resolve().parent
WORLDS = HERE.parents[1] / "worlds"
LONGEST_RUN = 900  # s of real time


@pytest.fixture(scope="module")
def classic_root():
    return subprocess.check_output([HERE / "setup-classic"], text=True).strip()


@pytest.fixture
def drive(classic_root, tmp_path):
    """Run to the referee's verdict, and return it."""

    def run(world, sdf="", **options):
        out = tmp_path / "out"
        options = RunOptions(world=str(world), check=True, out=str(out), **options)
        files = prepare_run(options, tmp_path, str(sdf))
        commands = {name: node_command(name, files) for name in EXECUTABLES}
        # Otherwise a busy machine would make the planner brake for a clock that waits for it.
        commands["planner"] += ["-p", "tom_planner:input_timeout:=10.0"]
        stand_in = [sys.executable, HERE / "stand_in.py", classic_root, files.world, files.bridge]
        with running(commands | {"gazebo": stand_in}, tmp_path) as processes:
            deadline = time.monotonic() + LONGEST_RUN
            while not (ended := [name for name, p in processes.items() if p.poll() is not None]):
                assert time.monotonic() < deadline
                time.sleep(0.1)
        assert ended == ["gazebo_referee"]
        verdict = json.loads((out / "verdict.json").read_text())
        assert processes["gazebo_referee"].returncode == (0 if verdict["passed"] else 1)
        assert "The robot covered" in (out / "report.html").read_text()
        return verdict

    return run


def scenario_file(folder, name, **entries):
    content = {"version": 1, "robot": {"start": [0, 0, 0], "goal": [4, 0]}, "time_limit": 25}
    (folder / f"{name}.yaml").write_text(yaml.safe_dump(content | entries))
    return folder / f"{name}.yaml"


def world_file(scenario):
    scenario.with_suffix(".sdf").write_text(world_text(RunOptions(world=str(scenario)).scenario()))
    return scenario.with_suffix(".sdf")


@pytest.mark.parametrize("people", ["blind", "yielding"])
@pytest.mark.parametrize("world", ["corridor", "doorway", "furnished"])
def test_the_robot_arrives_and_touches_nothing(drive, world, people):
    verdict = drive(world, WORLDS / f"{world}.sdf", people=people)
    assert verdict["passed"], verdict
    assert verdict["touched"] == []


def test_the_laser_leads_it_round_a_box_that_the_map_lacks(drive, tmp_path):
    boxed = scenario_file(tmp_path, "boxed", furniture=[{"at": [2, 0], "size": [0.6, 0.8]}])
    verdict = drive(scenario_file(tmp_path, "open"), world_file(boxed))
    assert verdict["passed"], verdict


def test_a_kerb_below_the_laser_is_felt(drive, tmp_path):
    sdf = world_file(scenario_file(tmp_path, "walled", walls=[[[2, -2], [2, 2]]]))
    sdf.write_text(sdf.read_text().replace("<pose>2 0 0.5 ", "<pose>2 0 -0.3 "))
    verdict = drive(scenario_file(tmp_path, "open"), sdf)
    assert (verdict["passed"], verdict["touched"]) == (False, ["walls"])


def test_a_person_who_walks_into_a_slow_robot_is_felt(drive, tmp_path):
    slow = {"max_speed": 0.05, "max_reverse_speed": 0}
    runner = {"id": "runner", "kind": "blind", "route": [[2, 0], [-3, 0]], "speed": 2}
    verdict = drive(scenario_file(tmp_path, "rush", planner=slow, people=[runner]))
    assert (verdict["passed"], verdict["touched"]) == (False, ["person 'runner'"])


def test_a_world_from_a_map_with_a_recorded_person(drive, tmp_path):
    (tmp_path / "tracks.csv").write_text(
        "t,id,x,y\n0,early,-6,2\n0.5,early,-6,2.5\n"
        + "".join(f"{t},late,{6 - t / 2},1.5\n" for t in range(2, 9))
    )
    robot = {"start": [-4, 0, 0], "goal": [4, 0]}
    entries = {"map": str(WORLDS / "doorway_map.yaml"), "tracks": "tracks.csv", "robot": robot}
    verdict = drive(scenario_file(tmp_path, "recorded", **entries))
    assert verdict["passed"], verdict
    assert '"late"' in (tmp_path / "out/report.html").read_text()
