"""Where the InputPipeline puts the robot and the people."""

import cmath
import math

import pytest
from inputs.made_up_messages import OPTICAL, make, marker, point, tf
from inputs.rig import AT_ORIGIN, Rig, is_stopped

from tom_planner.analysis import messages
from tom_planner.analysis.bags.reader import Bag
from tom_planner.inputs.geometry import stamp_of
from tom_planner.types import RobotState

QUARTER = math.pi / 2


def pose_of(rig):
    robot = rig.pipeline.robot
    return pytest.approx((robot.x, robot.y, robot.yaw), abs=1e-6)


def test_inputs_in_the_map_frame_need_no_tf():
    rig = Rig()
    assert rig.step([(3.0, 1.0)]).status == "idle"
    assert (rig.pipeline.frame, rig.pipeline.robot, rig.seen()) == ("map", AT_ORIGIN, [3, 1])


def test_with_no_map_it_plans_in_odom_and_takes_the_goal_along_once_localised():
    rig = Rig()
    rig.goal(4.0, 0.0, 0.0, "odom")
    assert rig.step(frame="odom").linear > 0
    assert (rig.pipeline.frame, rig.pipeline.goal) == ("odom", (4, 0, 0))
    rig.tf(tf(rig.now, "map", "odom", (10.0, 0.0, 0.0), (0, 0, QUARTER)))
    rig.step(frame="odom")
    assert rig.pipeline.frame == "map"
    assert rig.pipeline.goal == pytest.approx((10, 4, QUARTER))


def test_the_pose_is_map_to_odom_to_base():
    rig = Rig()
    rig.tf(tf(rig.now, "/map", "/odom", (10.0, 5.0, 0.0), (0, 0, QUARTER)))
    rig.odom(RobotState(2.0, 0.0, 0.5, 0.3, 0.1), "odom")
    rig.people()
    rig.tick()
    assert pose_of(rig) == (10, 7, QUARTER + 0.5)
    assert (rig.pipeline.robot.linear, rig.pipeline.robot.angular) == (0.3, 0.1)


def test_a_fused_pose_on_tf_outranks_the_odometry_which_adds_the_latest_motion():
    rig = Rig()
    rig.tf(tf(rig.now, "odom", "base_footprint", (5.0, 0.0, 0.0), (0, 0, QUARTER)))
    rig.tf(tf(0, "base_footprint", "base_link", (0.0, 0.0, 0.1)), static=True)
    for x in (1.0, 1.1):
        rig.odom(RobotState(x, 0.0, 0.0), "odom")
        rig.people(frame="odom")
        rig.tick()
    assert pose_of(rig) == (5, 0.1, QUARTER)


@pytest.mark.parametrize("child", ["", "odom"])
def test_odometry_that_names_no_base_still_places_the_robot(child):
    rig = Rig(require_people=False)
    odometry = messages.odometry(rig.now, RobotState(2.0, 1.0, 0.0), "odom")
    odometry.child_frame_id = child
    rig.pipeline.on_odometry(odometry, rig.now)
    rig.tick()
    assert pose_of(rig) == (2, 1, 0)


def test_a_tilted_optical_frame_places_people_and_only_rotates_their_velocities():
    rig, tilt = Rig(), math.radians(30)
    rig.tf(tf(0, "base_link", "camera", (0.2, 0.0, 1.5), (0, tilt, 0)), static=True)
    rig.tf(tf(0, "camera", "optical", roll_pitch_yaw=OPTICAL), static=True)
    rig.odom(RobotState(1.0, 2.0, QUARTER, linear=1.0))
    # Two metres along the lens and half to its right, walking away on the floor and to the right.
    velocity = point(0.25, -math.sin(tilt), math.cos(tilt))
    person = make("people_msgs/Person", name="a", position=point(0.5, 0.0, 2.0), velocity=velocity)
    rig.send_people(
        "people_msgs/People", header=messages.header(rig.now, "optical"), people=[person]
    )
    rig.tick()
    (seen,) = rig.pipeline.people
    assert (seen.x, seen.y) == pytest.approx((1.5, 2.2 + 2 * math.cos(tilt)))
    assert (seen.vx, seen.vy) == pytest.approx((0.25, 1.0))


