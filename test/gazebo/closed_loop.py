"""The real nodes over DDS, in Gazebo Harmonic and real time. Run it with `make test-gazebo`."""

import json
import math
import shutil
import time
from pathlib import Path
from typing import NamedTuple

import pytest
import rclpy
import yaml
from gazebo.gazebo_processes import bridge_command, gazebo_command, node_command, running
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from tom_planner.msg import People

from tom_planner.ros.sim.gazebo_truth import robot_of
from tom_planner.simulation.gazebo.installation import bridge_executable
from tom_planner.simulation.gazebo.run import EXECUTABLES, RunOptions, prepare_run
from tom_planner.simulation.gazebo.world import world_text

WORLDS = Path(__file__).resolve().parents[2] / "worlds"
LONGEST_RUN = 900  # s of real time
WATCHED = {"/odom": Odometry, "/true_odom": Odometry, "/people": People}


class Run(NamedTuple):
    verdict: dict
    heard: dict  # a few messages a second from each watched topic

    def robot(self, topic="/odom"):
        return [robot_of(odometry) for odometry in self.heard[topic]]


@pytest.fixture
def watcher():
    context = rclpy.Context()
    rclpy.init(context=context)
    node = rclpy.create_node("watcher", context=context)
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)
    heard = {topic: [] for topic in WATCHED}
    for topic, kind in WATCHED.items():
        node.create_subscription(kind, topic, heard[topic].append, 1)
    yield executor, heard
    node.destroy_node()
    rclpy.shutdown(context=context)


@pytest.fixture
def drive(watcher, tmp_path):
    """Run to the referee's verdict."""
    executor, heard = watcher

    def run(world, sdf="", **options):
        out = tmp_path / "out"
        options = RunOptions(world=str(world), check=True, out=str(out), **options)
        files = prepare_run(options, tmp_path, str(sdf))
        commands = {name: node_command(name, files) for name in EXECUTABLES}
        commands |= {"bridge": bridge_command(files), "gazebo": gazebo_command(files)}
        with running(commands, tmp_path) as processes:
            deadline = time.monotonic() + LONGEST_RUN
            while not (ended := [name for name, p in processes.items() if p.poll() is not None]):
                assert time.monotonic() < deadline
                time.sleep(0.2)
                for _ in WATCHED:
                    executor.spin_once(timeout_sec=0)
        assert ended == ["gazebo_referee"]
        verdict = json.loads((out / "verdict.json").read_text())
        assert processes["gazebo_referee"].returncode == (0 if verdict["passed"] else 1)
        assert "The robot covered" in (out / "report.html").read_text(), verdict
        return Run(verdict, heard)

    return run


def passed(run):
    assert run.verdict["passed"], run.verdict
    assert run.verdict["touched"] == []
    return run


def touched(run):
    assert not run.verdict["passed"]
    return run.verdict["touched"]


def scenario_file(folder, name, **entries):
    content = {"version": 1, "robot": {"start": [0, 0, 0], "goal": [4, 0]}, "time_limit": 25}
    (folder / f"{name}.yaml").write_text(yaml.safe_dump(content | entries))
    return folder / f"{name}.yaml"


@pytest.mark.parametrize("people", ["blind", "yielding"])
@pytest.mark.parametrize("world", ["corridor", "doorway", "furnished"])
def test_the_robot_arrives_and_touches_nothing(drive, world, people):
    passed(drive(world, WORLDS / f"{world}.sdf", people=people))


def test_a_goal_through_navigate_to_pose(drive):
    pytest.importorskip("nav2_msgs")
    passed(drive("doorway", goal_via="navigate_to_pose"))


def test_a_long_base_passes_a_door_that_its_circle_would_not(drive):
    passed(drive(WORLDS / "scenarios/long_base.yaml"))


def test_an_omnidirectional_base_leaves_its_bay_sideways(drive):
    run = passed(drive(WORLDS / "scenarios/omni_base.yaml"))
    in_bay = [robot for robot in run.robot() if robot.y < 0.7]
    assert max(robot.lateral for robot in in_bay) > 0.2


