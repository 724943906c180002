import math

import pytest
from analysis.made_up_bags import write_table

from tom_planner.analysis.replay.options import SourceOptions
from tom_planner.analysis.replay.table_source import TableSource
from tom_planner.errors import InputError
from tom_planner.inputs.geometry import transform_of


def source(tmp_path, rows, **options):
    table = [("time", "id", "x", "y"), *(tuple(map(str, row)) for row in rows)]
    return TableSource(write_table(tmp_path / "t.csv", table), SourceOptions(**options), 0.1, "map")


def played(table, role):
    return [event.message for event in table.events({"odom", "people"}) if event.role == role]


def test_the_robots_heading_and_speeds_come_from_its_track(tmp_path):
    times = [n * 0.4 for n in range(20)]
    circle = [(t, "Cart", 4 * math.sin(t / 4), 4 - 4 * math.cos(t / 4)) for t in times]
    odometry = played(source(tmp_path, circle, robot="cart"), "odom")
    assert len(odometry) == 77
    pose, twist = odometry[40].pose.pose, odometry[40].twist.twist
    assert transform_of(pose.position, pose.orientation).yaw == pytest.approx(1.0, abs=0.01)
    assert (twist.linear.x, twist.angular.z) == pytest.approx((1.0, 0.25), abs=0.02)


@pytest.mark.parametrize(
    ("heading", "speed", "expected"),
    [
        (3.1, 1.1, (3.1, -1.1)),  # it reverses
        (-175, 1.1, (math.radians(-175), -1.1)),
        (90, 3.6, (0, 1)),  # a compass and km/h
        ("", "fast", (0, 1)),
    ],
)
def test_its_stated_heading_and_speed_are_used_if_they_fit(tmp_path, heading, speed, expected):
    rows = [f"{t},robot,{t},0,{heading},{speed}\n" for t in range(3)]
    people = "time,id,x,y,vx,vy\n0,Ada,5,5,0,0\n"
    (path := tmp_path / "t.csv").write_text(people + "time,id,x,y,yaw,speed\n" + "".join(rows))
    odometry = played(TableSource(path, SourceOptions(), 0.1, "map"), "odom")[5]
    yaw = transform_of(odometry.pose.pose.position, odometry.pose.pose.orientation).yaw
    assert (yaw, odometry.twist.twist.linear.x) == pytest.approx(expected)


def test_nobody_is_made_up_across_a_long_gap(tmp_path):
    rows = [(t, "robot", t, 0) for t in range(9)] + [(t, "Ada", t, 2) for t in (1, 2, 6, 7)]
    lists = played(source(tmp_path, rows), "people")
    present = [step for step, listed in enumerate(lists) if listed.people]
    assert present == [*range(10, 21), *range(60, 71)]
    assert lists[15].people[0].position.x == pytest.approx(1.5)


def test_rows_left_out_and_an_empty_floor_are_noted(tmp_path):
    rows = [(0, "robot", 0, 0), (1, "robot", 1, 0), (1, "Ada", "", ""), (5, "Bo", 0, 0)]
    row, person, alone = source(tmp_path, rows).notes()
    assert "left out line 4" in row and person.endswith("2 s: 'Bo'") and "Nobody else" in alone


@pytest.mark.parametrize(
    ("robot", "reason"),
    [
        (None, "name the robot with --robot; its ids are '1', '2'"),
        ("3", "has no id '3'; set --robot; its ids are '1', '2'"),
        ("2", "the robot needs two rows"),
    ],
)
def test_a_robot_that_cannot_be_used_is_named(tmp_path, robot, reason):
    with pytest.raises(InputError, match=reason):
        source(tmp_path, [(0, 1, 0, 0), (1, 1, 1, 0), (0, 2, 5, 5)], robot=robot)
