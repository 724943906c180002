"""What the InputPipeline does when inputs are late, broken or too many."""

import math
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from inputs.made_up_messages import pose_array, scan, tf
from inputs.rig import AT_ORIGIN, POSES, Rig, is_stopped

from tom_planner.analysis import messages
from tom_planner.types import RobotState

SENDERS = {
    "odom": lambda rig: rig.odom(frame="odom"),
    "people": lambda rig: rig.people(),
    "scan": lambda rig: rig.pipeline.on_scan(scan(rig.now, [math.inf] * 4), rig.now),
    "tf": lambda rig: rig.tf(tf(rig.now, "map", "odom")),
}


def run(rig, ticks, without=""):
    decisions = []
    for _ in range(ticks):
        for name, send in SENDERS.items():
            if name != without:
                send(rig)
        decisions.append(rig.tick())
    return decisions


@pytest.fixture
def rig():
    rig = Rig()
    rig.goal(5.0, 0.0)
    assert run(rig, 3)[-1].linear > 0
    return rig


@pytest.mark.parametrize("name", SENDERS)
def test_a_silent_input_stops_the_robot_within_the_time_out_until_it_returns(rig, name):
    *waiting, at_half_a_second = run(rig, 5, without=name)
    assert all(decision.linear > 0 for decision in waiting)
    assert is_stopped(at_half_a_second, "stale")
    assert list(rig.pipeline.problems) == [name]
    assert at_half_a_second.reason.startswith(name)
    assert run(rig, 1)[0].linear > 0
    assert rig.pipeline.problems == {}


def test_it_says_all_that_it_waits_for():
    assert is_stopped(Rig().tick(), "odom: nothing received; people: nothing received")


def test_people_are_optional_on_request_until_a_tracker_is_heard():
    rig = Rig(require_people=False)
    assert run(rig, 7, without="people")[-1].status == "idle"
    run(rig, 1)
    assert is_stopped(run(rig, 5, without="people")[-1], "people: stale")


@pytest.mark.parametrize(("every", "timeout"), [(4, 0.5), (10, 1.5)])
def test_a_slow_tracker_within_the_time_out_never_stops_the_robot(every, timeout):
    rig = Rig(input_timeout=timeout)
    for _ in range(3):
        decisions = run(rig, 1) + run(rig, every - 1, without="people")
        assert {decision.status for decision in decisions} == {"idle"}


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        (lambda now: pose_array(100.2, []), "people: stale"),
        (lambda now: pose_array(now - 50, []), "behind the clock (check use_sim_time)"),
        (lambda now: pose_array(now + 1e9, []), "ahead of the clock (check use_sim_time)"),
        (lambda now: pose_array(now, [(math.nan, 0.0)]), "no position in it is finite"),
        (lambda now: messages.header(now), "unexpected fields"),
    ],
    ids=["frozen", "behind", "ahead", "nan", "wrong type"],
)
def test_useless_people_are_skipped_and_then_count_as_silence(rig, message, reason):
    decisions = []
    for _ in range(5):
        rig.pipeline.on_people(message(rig.now), POSES, rig.now)
        decisions += run(rig, 1, without="people")
    assert decisions[0].linear > 0
    assert is_stopped(decisions[-1], reason)
    assert run(rig, 1)[0].linear > 0


@pytest.mark.parametrize("field", ["x", "yaw", "linear", "angular"])
def test_nan_in_odometry_or_tf_is_skipped_and_counted(rig, field):
    rig.odom(replace(RobotState(0.0, 0.0, 0.0), **{field: math.nan}), "odom")
    rig.tf(tf(rig.now, "map", "odom", (math.nan, 0.0, 0.0)))
    assert rig.tick().linear > 0
    assert rig.pipeline.dropped == {"odom": 1, "tf": 1}


def test_a_message_without_a_stamp_is_taken_as_of_now(rig):
    steps = rig.record("step")
    rig.pipeline.on_people(pose_array(0.0, [(3.0, 3.0)]), POSES, rig.now)
    run(rig, 1, without="people")
    assert (rig.seen(), steps[0][3]) == ([3, 3], pytest.approx(100.3))