def test_a_tracker_with_a_narrow_view(drive):
    run = passed(drive(WORLDS / "scenarios/narrow_view.yaml"))
    sightings = [person for message in run.heard["/people"] for person in message.people]
    # They start in range, but behind a corner and outside the camera's angle.
    assert all(each.position.y < 3.5 for each in sightings if each.id == "from the side")
    assert any(each.id == "ahead" for each in sightings)
    assert not run.heard["/people"][-1].people


def test_odometry_that_drifts(drive):
    run = passed(drive(WORLDS / "scenarios/drifting.yaml"))
    counted, true = ([(r.x, r.y) for r in run.robot(topic)] for topic in ("/odom", "/true_odom"))
    assert abs(math.dist(counted[0], counted[-1]) - math.dist(true[0], true[-1])) > 0.25


def test_the_laser_leads_it_round_a_box_that_the_map_lacks(drive, tmp_path):
    box = {"at": [2, 0], "size": [0.6, 0.8]}
    run = passed(drive(scenario_file(tmp_path, "boxed", obstacles=[box])))
    assert max(abs(robot.y) for robot in run.robot()) > 0.6


@pytest.mark.parametrize("nose", [None, 0.7])
def test_a_kerb_below_the_laser_is_felt(drive, tmp_path, nose):
    corners = [[nose, 0.25], [-0.4, 0.25], [-0.4, -0.25], [nose, -0.25]]
    planner = {"footprint": str(corners) if nose else "", "max_speed": 0.4}
    walled = scenario_file(tmp_path, "walled", walls=[[[1.5, -2], [1.5, 2]]], planner=planner)
    text = world_text(RunOptions(world=str(walled)).scenario())
    (tmp_path / "kerb.sdf").write_text(text.replace("<pose>1.5 0 0.5 ", "<pose>1.5 0 -0.3 "))
    run = drive(scenario_file(tmp_path, "open", planner=planner), tmp_path / "kerb.sdf")
    assert touched(run) == ["walls"]
    assert max(robot.x for robot in run.robot()) < 1.4 - (nose or 0.3) + 0.05


def test_a_person_who_walks_into_a_slow_robot_is_felt(drive, tmp_path):
    slow = {"max_speed": 0.05, "max_reverse_speed": 0}
    runner = {"id": "runner", "kind": "blind", "route": [[2, 0], [-3, 0]], "speed": 2}
    run = drive(scenario_file(tmp_path, "rush", planner=slow, people=[runner]))
    assert touched(run) == ["person 'runner'"]


def test_a_world_from_a_map_with_a_recorded_person(drive, tmp_path):
    (tmp_path / "tracks.csv").write_text(
        "t,id,x,y\n0,early,-6,2\n0.5,early,-6,2.5\n"
        + "".join(f"{t},late,{6 - t / 2},1.5\n" for t in range(2, 9))
    )
    robot = {"start": [-4, 0, 0], "goal": [4, 0]}
    entries = {"map": str(WORLDS / "doorway_map.yaml"), "tracks": "tracks.csv", "robot": robot}
    passed(drive(scenario_file(tmp_path, "recorded", **entries)))
    assert '"late"' in (tmp_path / "out/report.html").read_text()


@pytest.mark.skipif(
    not (shutil.which("ros2") and bridge_executable()), reason="needs ros2 and ros_gz_bridge"
)
@pytest.mark.parametrize(("time_limit", "code"), [(25, 0), (1, 1)])
def test_the_launch_files_exit_code_is_the_verdict(tmp_path, time_limit, code):
    world = scenario_file(tmp_path, "open", time_limit=time_limit)
    words = [f"world:={world}", "headless:=true", "check:=true", "out:=out"]
    launch = ["ros2", "launch", "--noninteractive", "tom_planner", "gazebo.launch.py", *words]
    with running({"launch": launch}, tmp_path) as processes:
        assert processes["launch"].wait(LONGEST_RUN) == code
    verdict = json.loads((tmp_path / "out/verdict.json").read_text())
    assert ("time limit" if code else "arrived in") in verdict["reason"]
