"""Several sensors, awkward messages and the doctor, over a real middleware."""

import math
import os
import struct
import sys
import time

import pytest
import rclpy
from geometry_msgs.msg import PoseArray, Twist
from nav_msgs.msg import Odometry
from rclpy.serialization import serialize_message
from ros import sensors
from ros.processes import Process
from sensor_msgs.msg import LaserScan
from visualization_msgs.msg import Marker, MarkerArray

from tom_planner.errors import InputError
from tom_planner.ros import messages
from tom_planner.ros.inlets import latched, message_type, unpack
from tom_planner.ros.publishers import Publishers
from tom_planner.ros.unchecked import unpack_unchecked
from tom_planner.types import RobotState

FLT_MAX = struct.pack("<I", 0x7F7FFFFF)


def places(bench):
    heard = bench.heard["tom_planner/belief"]
    return sorted(round(person.position.x) for person in heard[-1].people) if heard else []


@pytest.fixture
def second(bench):
    """Adds a publisher, which speaks before the bench's own one on that topic."""
    made = []

    def second(topic, kind, make):
        made.append(publisher := bench.node.create_publisher(kind, topic, 10))
        first = bench.sensors[topic]

        def both():
            publisher.publish(make())
            return first()

        bench.sensors[topic] = both
        return lambda: bench.sensors.update({topic: first})

    yield second
    for publisher in made:
        bench.node.destroy_publisher(publisher)


def test_two_publishers_of_one_topic_and_frame_are_fused_and_each_is_needed(bench, second):
    bench.reset()
    bench.sensors["people"] = lambda: sensors.pose_array(bench.header(), [(-3, 0)])
    silence = second("people", PoseArray, lambda: sensors.pose_array(bench.header(), [(4, 2)]))
    bench.connect(lambda _: places(bench) == [-3, 4])
    assert {action.status for action in bench.run(8)} == {"idle"}
    silence()
    if hasattr(type(next(iter(bench.node.subscriptions))), "CallbackType"):  # Humble cannot tell
        assert "one publisher" in bench.until(lambda a: a.status == "stopped", steps=7).reason


def test_further_topics_may_have_other_types_and_are_waited_for(bench):
    bench.reset(people_topics=("rear/people",), scan_topics=("rear/scan",))
    action = bench.connect(lambda action: "odom" not in action.reason)
    assert f"nothing received on {bench.namespace}/rear/people" in action.reason
    assert f"nothing received on {bench.namespace}/rear/scan" in action.reason
    bench.sensors["rear/people"] = lambda: sensors.pose_array(bench.header(), [(-3, 0)])
    bench.sensors["rear/scan"] = lambda: sensors.scan(bench)
    bench.connect(lambda action: action.status == "idle" and places(bench) == [-3])


def test_ros4hris_list_was_latched_before_the_node_listened_and_is_never_repeated(bench):
    kind = pytest.importorskip("hri_msgs.msg").IdsList
    bench.reset()
    del bench.sensors["people"]
    tracked = bench.advertise("people", kind, latched())
    tracked.publish(kind(ids=["here"]))
    bench.sensors["tf"] = lambda: sensors.links(
        messages.transform(bench.header(), "person_here", messages.pose(4, 2)),
        messages.transform(bench.header(), "person_lost", messages.pose(-3, 0)),
    )
    bench.connect(lambda _: places(bench) == [4])
    assert {action.status for action in bench.run(12)} == {"idle"}
    assert places(bench) == [4]


def test_two_odometries_stop_the_robot_and_their_nodes_are_named(bench, second):
    bench.reset()
    second("odom", Odometry, lambda: messages.odometry(bench.header(), RobotState(2, 0, 0)))
    action = bench.connect(lambda action: "disagree" in action.reason)
    assert f"published by {bench.namespace}/bench and {bench.namespace}/bench" in action.reason


def test_a_scan_whose_greatest_range_is_flt_max_is_used_where_fields_are_checked(
    start, monkeypatch
):
    monkeypatch.setenv("ROS_PYTHON_CHECK_FIELDS", "1")
    bench = start()
    bench.advertise("scan", LaserScan)

    def scan(discs):
        data = serialize_message(sensors.scan(bench, discs))
        return data.replace(struct.pack("<ff", 0.05, 10), struct.pack("<f", 0.05) + FLT_MAX)

    ring = [(math.cos(turn / 3), math.sin(turn / 3), 0.25) for turn in range(19)]
    assert FLT_MAX in scan(ring)
    bench.sensors["scan"] = lambda: scan(ring)
    bench.connect()
    bench.send_goal()
    bench.connect(lambda action: action.status == "blocked")
    assert math.hypot(bench.world.robot.x, bench.world.robot.y) < 0.5