@pytest.mark.parametrize(
    ("latency", "skew", "tf_delay"),
    [(0.13, 0, 0), (0, 0.1, 0), (0, 0, 0.1)],
    ids=["people late", "their clock ahead", "tf late"],
)
def test_a_standing_person_stands_still_while_the_robot_spins(latency, skew, tf_delay):
    rig, person = Rig(), 4 + 1j
    rig.tf(tf(0, "base_link", "laser"), static=True)
    for count in range(20):
        then = rig.now - tf_delay
        rig.tf(tf(then, "odom", "base_link", roll_pitch_yaw=(0, 0, then)))
        rig.odom(RobotState(0.0, 0.0, rig.now, angular=1.0), "odom")
        local = person * cmath.exp(-1j * (rig.now - latency))
        rig.people([(local.real, local.imag)], "laser", ahead=skew - latency)
        assert rig.tick().status == "idle"
        if count > 2:
            assert rig.seen() == pytest.approx([4, 1], abs=1e-3)


@pytest.mark.parametrize("frame", ["base_link", "odom", "map"])
def test_corrections_of_localisation_set_nobody_in_motion(frame):
    rig = Rig()
    for count in range(16):
        wobble = count // 3 % 2
        rig.tf(tf(rig.now, "map", "odom", (0.0, 0.05 * wobble, 0.0), (0, 0, 0.02 * wobble)))
        rig.odom(frame="odom")
        rig.people([(4.0, 0.0)], frame)
        (person,) = rig.tick().people
        assert (person.x, person.y, person.vx, person.vy) == pytest.approx(
            (*rig.seen(), 0, 0), abs=1e-6
        )


def test_an_unknown_frame_is_named():
    rig = Rig()
    rig.odom()
    rig.people([(1.0, 0.0)], "camera")
    assert is_stopped(rig.tick(), "tf: no transform from map to camera, needed for people")


def test_the_robots_own_entry_is_left_out_but_nobody_at_its_bumper():
    rig = Rig()
    rig.step([(0.03, -0.02), (0.45, 0.0)])
    assert rig.seen() == [0.45, 0]


def test_markers_in_their_own_frames_become_people():
    rig = Rig()
    rig.odom(RobotState(1.0, 0.0, 0.0))
    head = marker(2, 2.0, 1.0, ns="head", header=messages.header(0, "base_link"))
    rig.send_people("visualization_msgs/MarkerArray", markers=[marker(3, 3.0, 1.0), head])
    rig.tick()
    assert rig.seen() == [3, 1]


def person_frames(rig, names, ahead=0.0):
    rig.odom()
    for name in names:
        rig.tf(tf(rig.now + ahead, "map", name, (3.0, 1.0, 1.7)))
    return rig.tick()


def test_ros4hri_persons_come_and_go_with_their_frames():
    rig = Rig(ignored_ids=("me",))
    assert list(person_frames(rig, ["person_a", "body_b", "person_me"]).levels) == ["a"]
    assert rig.seen() == [3, 1]
    assert {person_frames(rig, []).status for _ in range(8)} == {"idle"}
    assert rig.seen() == []


def test_ros4hri_frames_that_stop_while_their_person_is_tracked_are_stale():
    rig = Rig()
    rig.send_people("hri_msgs/IdsList", ids=["a"])
    person_frames(rig, ["person_a"])
    assert is_stopped([person_frames(rig, []) for _ in range(5)][-1], "people: stale")
    rig.send_people("hri_msgs/IdsList", ids=[])
    assert person_frames(rig, []).status == "idle"


def test_ros4hri_frames_on_another_clock_are_not_an_empty_floor():
    assert is_stopped(person_frames(Rig(), ["person_a"], ahead=-90), "use_sim_time")


def test_a_list_of_people_outranks_frames():
    rig = Rig()
    rig.people([(5.0, 5.0)])
    person_frames(rig, ["person_a"])
    assert rig.seen() == [5, 5]


def test_a_real_robots_pose_agrees_with_amcls(shared_data):
    rig, errors = Rig(require_people=False), []
    rig.now = 0.0
    bag = Bag(shared_data / "bags" / "nav2_turtlebot.mcap")
    for message in bag.messages(list(bag.topics)):
        if message.topic == "/odom":
            rig.now = stamp_of(message.value.header)  # it was recorded on another clock
            rig.pipeline.on_odometry(message.value, rig.now)
        elif message.topic != "/amcl_pose":
            rig.tf(message.value, static=message.topic == "/tf_static")
        elif rig.pipeline.tick(rig.now).status == "idle":
            amcl, robot = message.value.pose.pose.position, rig.pipeline.robot
            errors.append(math.hypot(robot.x - amcl.x, robot.y - amcl.y))
    assert len(errors) > 125
    assert sorted(errors)[len(errors) // 2] < 0.1
