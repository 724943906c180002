"""The doctor, on bags of a robot with one thing wrong."""

import math
from collections import deque

import numpy as np
import pytest
from analysis.made_up_bags import START, poses, tf, write_bag
from inputs.made_up_messages import make, scan

from tom_planner import OccupancyMap, Person, RobotState
from tom_planner.analysis import messages
from tom_planner.cli import main

TICKS = [START + count / 10 for count in range(50)]


def odometry(frame="map", speed=0.5, y=0.0, ticks=TICKS, late=0.0):
    states = ((t, RobotState(speed * (t - START), y, 0.0, speed)) for t in ticks)
    return [(t, "/odom", messages.odometry(t - late, robot, frame)) for t, robot in states]


def people(points=(), ticks=TICKS, topic="/people", frame="map", late=0.05):
    return [(t, topic, poses(t - late, points, frame)) for t in ticks]


def actions(status="driving", reason="", linear=0.5, ticks=TICKS):
    fields = {"status": status, "reason": reason, "linear": linear}
    made = (make("tom_planner/Action", header=messages.header(t), **fields) for t in ticks)
    return [(t, "/tom_planner/action", action) for t, action in zip(ticks, made, strict=True)]


def commands(speed, ticks=TICKS):
    return [(t, "/cmd_vel", messages.command(t, speed, 0.0)) for t in ticks]


def room():
    cells = np.zeros((40, 100), np.int8)
    cells[:, 70] = 100
    return [(START, "/map", messages.grid(START, OccupancyMap(cells, 0.1, (-2.0, -2.0, 0.0))))]


@pytest.fixture
def doctor(tmp_path, capsys):
    def doctor(entries, *words):
        code = main(["doctor", str(write_bag(tmp_path / "bag", entries)), *words])
        return code, " ".join(capsys.readouterr().out.split())

    return doctor


def test_a_sound_robot_is_described_and_its_topics_are_wired(doctor):
    seen = people([(3.0, 3.0), (2.0, -2.0)], TICKS[::2], "/tracks", "base_link")
    code, said = doctor(odometry("odom") + seen + [(t, "/tf", tf(t, "map", "odom")) for t in TICKS])
    assert (code, "Nothing is wrong" in said) == (0, True)
    assert "people /tracks geometry_msgs/PoseArray 5.0 Hz 0.05 s base_link" in said
    assert "map -> odom -> base_link" in said
    assert "from -45° to +45° (left is positive) and 2.8 to 4.2 m" in said
    assert "planner.launch.py people:=/tracks" in said


