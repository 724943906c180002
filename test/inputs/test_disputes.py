"""Sources that disagree about where the robot is stop it, and are named. Noise is no dispute."""

import numpy as np
import pytest
from inputs.made_up_messages import tf
from inputs.rig import Rig, is_stopped

from tom_planner.analysis import messages
from tom_planner.types import RobotState


@pytest.fixture
def rig():
    return Rig(require_people=False)


def odometry(rig, x=0.0, y=0.0, yaw=0.0, speed=0.0, frame="odom", late=0.0):
    robot = RobotState(x + speed * (rig.now - late - 100), y, yaw, speed)
    rig.pipeline.on_odometry(messages.odometry(rig.now - late, robot, frame), rig.now)


def run(rig, ticks, *senders):
    decisions = []
    for _ in range(ticks):
        for send in senders:
            send()
        decisions.append(rig.tick())
    return decisions


@pytest.mark.parametrize("speed", [0.0, 1.5])
@pytest.mark.parametrize(
    ("other", "names"),
    [
        ({"y": 0.3}, ["0.0, 0°) in odom", "0.3, 0°) in odom"]),
        ({"y": 0.3, "late": 0.07}, ["0.0, 0°) in odom", "0.3, 0°) in odom"]),
        ({"yaw": 0.5}, [" 0°) in odom", " 29°) in odom"]),
        ({"frame": "wheels"}, ["in odom", "in wheels"]),
    ],
)
def test_two_odometries_that_disagree_stop_the_robot_while_they_last(rig, speed, other, names):
    one, two = lambda: odometry(rig, speed=speed), lambda: odometry(rig, speed=speed, **other)
    for decision in run(rig, 8, one, two)[3:]:
        assert is_stopped(decision, "odom: two sources disagree")
        assert all(name in decision.reason for name in names)
    assert run(rig, 18, one)[-1].status == "idle"


def test_a_second_odometry_at_1_hz_is_noticed(rig):
    for _ in range(5):
        odometry(rig, x=2.0)
        decisions = run(rig, 10, lambda: odometry(rig))
    assert all(is_stopped(decision, "two sources disagree") for decision in decisions)


def test_agreement_noise_a_glitch_and_a_reset_are_no_dispute(rig):
    rng = np.random.default_rng(0)
    decisions = run(rig, 10, lambda: odometry(rig), lambda: odometry(rig, y=0.05, late=0.02))
    decisions += run(rig, 150, lambda: odometry(rig, *rng.normal(0, 0.05, 2)))
    for x in (9.0, 0.0, 0.0, 5.0, 5.0):
        decisions += run(rig, 1, lambda x=x: odometry(rig, x))
    assert {decision.status for decision in decisions} == {"idle"}


def link(rig, parent, child, x=0.0, z=0.0):
    return lambda: rig.tf(tf(rig.now, parent, child, (x, 0.0, z)))


@pytest.mark.parametrize(
    ("links", "reason"),
    [
        ([("odom", "base_link"), ("map", "base_link", 2)], "parents that disagree: map and odom"),
        ([("map", "base_link", 2), ("odom", "base_link")], "parents that disagree: map and odom"),
        (
            [("map", "odom"), ("odom", "base_link"), ("map", "base_link", 2)],
            "base_link has two parents that disagree: map and odom",
        ),
        ([("map", "odom"), ("world", "odom")], "odom has two parents that disagree: map and world"),
        (
            [("odom", "base_link"), ("odom", "base_link", 0.5)],
            "two sources of odom to base_link disagree: (0.0, 0.0, 0°) and (0.5, 0.0, 0°)",
        ),
        ([("map", "odom"), ("map", "odom", 3)], "two sources of map to odom disagree"),
    ],
)
def test_two_publishers_of_one_frame_that_disagree_are_named(rig, links, reason):
    senders = [link(rig, *each) for each in links]
    assert all(is_stopped(d, reason) for d in run(rig, 8, lambda: odometry(rig), *senders)[3:])
    assert run(rig, 18, lambda: odometry(rig), *senders[:-1])[-1].status == "idle"


@pytest.mark.parametrize(("offset", "status"), [(0.0, "idle"), (0.5, "stopped")])
def test_a_urdfs_parent_beside_the_odometrys_is_a_fault_only_if_they_disagree(rig, offset, status):
    rig.tf(tf(0, "base_footprint", "base_link", (0.0, 0.0, 0.3)), static=True)
    senders = lambda: odometry(rig), link(rig, "odom", "base_link")
    assert run(rig, 3, *senders)[-1].status == "idle"
    assert run(rig, 3, *senders, link(rig, "odom", "base_footprint", offset))[-1].status == status


def test_a_frame_may_move_to_another_parent_and_unused_frames_may_be_disputed(rig):
    quarrel = link(rig, "a", "gripper"), link(rig, "b", "gripper")
    decisions = run(rig, 3, lambda: odometry(rig), link(rig, "world", "odom"), *quarrel)
    decisions += run(rig, 3, lambda: odometry(rig), link(rig, "map", "odom", 4), *quarrel)
    assert {decision.status for decision in decisions} == {"idle"}


def test_a_jittery_localiser_is_not_two(rig):
    rng = np.random.default_rng(0)

    def localise():
        rig.tf(tf(rig.now, "map", "odom", (rng.normal(0, 0.3), 0.0, 0.0)))

    assert {d.status for d in run(rig, 200, lambda: odometry(rig), localise)} == {"idle"}


def test_sideways_speed_is_read_and_carries_the_robot_on(rig):
    message = messages.odometry(rig.now, RobotState(0.0, 0.0, np.pi / 2))
    message.twist.twist.linear.y = 0.5
    rig.pipeline.on_odometry(message, rig.now)
    run(rig, 3)
    robot = rig.pipeline.robot
    assert (robot.x, robot.y, robot.lateral) == pytest.approx((-0.1, 0.0, 0.5))
