"""The launch files under `ros2 launch`, which a ROS 2 distribution has and the wheels lack."""

import os
import re
import shutil
import signal
import subprocess
import time

import pytest
from ros.processes import PATIENCE, Process

from tom_planner import cli

pytestmark = pytest.mark.skipif(not shutil.which("ros2"), reason="needs the ros2 command")

LAUNCH = ["ros2", "launch", "--noninteractive", "tom_planner"]


def test_the_planner_in_a_namespace_with_remappings(start):
    words = ["params_file:=planner", "people:=tracks", "stamped_cmd_vel:=false", "tf:=tf"]
    bench = start(
        command=LAUNCH, launch=["planner.launch.py", *words], lockstep=False, stamped_cmd_vel=False
    )
    bench.sensors["tracks"] = bench.sensors.pop("people")
    bench.drive()
    assert bench.planner.end(signal.SIGINT) == 0
    assert bench.wait_for(lambda: bench.command == (0, 0), seconds=5)
    assert "finished cleanly" in bench.planner.output


@pytest.mark.parametrize("sections", [("/**", "/**/tom_planner"), ("/**/tom_planner", "/**")])
def test_an_argument_outranks_every_section_of_the_file(start, tmp_path, sections):
    text = "".join(f"{name}: {{ros__parameters: {{shadow: false}}}}\n" for name in sections)
    (tmp_path / "robot.yaml").write_text(text)
    words = ["planner.launch.py", "params_file:=robot.yaml", "shadow:=true"]
    assert start(command=LAUNCH, launch=words, lockstep=False).values(["shadow"])["shadow"]


def test_a_missing_parameter_file_starts_nothing(ros, tmp_path):
    launch = Process([*LAUNCH, "planner.launch.py", "params_file:=absent.yaml"], tmp_path / "log")
    assert launch.end() == 1
    assert "params_file: there is no absent.yaml" in launch.output
    assert "process started" not in launch.output


def test_the_demo_runs_to_its_end(ros, tmp_path):
    launch = Process([*LAUNCH, "demo.launch.py", "pace:=100"], tmp_path / "log")
    assert launch.end() == 0
    assert "Arrived" in launch.output
    assert (tmp_path / "out" / "demo" / "report.html").exists()


def test_a_bag_plays_into_the_node(ros, tmp_path):
    pytest.importorskip("rosbags")
    has_player = subprocess.run(["ros2", "bag", "play", "-h"], capture_output=True).returncode == 0
    if not has_player or os.environ.get("ROS_DISTRO") == "humble":
        pytest.skip("needs ros2 bag with MCAP")
    assert cli.main(["simulate", "doorway", "--out", str(tmp_path), "--bag"]) == 0
    words = ["replay.launch.py", f"bag:={tmp_path / 'bag'}", "report_file:=live.html"]
    launch = Process([*LAUNCH, *words], tmp_path / "log")
    assert launch.end() == 0
    assert "met '1'" in launch.output
    assert (tmp_path / "live.html").exists()


def test_a_planner_that_dies_fails_the_launch(ros, tmp_path):
    (tmp_path / "bad.yaml").write_text("/**: {ros__parameters: {max_speed: -1.0}}")
    launch = Process([*LAUNCH, "planner.launch.py", "params_file:=bad.yaml"], tmp_path / "log")
    assert launch.end() == 1
    assert "max_speed must be" in launch.output


# Declares Nav2's names as nav2_bringup does, and says what they come to.
NAV2 = """
launch:
  - arg: {name: map, default: /maps/floor.yaml}
  - arg: {name: params_file, default: nav2.yaml}
  - arg: {name: autostart, default: "true"}
  - log: {message: "Nav2 has $(var map) $(var params_file) $(var autostart)."}
"""
OURS = """
  - include:
      file: $(find-pkg-share tom_planner)/launch/planner.launch.py
      arg: [{name: tf, value: tf}]
"""