@pytest.mark.parametrize(("delay", "lag"), [(0.0, 0.2), (0.3, 0.0), (0.2, 0.2)])
def test_the_bases_latency_is_measured(doctor, delay, lag):
    entries, x, speed, in_flight = [], 0.0, 0.0, deque([0.0] * round(delay / 0.02))
    for count in range(400):
        t, command = START + count * 0.02, 0.6 * (count // 75 % 2)
        entries.append((t, "/odom", messages.odometry(t, RobotState(x, 0.0, 0.0, speed))))
        entries += commands(command, [t + 1e-3] * (count % 5 == 0))
        in_flight.append(command)
        speed += (in_flight.popleft() - speed) * (-math.expm1(-0.02 / lag) if lag else 1)
        x += 0.02 * speed
    code, said = doctor(entries, "--set", "require_people=false")
    assert code == 0
    assert float(said.split("latency: ")[1].split()[0]) == pytest.approx(delay + lag, abs=0.06)


ROBOT_ITSELF = [Person("base", 0.2, 0.0)]
# Each row of the bring-up page's troubleshooting table, by its first words: a bag, and the cause.
ROWS = {
    "odom: nothing received": (lambda: people(), "No nav_msgs/Odometry came"),
    "people: nothing received": (odometry, "require_people: false"),
    "people: nothing received, remapped": (
        lambda: (
            odometry() + people(topic="/humans") + actions("stopped", "people: nothing received")
        ),
        "remap it. Launch with: ros2 launch tom_planner planner.launch.py people:=/humans",
    ),
    "people: stale": (
        lambda: odometry() + people([(3.0, 3.0)], TICKS[:20] + TICKS[40:]),
        "must publish an empty list",
    ),
    "people: stale, slow": (lambda: odometry() + people(ticks=TICKS[::10]), "input_timeout: 1.5"),
    "is not installed here": (
        lambda: odometry() + actions("stopped", "people: a/msg/B is not installed here") + people(),
        "Source the tracker's workspace",
    ),
    "is not a known type": (
        lambda: odometry() + [(t, "/detections", footprints()) for t in TICKS],
        'people_fields: ["list=points", "position=."]',
    ),
    "its stamps are too far": (
        lambda: odometry() + people(late=-7.0),
        "on /people its stamps are 7.0 s ahead of the odometry's",
    ),
    "its stamps are too far, odometry": (
        lambda: odometry(late=30.0) + people(late=30.0),
        "30.0 s behind this computer's clock. Synchronise",
    ),
    "clock: use_sim_time is set": (
        lambda: (
            odometry()
            + people()
            + actions("stopped", "clock: use_sim_time is set, but nothing came on /clock", 0.0)
        ),
        "Unset it on a real robot",
    ),
    "tf: no transform from map to odom": (
        lambda: odometry("odom") + people(frame="odom") + room(),
        "AMCL has no initial pose",
    ),
    "tf: no transform from map to odom, sensor": (
        lambda: odometry() + people([(3.0, 0.0)], frame="camera"),
        "to camera, needed for people. Publish that frame",
    ),
    "two sources disagree": (lambda: odometry() + odometry(y=2.0) + people(), "one publisher"),
    "has two parents": (
        lambda: (
            odometry("odom")
            + people(frame="odom")
            + [
                (t, "/tf", tf(t, parent, "base_link"))
                for t in TICKS
                for parent in ("odom", "world")
            ]
        ),
        "disagree: odom and world",
    ),
    "no beam is valid": (
        lambda: odometry() + people() + [(t, "/scan", scan(t, [math.nan] * 4)) for t in TICKS],
        "The laser is covered",
    ),
    "cannot be metres": (lambda: odometry() + people([(320.0, 240.0)]), "3D positions in metres"),
    "person_classes leaves out": (
        lambda: odometry() + [(t, "/people", classified(t)) for t in TICKS],
        "every detection so far: 'worker'",
    ),
    "driving": (
        lambda: odometry(speed=0.0) + people() + commands(0.5),
        "the other of Twist and TwistStamped",
    ),
    "driving, in shadow": (lambda: odometry(speed=0.0) + people() + actions(), "when shadow is on"),
    "unreachable": (
        lambda: [*odometry(), *people(), *room(), (START, "/goal_pose", goal_behind_the_wall())],
        "no opening on the way is wide enough",
    ),
    "It avoids someone who is not there": (
        lambda: (
            odometry()
            + [(t, "/people", messages.people(t, ROBOT_ITSELF, "base_link")) for t in TICKS]
        ),
        'ignored_ids: ["base"]',
    ),
    "control_period": (
        lambda: odometry() + people() + actions(ticks=TICKS[::2]),
        "24 of 24 steps took longer",
    ),
    "Teleoperation stutters": (
        lambda: odometry() + people() + commands(0.5) + commands(0.0, [t + 0.05 for t in TICKS]),
        "release_when_idle: true",
    ),
}


def footprints():
    points = [make("geometry_msgs/Point32", x=3.0, y=1.0)]
    return make("geometry_msgs/Polygon", points=points)


def classified(t):
    entry = make("zed_msgs/Object", label="worker", position=np.float32([3, 1, 0]))
    return make("zed_msgs/ObjectsStamped", header=messages.header(t), objects=[entry])


def goal_behind_the_wall():
    return messages.goal(START, 7.0, 0.0, None)


@pytest.mark.parametrize(("entries", "cause"), ROWS.values(), ids=ROWS)
def test_it_names_the_cause_and_nothing_else(doctor, entries, cause):
    code, said = doctor(entries())
    assert (code, cause in said) == (1, True), said
    assert said.partition("Worth knowing")[0].count(" - ") == 1, said


def test_every_row_of_the_troubleshooting_table_has_a_case(pytestconfig):
    page = (pytestconfig.rootpath / "docs" / "bring-up.md").read_text(encoding="utf-8")
    table = page.partition("## Troubleshooting")[2].partition("\n## ")[0]
    rows = [line.split("|")[1] for line in table.splitlines() if line.startswith("|")][2:]
    assert len(rows) > 10
    assert [row for row in rows if not any(name in row for name in ROWS)] == []


def test_the_trackers_view_is_told_though_the_laser_fails(doctor):
    scans = [(t, "/scan", scan(t, [2.0] * 4, "laser")) for t in TICKS]
    _, said = doctor(odometry() + people([(3.0, 1.0)], frame="base_link") + scans)
    assert "nobody was seen more than 18° to a side" not in said  # too few to tell
    assert "people from +18° to +18°" in said


def test_the_fields_that_it_proposes_work(doctor):
    entries = ROWS["is not a known type"][0]()
    code, said = doctor(entries, "--set", "people_fields=[list=points, position=.]")
    assert (code, "in 50 detections" in said) == (0, True), said


def test_use_sim_time_in_the_parameter_file_is_held_against_the_stamps(doctor, tmp_path):
    (file := tmp_path / "robot.yaml").write_text("/**: {ros__parameters: {use_sim_time: true}}")
    code, said = doctor(odometry() + people(), "--params", str(file))
    assert (code, "use_sim_time: false" in said) == (1, True)


@pytest.mark.parametrize(
    "name", ["v4_sqlite_empty", "v8_ros4hri_2people", "ros1_leg_positions.bag"]
)
def test_a_public_bag_without_a_robot_is_said_to_have_none(shared_data, capsys, name):
    assert main(["doctor", str(shared_data / "bags" / name)]) == 1
    assert "odom: nothing received" in capsys.readouterr().out
