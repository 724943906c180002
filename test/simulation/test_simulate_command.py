import json
import sys

import pytest
from PIL import Image

from tom_planner.analysis.bags.reader import Bag
from tom_planner.cli import main
from tom_planner.inputs.geometry import stamp_of


def simulate(scenario, out, *words):
    code = main(["simulate", str(scenario), "--out", str(out), *words])
    summary = out / "summary.json"
    return code, json.loads(summary.read_text()) if summary.exists() else None


def written(folder, text):
    (folder / "scene.yaml").write_text("version: 1\n" + text)
    return folder / "scene.yaml"


def test_the_doorway_needs_no_extra_and_its_bag_replays_alike(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "pyrvo", None)
    code, summary = simulate("doorway", tmp_path, "--bag")
    assert (code, summary["arrived"], summary["contacts"]) == (0, True, 0)
    assert "met '1'" in capsys.readouterr().out
    assert "Meeting at a doorway" in (tmp_path / "report.html").read_text()

    assert main(["replay", str(tmp_path / "bag"), "--out", str(tmp_path / "replay")]) == 0
    replayed = json.loads((tmp_path / "replay" / "summary.json").read_text())
    assert replayed["belief"]["mean"] == pytest.approx(summary["belief"]["mean"])

    assert simulate("doorway", tmp_path, "--bag") == (1, summary)
    assert "never overwritten" in capsys.readouterr().err
    assert simulate("doorway", tmp_path, "--people", "orca")[0] == 1
    assert "pip install pyrvo" in capsys.readouterr().err


def test_the_bag_has_sideways_speeds_and_the_detections_age(tmp_path):
    slide = "robot: {start: [0, 0, 0], goal: [0, 1, 0]}\ntracker: {delay: 0.2}\ntime_limit: 1\n"
    omni = "planner: {motion_model: omni, max_lateral_speed: 0.5}"
    simulate(written(tmp_path, slide + omni), tmp_path, "--bag")
    topics = "/odom", "/people", "/cmd_vel"
    last = {each.topic: each.value for each in Bag(tmp_path / "bag").messages(topics)}
    odometry, people, command = (last[topic] for topic in topics)
    assert min(odometry.twist.twist.linear.y, command.twist.linear.y) > 0.1
    assert stamp_of(odometry.header) - stamp_of(people.header) == pytest.approx(0.2)


def test_an_unreachable_goal_gets_a_reason_and_a_robot_that_stays(tmp_path, capsys):
    box = "walls: [[[2, -1], [4, -1], [4, 1], [2, 1], [2, -1]]]\n"
    code, summary = simulate(
        written(tmp_path, box + "robot: {start: [0, 0], goal: [3, 0]}"), tmp_path
    )
    assert (code, summary["arrived"], summary["duration"] < 1) == (1, False, True)
    assert capsys.readouterr().err.startswith("tom-planner: the goal cannot be reached")


def test_a_run_that_is_out_of_time_still_gets_its_report_and_animation(tmp_path, capsys):
    scene = written(tmp_path, "robot: {start: [0, 0], goal: [9, 0]}\ntime_limit: 0.5")
    assert simulate(scene, tmp_path, "--gif")[0] == 1
    assert "time_limit of 0.5 s" in capsys.readouterr().err
    assert (tmp_path / "report.html").exists()
    with Image.open(tmp_path / "run.gif") as animation:
        assert animation.n_frames > 1


def test_outputs_that_cannot_be_written_are_refused_first(tmp_path, capsys):
    scene = written(tmp_path, "robot: {start: [0, 0], goal: [9, 0]}")
    assert (
        simulate(scene, scene / "out")[0] == simulate(scene, tmp_path, "--gif", str(scene))[0] == 1
    )
    first, second = capsys.readouterr().err.splitlines()
    assert "is a file" in first
    assert "is an input" in second


def test_the_robot_crosses_a_recorded_crowd(tmp_path, shared_data):
    tracks = shared_data / "pedestrians" / "crowds_zara01.txt"
    text = f"robot: {{start: [7, 1], goal: [8, 9]}}\ntracks: {{file: {tracks}, start: 20}}"
    code, summary = simulate(written(tmp_path, text), tmp_path)
    assert (code, summary["contacts"]) == (0, 0)
    assert summary["people"] >= 5


def test_a_scenario_takes_a_real_map(tmp_path, shared_data):
    text = f"map: {shared_data / 'maps' / 'aws_small_house' / 'map.yaml'}\n"
    text += "robot: {start: [-7, 0], goal: [-6, -3]}"
    code, summary = simulate(written(tmp_path, text), tmp_path)
    assert (code, summary["wall_touches"]) == (0, 0)
    assert summary["duration"] > 4.5  # a wall lies between the two
