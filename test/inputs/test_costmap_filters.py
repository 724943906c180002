"""Nav2's masks and speed limit reach the planner in its own terms."""

import math

import numpy as np
import pytest
from inputs.made_up_messages import make, tf
from inputs.rig import Rig, is_stopped

from tom_planner import OccupancyMap, PlannerConfig
from tom_planner.analysis import messages


@pytest.fixture
def rig():
    return Rig(PlannerConfig(max_speed=2.0))


def info(rig, kind, topic="mask", base=0.0, multiplier=1.0):
    fields = {"type": kind, "filter_mask_topic": topic, "base": base, "multiplier": multiplier}
    rig.pipeline.on_filter_info(make("nav2_msgs/CostmapFilterInfo", **fields), rig.now, f"{topic}i")


def mask(rig, cells, topic="/robot/mask", frame="map", origin=(1.0, 2.0, 0.0)):
    grid = OccupancyMap(np.array(cells), 0.5, origin)
    rig.pipeline.on_mask(messages.grid(rig.now, grid, frame), rig.now, topic)


def test_a_keep_out_filter_stops_the_robot_until_its_mask_comes_and_is_passed_on_once(rig):
    calls = rig.record("set_keepout")
    info(rig, 0)
    assert is_stopped(rig.step(), "mask: no mask has come on mask")
    for _ in range(2):
        mask(rig, [[0, 100]], origin=(1.0, 2.0, 0.7))
        assert rig.step().status == "idle"
    ((given,),) = calls
    assert (given.cells.tolist(), given.origin) == ([[0, 100]], (1, 2, 0))  # Nav2 ignores the yaw


def test_a_mask_is_placed_by_its_own_frame(rig):
    rig.tf(tf(0, "map", "site", (10.0, 0.0, 0.0), (0, 0, math.pi / 2)), static=True)
    mask(rig, [[100]], frame="site")
    info(rig, 0)
    rig.step()
    assert rig.pipeline.filters.keepout.origin == pytest.approx((8, 1, math.pi / 2))


@pytest.mark.parametrize(
    ("kind", "base", "multiplier", "percentages"),
    [(1, 100.0, -1.0, [0, 90, 40, 0, -1]), (2, 0.0, 0.025, [0, 12, 75, 0, -1])],
)
def test_a_speed_mask_becomes_shares_of_the_top_speed(rig, kind, base, multiplier, percentages):
    calls = rig.record("set_speed_zones")
    info(rig, kind, base=base, multiplier=multiplier)
    mask(rig, [[0, 10, 60, 100, -1]])
    rig.step()
    assert calls[0][0].cells.tolist() == [percentages]


def test_the_slower_of_two_speed_masks_holds(rig):
    for name, cells in ("a", [[0, 30, 80]]), ("b", [[50, 60, 20]]):
        info(rig, 1, name)
        mask(rig, cells, name)
    rig.step()
    assert rig.pipeline.filters.speed_zones.cells.tolist() == [[50, 30, 20]]


def test_a_speed_limit_is_in_metres_or_per_cent_and_zero_lifts_it(rig):
    calls = rig.record("set_speed_limit")
    for percentage, value in (False, 0.4), (True, 25.0), (True, 25.0), (False, 0.0), (False, -1.0):
        limit = make("nav2_msgs/SpeedLimit", percentage=percentage, speed_limit=value)
        rig.pipeline.on_speed_limit(limit, rig.now)
        decision = rig.step()
    assert calls == [(0.4,), (0.5,), (None,)]
    assert is_stopped(decision, "speed_limit: -1.0 is not a speed")


@pytest.mark.parametrize("role", ["plan", "goal"])
def test_a_plan_that_does_not_unpack_ends_the_old_one(rig, role):
    rig.goal(5.0, 0.0)
    assert rig.step().status != "idle"
    rig.pipeline.refuse(role, "it is too large", rig.now)
    assert is_stopped(rig.step(), f"goal: the {role} is refused: it is too large")
    assert rig.pipeline.goal is None
    rig.pipeline.cancel()
    assert rig.step().status == "idle"
