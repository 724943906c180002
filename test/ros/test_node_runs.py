"""Whole runs: with the simulator node, and again from a bag."""

import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from rclpy.serialization import deserialize_message
from ros.processes import PATIENCE, Process, executable, ros_arguments

from tom_planner import cli
from tom_planner.inputs.belief_file import load_belief
from tom_planner.inputs.geometry import stamp_of
from tom_planner.inputs.people import full_type_name
from tom_planner.reasoning import GammaBelief
from tom_planner.ros import messages
from tom_planner.ros.inlets import message_type
from tom_planner.ros.topics import INPUTS, OUTPUTS
from tom_planner.simulation.scenarios.file import load_scenario
from tom_planner.simulation.world import World

SCRIPTS = Path(__file__).resolve().parents[2] / "scripts"


def test_the_demo_crosses_the_doorway_and_writes_a_report(ros, tmp_path):
    report = tmp_path / "a folder" / "report.html"
    demo = Process([SCRIPTS / "demo", "doorway", "yielding", "0", "1000", report], tmp_path / "log")
    assert demo.end() == 0, demo.output
    assert re.search(r"met '1': .* mean level now", demo.output)
    assert "contacts: 0; walls touched: 0" in demo.output
    assert f"Report: {report}" in demo.output
    assert "A live run" in report.read_text()


def test_the_simulator_obeys_cmd_vel_on_the_wall_clock(bench, tmp_path):
    bench.reset()
    odometry = bench.listen("alone/odom", "nav_msgs/Odometry")
    people = bench.listen("alone/people", "tom_planner/People")
    words = ros_arguments(
        f"{bench.namespace}/alone", {"stamped_cmd_vel": False, "people": "level1"}
    )
    simulator = Process([executable("simulator"), *words], tmp_path / "log")

    def has_moved():
        bench.send("alone/cmd_vel", messages.twist(0.5, 0))
        return odometry and odometry[-1].pose.pose.position.x > -3.8

    try:
        bench.wait_for(has_moved)
        bench.wait_for(lambda: len(people) > 5)
    finally:
        assert simulator.end(signal.SIGINT) == 0
    assert people[-1].people[0].position.x < people[0].people[0].position.x


def record(bench):
    """The bytes that DDS carries, each filed at the moment that it is sent within its step."""
    recorded = []
    for role, delay in {"odom": 0, "people": 0, "action": 0.01, "map": 0.05, "goal": 0.05}.items():
        topic = (INPUTS | OUTPUTS)[role]
        name, kind = topic.name.replace("~", "tom_planner"), message_type(topic.type)

        def keep(data, name=name, kind=kind, topic=topic, delay=delay):
            sent = stamp_of(deserialize_message(data, kind).header)
            if sent:
                recorded.append((sent + delay, f"/{name}", full_type_name(topic.type), data))

        bench.node.create_subscription(kind, name, keep, 100, raw=True)
    return recorded


def test_a_live_run_and_the_replay_of_its_bag_end_in_the_same_belief(start, tmp_path):
    writer = pytest.importorskip("tom_planner.analysis.bags.writer", reason="needs rosbags")
    bench = start(belief_file=tmp_path / "belief.json")
    drawn = bench.listen("tom_planner/markers", "visualization_msgs/MarkerArray")
    recorded = record(bench)
    bench.connect()

    scenario = load_scenario("corridor", 3, "blind")  # too narrow for it to give all the way
    bench.send("map", messages.grid(bench.header(), scenario.map), listeners=2)
    bench.send("goal_pose", messages.goal(bench.header(), *scenario.goal), listeners=2)
    bench.spin(0.2)
    bench.world = World(scenario)
    bench.until(lambda action: action.status == "arrived", steps=300)
    assert bench.planner.end(signal.SIGINT) == 0
    bench.spin(0.1)

    with writer.BagWriter(tmp_path / "bag") as bag:
        for entry in sorted(recorded):
            bag.write_serialized(*entry)
    assert cli.main(["replay", str(tmp_path / "bag"), "--out", str(tmp_path / "out")]) == 0
    replayed = json.loads((tmp_path / "out" / "summary.json").read_text())["belief"]
    live = load_belief(tmp_path / "belief.json")
    assert live != GammaBelief(1.0, 1.0)  # the meeting was evidence
    assert (replayed["shape"], replayed["rate"]) == pytest.approx((live.shape, live.rate), rel=1e-6)
    assert set(json.loads((tmp_path / "belief.json").read_text())) == {"version", "shape", "rate"}
    groups = {marker.ns for picture in drawn for marker in picture.markers}
    assert groups >= {"robot", "people", "levels", "predictions"}


def test_the_isolation_leaves_nothing_but_loopback(tmp_path):
    script = "cat /proc/net/route; echo range $ROS_AUTOMATIC_DISCOVERY_RANGE $ROS_DOMAIN_ID"
    done = subprocess.run(
        [SCRIPTS / "isolated", "sh", "-c", script],
        env=os.environ | {"ROS_DOMAIN_ID": "0"},
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    *routes, last = (line.split() for line in done.stdout.splitlines()[1:])
    assert last[1] == "LOCALHOST" and last[2] != "0"
    assert {route[0] for route in routes} == {"lo"} or "no private network" in done.stderr


def test_the_manual_and_the_parameter_file_are_current():
    done = subprocess.run(
        [sys.executable, SCRIPTS / "write-interface", "--check"], stderr=subprocess.PIPE
    )
    assert done.returncode == 0, done.stderr