@pytest.mark.parametrize("is_first", [True, False])
def test_it_may_be_included_before_or_after_nav2(start, tmp_path, is_first):
    (tmp_path / "nav2.yaml").write_text("controller_server: {ros__parameters: {x: [1, a]}}")
    (tmp_path / "nav2.launch.yaml").write_text(NAV2)
    theirs = f"\n  - include: {{file: {tmp_path}/nav2.launch.yaml}}\n"
    both = tmp_path / "both.launch.yaml"
    both.write_text("launch:" + (OURS + theirs if is_first else theirs + OURS))
    bench = start(command=LAUNCH[:-1], launch=[str(both)], lockstep=False)
    bench.connect()
    assert "Nav2 has /maps/floor.yaml nav2.yaml true." in bench.planner.output
    bench.wait_for(lambda: bench.node.count_subscribers(f"{bench.namespace}/map"))


NAV2_PARAMETERS = """
controller_server:
  ros__parameters:
    FollowPath: {vx_max: 0.4}
    odom_topic: wheels
local_costmap:
  local_costmap:
    ros__parameters:
      footprint: "[[0.3, 0.2], [-0.3, 0.2], [-0.3, -0.2], [0.3, -0.2]]"
      footprint_padding: 0.0
velocity_smoother:
  ros__parameters: {enable_stamped_cmd_vel: false}
bt_navigator:
  ros__parameters:
    tree: $(find-pkg-share tom_planner)/tree.xml  # filled in
tom_planner:
  ros__parameters: {people_patience: 5.0}
"""
SERVERS = "smoother/smoother_server planner/planner_server behaviors/behavior_server"
SERVERS += " velocity_smoother bt_navigator waypoint_follower lifecycle_manager"


@pytest.fixture
def nav2_servers(tmp_path, monkeypatch):
    for server in SERVERS.split():  # each says what it was started with
        package, _, name = server.partition("/")
        program = tmp_path / "lib" / f"nav2_{package}" / (name or package)
        marker = tmp_path / "share/ament_index/resource_index/packages" / f"nav2_{package}"
        for path in program, marker:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(
                '#!/bin/sh\necho "$@"; for w; do [ -f "$w" ] && cat "$w"; done; echo end'
            )
            path.chmod(0o755)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path), prepend=":")
    (tmp_path / "nav2.yaml").write_text(NAV2_PARAMETERS)


def test_nav2_is_launched_round_the_robot_of_its_own_parameter_file(start, nav2_servers):
    bench = start(command=LAUNCH, launch=["nav2.launch.py", "params_file:=nav2.yaml"])
    assert bench.state == "unconfigured"
    expected = {"nav2_role": "controller", "max_speed": 0.4, "stamped_cmd_vel": False}
    expected |= {"people_patience": 5.0, "require_people": False}
    expected["footprint"] = "[[0.3, 0.2], [-0.3, 0.2], [-0.3, -0.2], [0.3, -0.2]]"
    assert bench.values(expected) == expected
    assert bench.transition("configure")
    bench.wait_for(lambda: bench.node.count_publishers(f"{bench.namespace}/cmd_vel_nav"))
    bench.wait_for(lambda: bench.node.count_subscribers(f"{bench.namespace}/wheels"))
    bench.wait_for(lambda: bench.planner.output.count("] end") == len(SERVERS.split()))
    said = bench.planner.output
    assert "cmd_vel_smoothed:=cmd_vel" in said and "collision_monitor" not in said
    assert "share/tom_planner/tree.xml" in said and "default_server_timeout: 200" in said


def test_the_raised_time_out_is_given_under_the_navigators_own_name(ros, tmp_path, nav2_servers):
    """Under /** it would lose to the stock file's 20 ms."""
    launch = Process([*LAUNCH, "nav2.launch.py", "params_file:=nav2.yaml"], tmp_path / "log")
    deadline = time.monotonic() + PATIENCE
    while launch.output.count("] end") < len(SERVERS.split()) and time.monotonic() < deadline:
        time.sleep(0.1)
    launch.end(signal.SIGINT)
    assert re.search(r"/bt_navigator:\n.*ros__parameters:\n.*timeout: 200", launch.output)