@pytest.mark.parametrize("ahead", [0.0, 0.1])
def test_messages_that_race_a_coarse_clock_keep_their_spacing(ahead):
    rig, rng = Rig(), np.random.default_rng(0)
    steps = rig.record("step")
    for _ in range(80):
        first, second = sorted(rig.now - 0.1 * rng.integers(2, size=2))
        rig.pipeline.on_odometry(messages.odometry(rig.now, RobotState(0.0, 0.0, 0.0)), first)
        rig.pipeline.on_people(pose_array(rig.now + ahead, []), POSES, second)
        rig.tick()
    times = np.array([(t, observed_at) for t, _, _, observed_at in steps[15:]])
    assert np.diff(times[:, 1]) == pytest.approx(0.1, abs=0.015)
    assert times[:, 1] == pytest.approx(times[:, 0], abs=0.06)


def test_between_odometry_messages_the_robot_is_carried_on():
    rig = Rig(require_people=False)
    rig.odom(RobotState(0.0, 0.0, 0.0, linear=1.0))
    for _ in range(3):
        rig.tick()
    assert rig.pipeline.robot.x == pytest.approx(0.2)


def test_a_clock_that_jumps_back_keeps_the_goal_and_the_static_frames(rig):
    rig.tf(tf(0, "base_link", "laser", (1.0, 0.0, 0.0)), static=True)
    rig.now = 20.0
    assert is_stopped(rig.tick(), "odom")
    rig.people([(2.0, 3.0)], "laser")
    assert run(rig, 2, without="people")[-1].linear > 0
    assert (rig.seen(), rig.pipeline.goal) == ([3, 3], (5, 0, None))


def test_a_clock_that_jumps_forward_stops_the_robot_until_new_messages_come(rig):
    rig.now += 3600
    assert is_stopped(rig.tick(), "stale")
    assert run(rig, 2)[-1].linear > 0


def test_a_paused_clock_makes_nothing_stale_and_teaches_nothing(rig):
    belief = rig.pipeline.planner.belief
    rig.people([(3.0, 0.0)])
    for _ in range(20):
        rig.pipeline.tick(rig.now)
        assert rig.pipeline.problems == {}
    assert rig.pipeline.planner.belief == belief


@pytest.mark.parametrize("count", [501, 5001])
def test_too_many_people_stop_the_robot_at_once(rig, count):
    rig.people([(20.0 + k, 20.0) for k in range(count)])
    assert is_stopped(run(rig, 1, without="people")[0], f"{count} entries are more than the limit")
    assert run(rig, 1)[0].linear > 0


def test_an_exception_in_planning_is_a_zero_command_with_its_cause(rig, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(rig.pipeline.planner, "step", lambda *_: 1 / 0)
        assert is_stopped(run(rig, 1)[0], "planner: ZeroDivisionError")
    assert run(rig, 1)[0].linear > 0


def test_the_same_messages_give_the_same_decisions_whatever_the_ticks_phase():
    runs = []
    for phase in (0.01, 0.07):
        rig, decisions = Rig(), []
        rig.goal(5.0, 0.0)
        for count in range(8):
            rig.now = 100 + count / 10
            rig.odom()
            rig.people([(4 - count / 10, 0.1)])
            decisions.append(rig.pipeline.tick(rig.now + phase))
        runs.append(decisions)
    assert runs[0] == runs[1]
    assert runs[0][-1].people


@pytest.mark.parametrize("skew", [0.0, 0.1])
@pytest.mark.parametrize("order", list(permutations(["odom", "people", "clock"])), ids=" ".join)
def test_skew_is_the_same_in_whatever_order_a_simulators_step_arrives(order, skew):
    rig = Rig()
    steps = rig.record("step")
    for _ in range(5):  # the tracker is not up yet
        rig.odom()
        clock = rig.now
        rig.tick()
    for _ in range(5):
        for topic in order:
            if topic == "clock":
                clock = rig.now
            elif topic == "odom":
                rig.pipeline.on_odometry(messages.odometry(rig.now, AT_ORIGIN, "map"), clock)
            else:
                rig.pipeline.on_people(pose_array(rig.now + skew, [(3.0, 0.0)]), POSES, clock)
        rig.tick()
    assert [t - observed_at for t, _, _, observed_at in steps] == pytest.approx([0] * 5, abs=1e-6)


def test_a_tracker_that_is_as_far_ahead_as_the_odometry_keeps_its_stamps():
    rig = Rig()
    steps = rig.record("step")
    for _ in range(5):
        rig.pipeline.on_odometry(messages.odometry(rig.now + 0.1, AT_ORIGIN, "map"), rig.now - 0.03)
        rig.pipeline.on_people(pose_array(rig.now + 0.1, [(3.0, 0.0)]), POSES, rig.now - 0.03)
        rig.tick()
    assert [t - observed_at for t, _, _, observed_at in steps] == pytest.approx([0] * 5, abs=1e-6)