def test_the_unchecked_reader_agrees_with_rclpy_and_refuses_what_is_cut_short(ros):
    drawn = Marker(ns="é", id=-3, pose=messages.pose(1, 2, 3), points=[messages.point(4, 5)])
    drawn.text, drawn.frame_locked = "last", True
    data = serialize_message(MarkerArray(markers=[Marker(), drawn]))
    _, read = unpack_unchecked(data, MarkerArray, message_type).markers
    assert (read.ns, read.id, read.text, read.frame_locked) == ("é", -3, "last", True)
    assert (read.pose.orientation.z, read.points[0].y) == (drawn.pose.orientation.z, 5)
    with pytest.raises(ValueError, match="buffer"):
        unpack_unchecked(data[:-40], MarkerArray, message_type)
    with pytest.raises(InputError, match="does not unpack"):
        unpack(data[:-40], MarkerArray)


def test_publishers_are_told_apart_by_their_counts_where_they_have_no_name():
    publishers = Publishers()
    numbers = [5, 5, 6, 6, 900, 7, 901, 8, 9, 1]
    names = [publishers.identify({"publication_sequence_number": n}) for n in numbers]
    assert names[:4] == [1, 2, 1, 2]
    assert names[4] == names[6] != names[5] == names[7] == names[8]
    assert names[9] not in names[:9]
    assert publishers.identify({"publication_sequence_number": None}) is None


def test_the_doctor_finds_a_running_planners_miswiring_and_commands_nothing(start, tmp_path):
    bench = start(lockstep=False, release_when_idle=True)
    bench.sensors["tracked_persons"] = bench.sensors.pop("people")
    bench.node.destroy_subscription(bench._subscriptions.pop("cmd_vel"))
    bench.node.create_subscription(Twist, "base/cmd_vel", lambda _: None, 1)
    bench.connect(lambda action: action.reason.startswith("people"))
    words = ["doctor", "--seconds", "4", "--namespace", bench.namespace, "--set", "input_timeout=3"]
    doctor = Process([sys.executable, "-m", "tom_planner.cli", *words], tmp_path / "doctor.log")
    advertised = set()
    while doctor.is_running:
        bench.step()
        for topic, _ in bench.node.get_topic_names_and_types():
            nodes = [info.node_name for info in bench.node.get_publishers_info_by_topic(topic)]
            advertised |= {topic for node in nodes if "doctor" in node}
    said = " ".join(doctor.output.split())
    assert doctor.end() == 1, said
    assert f"Planner: {bench.namespace}/tom_planner, with its parameters" in said
    assert f"the planner does not listen on {bench.namespace}/tracked_persons" in said
    assert f"nothing listens on {bench.namespace}/cmd_vel" in said
    assert f"cmd_vel:={bench.namespace}/base/cmd_vel" in said
    assert advertised == {"/parameter_events"}


def test_the_doctor_needs_no_planner_and_names_a_type_that_is_not_installed(
    ros, tmp_path, monkeypatch
):
    tracker = pytest.importorskip("people_msgs.msg")
    (tmp_path / "people_msgs.py").write_text("")  # which hides the package from the doctor
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), os.environ["PYTHONPATH"]]))
    node = rclpy.create_node("base", namespace="/alone")
    odometry = node.create_publisher(Odometry, "odom", 10)
    node.create_publisher(tracker.People, "tracks", 10)
    node.create_subscription(Twist, "cmd_vel", lambda _: None, 1)
    words = ["doctor", "--seconds", "3", "--namespace", "alone", "--set", "input_timeout=3"]
    doctor = Process([sys.executable, "-m", "tom_planner.cli", *words], tmp_path / "doctor.log")
    while doctor.is_running:
        odometry.publish(messages.odometry(messages.header(time.time()), RobotState(0, 0, 0)))
        time.sleep(0.05)
    node.destroy_node()
    said = " ".join(doctor.output.split())
    assert "Planner: not running" in said
    assert "people_msgs/msg/People is not installed here: source its workspace" in said
    assert "odom:=/alone/odom cmd_vel:=/alone/cmd_vel" in said
    assert "stamped_cmd_vel: false" in said
