"""Goals, plans, maps and scans."""

import math

import numpy as np
import pytest
from inputs.made_up_messages import scan, tf
from inputs.rig import Rig, is_stopped

from tom_planner.analysis import messages
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.types import RobotState

ROOM = OccupancyMap(np.zeros((60, 80), np.int8), 0.125, (-3.0, -4.0, 0.25))


def send_map(rig, frame="map", **changes):
    message = messages.grid(0.0, ROOM, frame)
    for name, value in changes.items():
        setattr(message.info, name, value)
    rig.pipeline.on_map(message, rig.now)


def test_a_goal_is_replaced_and_cancelled():
    rig = Rig()
    for goal in [(4.0, 0.0, 1.0), (3.0, 1.0, None)]:
        rig.goal(*goal)
        assert rig.step().status == "driving"
        assert rig.pipeline.goal == pytest.approx(goal)
    rig.pipeline.cancel()
    assert (rig.step().status, rig.pipeline.goal) == ("idle", None)


def test_a_goal_in_the_robots_frame_stays_where_it_was_when_sent():
    rig = Rig(require_people=False)
    rig.goal(2.0, 0.0, 0.0, "base_link")
    for y in (0.0, 0.1):
        rig.odom(RobotState(1.0, y, math.pi / 2))
        rig.tick()
    assert rig.pipeline.goal == pytest.approx((1, 2, math.pi / 2))


def test_a_goal_waits_for_its_frame():
    rig = Rig()
    rig.goal(2.0, 0.0, frame="dock")
    assert is_stopped(rig.step(), "no transform from map to dock, needed for goal")
    rig.tf(tf(0, "map", "dock", (1.0, 0.0, 0.0)), static=True)
    assert rig.step().linear > 0
    assert rig.pipeline.goal == (3, 0, None)


def test_a_bad_goal_ends_the_old_one_but_people_are_still_watched():
    rig = Rig()
    rig.goal(4.0, 0.0)
    rig.step()
    rig.goal(math.nan, 0.0)
    decision = rig.step([(3.0, 3.0)])
    assert is_stopped(decision, "goal: a position is not finite")
    assert (len(decision.people), rig.pipeline.goal) == (1, None)
    rig.goal(4.0, 0.0)
    assert rig.step().linear > 0


def test_a_plan_is_the_route_and_an_empty_one_cancels():
    rig = Rig()
    routes = rig.record("set_route")
    rig.tf(tf(0, "map", "site", (0.0, 1.0, 0.0)), static=True)
    rig.pipeline.on_plan(messages.path(rig.now, [(0, -1), (2, -1), (2, 2)], "site"), rig.now)
    assert rig.step().status == "driving"
    assert routes[0][0].tolist() == [[0, 0], [2, 0], [2, 3]]
    rig.pipeline.on_plan(messages.path(rig.now, []), rig.now)
    assert rig.step().status == "idle"


def test_a_map_reaches_the_planner_only_when_it_changes():
    rig = Rig()
    maps = rig.record("set_map")
    for resolution in (0.125, 0.125, 0.25):
        send_map(rig, resolution=resolution)
    assert [sent.resolution for (sent,) in maps] == [0.125, 0.25]
    assert rig.pipeline.map.origin == pytest.approx(ROOM.origin)
    assert rig.pipeline.map.cells.shape == (60, 80)


def test_a_map_names_the_frame_and_needs_localisation():
    rig = Rig()
    send_map(rig, "floor2")
    assert is_stopped(rig.step(frame="odom"), "no transform from floor2 to odom")
    rig.tf(tf(rig.now, "floor2", "odom"))
    assert (rig.step(frame="odom").status, rig.pipeline.frame) == ("idle", "floor2")


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"width": 10_001, "height": 10_000}, "limit"),
        ({"width": 81}, "4800 cells do not fill 81 x 60"),
        ({"resolution": 0.0}, "resolution"),
        ({"resolution": math.nan}, "resolution"),
    ],
)
def test_a_bad_map_stops_the_robot_until_a_good_one_comes(changes, reason):
    rig = Rig()
    rig.goal(3.0, 0.0)
    send_map(rig, **changes)
    assert is_stopped(rig.step(), reason)
    assert list(rig.pipeline.problems) == ["map"]
    send_map(rig)
    assert [rig.step() for _ in range(3)][-1].linear > 0


@pytest.mark.parametrize(
    ("position", "turn", "ranges", "hits"),
    [
        ((0.1, 0, 0.2), (0, 0, 0), [2, 3, math.inf, math.nan], [(3.1, 0), (1.1, 3)]),
        ((0, 0, 0.2), (0, 0, 0), [0, 0.39, 10, -math.inf], [(1, -0.4)]),
        ((0, 0, 0.2), (math.pi, 0, 0), [math.inf, 3], [(1, -3)]),
        ((0, 0, 1.0), (0, math.pi / 6, 0), [2, 3, 4], [(1, 3)]),
        ((0, 0, 1.0), (0, math.pi / 6, 0), [1], [(1 + math.sqrt(0.75), 0)]),
        ((0.25, 0, 0.2), (0, 0, 0), [0.5, math.inf, 0.5], [(1.75, 0)]),
    ],
    ids=["plain", "out of range", "upside down", "floor and ceiling", "low box", "own body"],
)
def test_a_scans_hits_become_obstacles(position, turn, ranges, hits):
    rig = Rig(require_people=False)
    obstacles = rig.record("set_obstacles")
    rig.tf(tf(0, "base_link", "laser", position, turn), static=True)
    rig.odom(RobotState(1.0, 0.0, 0.0))
    rig.pipeline.on_scan(scan(rig.now, ranges, "laser"), rig.now)
    rig.tick()
    assert obstacles[0][0] == pytest.approx(np.array(hits), abs=1e-6)
