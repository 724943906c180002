"""What a laser's beams mean, and several lasers together."""

import math

import numpy as np
import pytest
from inputs.made_up_messages import scan, tf
from inputs.rig import Rig, is_stopped

from tom_planner.config import PlannerConfig

FLT_MAX = float(np.finfo(np.float32).max)
NOTHING = [math.inf] * 4


def run(rig, ticks, *scans):
    """Each scan is its ranges, and the changes to its fields or source."""
    for _ in range(ticks):
        rig.odom()
        for ranges, details in scans:
            details = dict(details)
            message = scan(rig.now, ranges, details.pop("frame", "base_link"))
            source = details.pop("topic", ""), details.pop("publisher", None)
            vars(message).update(details)
            rig.pipeline.on_scan(message, rig.now, *source)
        decision = rig.tick()
    return decision


def hits(calls):
    return sorted({tuple(point) for point in np.round(calls[-1][0], 3).tolist()})


@pytest.fixture
def rig():
    rig = Rig(require_people=False)
    rig.tf(tf(0, "base_link", "rear", (-0.2, 0.0, 0.2), (0, 0, math.pi)), static=True)
    return rig


@pytest.mark.parametrize("range_max", [FLT_MAX, math.inf, math.nan, 0.0])
def test_a_laser_without_a_greatest_range_is_used(rig, range_max):
    calls = rig.record("set_obstacles")
    assert run(rig, 1, ([2.0, FLT_MAX, math.inf, 30.0], {"range_max": range_max})).status == "idle"
    assert hits(calls) == [(0, -30), (2, 0)]


@pytest.mark.parametrize(
    ("ranges", "details"),
    [
        ([math.nan] * 4, {}),
        ([0.0] * 4, {"range_min": 0.0}),
        ([0.1, 0.0, math.nan, -1.0], {}),
        ([], {}),
        ([30.0] * 4, {"range_min": 20.0}),
    ],
)
def test_a_scan_with_no_valid_beam_is_not_a_clear_floor(rig, ranges, details):
    assert is_stopped(run(rig, 1, (ranges, details)), "scan: nothing usable: no beam is valid")
    assert run(rig, 1, (NOTHING, {})).status == "idle"
    assert is_stopped(run(rig, 5, (ranges, details)), "scan: stale: no beam is valid")


def test_two_lasers_add_up_and_each_has_its_time_out(rig):
    calls = rig.record("set_obstacles")
    front, rear = ([2.0, *NOTHING[1:]], {}), ([1.0, *NOTHING[1:]], {"frame": "rear"})
    run(rig, 3, front, rear)
    run(rig, 2, front)
    assert hits(calls) == [(-1.2, 0), (2, 0)]
    assert is_stopped(run(rig, 3, front), "scan: stale (in rear)")
    assert is_stopped(run(rig, 1, front, ([math.nan], rear[1])), "no beam is valid")
    assert run(rig, 1, front, rear).status == "idle"


@pytest.mark.parametrize("every", [1, 3])
def test_two_lasers_that_nothing_tells_apart_are_noticed_by_their_ranges(rig, every):
    calls = rig.record("set_obstacles")
    beams = {"angle_increment": math.tau / 40}
    low, high = ([2.0] * 4 + [math.inf] * 36, beams), ([math.inf] * 40, beams)
    for _ in range(5):
        run(rig, 1, low, high)
        run(rig, every, high)
    assert {len(call[0]) for call in calls[-4:]} == {4}


def test_one_laser_leaves_no_trail_behind_a_moving_thing(rig):
    calls = rig.record("set_obstacles")
    for count in range(20):
        ranges = np.roll([2.0] * 4 + [math.inf] * 36, 3 * count)
        run(rig, 1, (ranges, {"angle_increment": math.tau / 40}))
    assert {len(call[0]) for call in calls} == {4}


def test_only_hits_inside_the_footprint_are_the_robots_own():
    config = PlannerConfig(footprint="[[0.9, 0.2], [-0.3, 0.2], [-0.3, -0.2], [0.9, -0.2]]")
    rig = Rig(config, require_people=False)
    calls = rig.record("set_obstacles")
    run(rig, 1, ([0.8, 0.25, 0.25, 0.15], {"range_min": 0.05}))
    assert hits(calls) == [(0, 0.25)]


def test_a_named_laser_is_waited_for_and_one_that_does_not_unpack_is_no_clear_floor():
    rig = Rig(require_people=False, scan_topics=("/rear",))
    assert is_stopped(run(rig, 1), "scan: nothing received on /rear")
    rig.pipeline.refuse("scan", "it is damaged", rig.now, "/rear")
    assert is_stopped(run(rig, 1), "scan: nothing usable: it is damaged")
    assert run(rig, 1, (NOTHING, {"topic": "/rear"})).status == "idle"


def test_the_planner_knows_that_a_fault_kept_its_commands_from_the_base(rig):
    rig.goal(5.0, 0.0)
    overruled = rig.record("_overruled")
    assert run(rig, 2, (NOTHING, {})).linear > 0
    assert not overruled
    assert is_stopped(run(rig, 6), "scan: stale")
    assert overruled[-1] == ((0, 0, 0),)
