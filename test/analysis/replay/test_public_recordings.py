import csv
from collections import defaultdict

import pytest
from analysis.made_up_bags import START, seen_from, tf, write_bag

from tom_planner.analysis import messages
from tom_planner.types import Person, RobotState

CITR_RATE = 29.97
CART = "--set", "robot_radius=0.7"


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def cart_bag(path, cart_table, people_table):
    """The cart's own heading and speed, with people seen by a sensor that pans as it drives."""
    crowds = defaultdict(list)
    for row in rows_of(people_table):
        crowds[row["frame"]].append((row["id"], (float(row["x_est"]), float(row["y_est"]))))
    entries = []
    for row in rows_of(cart_table):
        t = START + int(row["frame"]) / CITR_RATE
        x, y, yaw, speed = (float(row[f"{name}_est"]) for name in ("x", "y", "psi", "vel"))
        pan = int(row["frame"]) / 50
        people = [
            Person(name, *seen_from(0.9, 0.2, pan, seen_from(x, y, yaw, place)))
            for name, place in crowds[row["frame"]]
        ]
        entries += [
            (t, "/tf", tf(t, "odom", "base_link", x, y, yaw)),
            (t, "/tf", tf(t, "base_link", "lidar", 0.9, 0.2, pan)),
            (t, "/odom", messages.odometry(t, RobotState(x, y, yaw, speed), "odom")),
            (t, "/tracker/people", messages.people(t, people, "lidar")),
        ]
    return write_bag(path, entries)


def test_the_golf_cart_meets_the_same_people_in_a_bag_as_in_the_table(
    replay, shared_data, tmp_path
):
    cart, people = (
        shared_data / "pedestrians" / f"front_interaction_01_traj_{kind}_filtered.csv"
        for kind in ("veh", "ped")
    )
    table = replay(people, "--robot-table", cart, "--frame-rate", CITR_RATE, *CART).summary
    bag = replay(cart_bag(tmp_path / "bag", cart, people), *CART).summary
    assert bag["people"] == table["people"] == 8
    assert len(table["encounters"]) >= 3
    for ours, theirs in zip(bag["encounters"], table["encounters"], strict=True):
        for name in "person", "outcome", "level":
            assert ours[name] == theirs[name]
        for name in "start", "end", "closest_gap", "levels":
            assert ours[name] == pytest.approx(theirs[name], abs=0.02)
    assert bag["belief"]["mean"] == pytest.approx(table["belief"]["mean"], rel=0.01)


def test_a_public_bag_without_a_robot_gives_one_line(replay, shared_data):
    bags = [*(shared_data / "bags").glob("v*"), shared_data / "bags" / "ros1_leg_positions.bag"]
    assert len(bags) >= 8
    for bag in bags:
        run = replay(bag)
        assert (run.code, run.errors.count("\n")) == (1, 1)
        assert f"{bag}: it has no usable odometry" in run.errors


@pytest.mark.parametrize(
    ("name", "seconds"), [("ros1_iliad_odom_tf_map.bag", 15), ("nav2_turtlebot.mcap", 95)]
)
def test_a_public_bag_with_a_robot_gives_a_report(replay, shared_data, name, seconds):
    run = replay(shared_data / "bags" / name, "--set", "control_period=0.25")
    assert (run.code, run.summary["people"], run.summary["encounters"]) == (0, 0, [])
    assert run.summary["runs"][0]["duration"] == pytest.approx(seconds, abs=2)
    assert "No people were recorded" in (run.out / "report.html").read_text(encoding="utf-8")
