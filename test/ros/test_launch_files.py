"""The launch files under `ros2 launch`, which a ROS 2 distribution has and the wheels lack."""

import os
import shutil
import signal
import subprocess

import pytest
from ros.processes import Process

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
