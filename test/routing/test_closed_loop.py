"""The whole planner on each base: paths, doors, goals that move or are out of reach, and zones."""

import math
from collections import deque

import numpy as np
import pytest
from maps.floor_plans import plan, scan
from routing.walks import CAR, LONG, OFF_CENTRE, OMNI, Walk
from scipy.spatial.distance import cdist

from tom_planner import OccupancyMap, Person, Planner, PlannerConfig, RobotState
from tom_planner.control.footprint import distance_from, footprint_of
from tom_planner.control.motion_models import Velocity, advance, motion_model_of
from tom_planner.maps.floor import Floor
from tom_planner.routing import polyline, route_keeper

NAMED = {"disc": {}, "long": LONG, "omni": OMNI | OFF_CENTRE, "car": CAR | LONG}
SLOW = pytest.mark.slow
BODIES = pytest.mark.parametrize(
    "body",
    [
        pytest.param(body, id=name, marks=[SLOW] * (name in ("long", "omni")))
        for name, body in NAMED.items()
    ],
)
DOOR = plan(10, 8, (4, 0, 4.2, 3.6), (4, 4.45, 4.2, 8))
PATHS = {
    "corner": [(0, 0), (4, 0), (4, 3)],
    "patrol": [(0, 0), (4, 0), (4, 3), (0, 3), (0, 0)],
    "crossing": [(0, 0), (6, 0), (6, 3), (3, 3), (3, -2)],
    "cusps": [(0, 0), (3, 0), (2, 0), (4, 0)],
    "rows": [(0, 0), (4, 0), (4, 0.6), (0, 0.6), (0, 1.2), (4, 1.2)],
}


def drive(planner, start=(0, 0, 0), seconds=60, each_step=None, people=(), late_steps=0):
    """The walk, and the last decision. The base obeys `late_steps` late."""
    base, trip = motion_model_of(planner.config), Walk([RobotState(*start)])
    commands = deque([Velocity()] * late_steps)
    for t in np.arange(0, seconds, 0.1).tolist():
        robot = trip.robots[-1]
        if each_step:
            each_step(t, robot)
        decision = planner.step(t, robot, [Person(str(k), *at) for k, at in enumerate(people)])
        if decision.status in ("arrived", "unreachable"):
            break
        commands.append(Velocity(decision.linear, decision.lateral, decision.angular))
        velocity = base.reachable(Velocity.of(robot), commands.popleft(), 0.1)
        trip.robots.append(advance(robot, velocity, 0.1))
    return trip, decision


def heading_for(goal, map=None, **config):
    planner = Planner(map, PlannerConfig(**config))
    planner.set_route(goal) if isinstance(goal, list) else planner.set_goal(*goal)
    return planner


def apart(trip, path):
    """How far the robot strayed from the path, and by how much it missed any part of it."""
    away = cdist(trip.places, polyline.resample(np.array(path, float), 0.02))
    return away.min(axis=1).max(), away.min(axis=0).max()


@pytest.mark.parametrize("body", NAMED.values(), ids=list(NAMED))
@pytest.mark.parametrize("late_steps", [0, pytest.param(3, marks=SLOW)])
def test_passes_a_narrow_door_and_parks_on_its_heading(body, late_steps):
    planner = heading_for((6.5, 2.5, 2.0), DOOR, **body)
    trip, decision = drive(planner, (2, 6, 3), late_steps=late_steps)
    assert decision.status == "arrived" and trip.least_gap(DOOR, **body) > 0
    assert abs(math.remainder(trip.yaws[-1] - 2.0, math.tau)) <= 0.15


@BODIES
def test_backs_out_of_a_dead_end(body):
    spur = plan(6, 5, (4, 0, 6, 2.1), (4, 2.9, 6, 5))
    trip, decision = drive(heading_for((1.5, 1.5), spur, **body), (5, 2.5, 0))
    assert decision.status == "arrived" and trip.least_gap(spur, **body) > 0


@BODIES
def test_comes_as_near_as_it_can_to_a_goal_against_a_wall(body):
    room = plan(6, 6, (4, 0, 6, 6))
    trip, decision = drive(
        heading_for((3.95, 3, 0), room, goal_tolerance=0.05, **body), (1.5, 3, 0)
    )
    away = 3.95 - trip.places[-1, 0]
    assert decision.status == "unreachable" and f"{away:.2f} m" in decision.reason
    assert 0 < trip.least_gap(room, **body) < 0.17


@pytest.mark.parametrize("name", PATHS)
@pytest.mark.parametrize(
    ("body", "late_steps"),
    [("disc", 0), *(pytest.param(body, 3, marks=SLOW) for body in ("disc", "long", "omni"))],
)
def test_keeps_to_a_path_that_is_sent_every_second(name, body, late_steps):
    path = PATHS[name]
    planner = heading_for(path, **NAMED[body])

    def resend(t, _):
        if round(10 * t) % 10 == 0:
            planner.set_route(path)

    trip, decision = drive(planner, each_step=resend, late_steps=late_steps)
    strayed, missed = apart(trip, path)
    assert decision.status == "arrived" and strayed < 0.2 and missed < 0.3
    assert trip.length < 1.05 * polyline.lengths(np.array(path, float))[-1]


@pytest.mark.parametrize("name", ["patrol", "cusps", pytest.param("rows", marks=SLOW)])
def test_a_car_drives_a_path_as_nearly_as_it_can(name):
    trip, decision = drive(heading_for(PATHS[name], **CAR))
    strayed, missed = apart(trip, PATHS[name])
    assert decision.status == "arrived" and max(strayed, missed) < (1.5 if name == "rows" else 0.6)


@BODIES
@pytest.mark.parametrize("obstacle", ["person", pytest.param("box", marks=SLOW)])
def test_leaves_a_path_for_what_stands_on_it_and_rejoins(body, obstacle):
    planner, box = heading_for([(1, 3), (11, 3)], **body), plan(12, 6, (5.6, 2.6, 6.4, 3.4))

    def look(t, robot):
        planner.set_obstacles(scan(Floor(box), np.array([robot.x, robot.y])))

    if obstacle == "box":
        trip, decision = drive(planner, (1, 3, 0), each_step=look)
        assert trip.least_gap(box, **body) > 0.02
    else:
        trip, decision = drive(planner, (1, 3, 0), people=[(6, 3)])
        footprint = footprint_of(planner.config)
        assert min(distance_from(footprint, robot, 6 + 3j) for robot in trip.robots) > 0.35
    x, off = trip.places[:, 0], abs(trip.places[:, 1] - 3)
    assert decision.status == "arrived" and off.max() < 1.5 and off[x > 10].max() < 0.25


def test_waits_where_it_may_not_leave_the_path_far_enough():
    planner = heading_for([(0, 0), (6, 0)], max_path_deviation=0.3)
    step, reasons = planner.step, set()
    planner.step = lambda *inputs: reasons.add((decision := step(*inputs)).reason) or decision
    trip, _ = drive(planner, seconds=25, people=[(3, 0)])
    assert "standing people close the way within 0.3 m of the path" in reasons
    assert abs(trip.places[:, 1]).max() <= 0.3 and trip.places[-1, 0] > 1


@BODIES
def test_a_drifting_goal_does_not_slow_it(body):
    map = plan(16, 8, (7, 0, 7.2, 3.5), (7, 5, 7.2, 8))
    planner = heading_for((14, 2), map, **body)

    def drift(t, _):
        planner.set_goal(14, 2 + 0.2 * min(t, 12))

    trip, decision = drive(planner, (1.5, 3, 0), each_step=drift)
    speeds = [Velocity.of(robot).speed for robot in trip.robots[20:-20]]
    assert decision.status == "arrived" and len(trip.robots) < 170 and min(speeds) > 0.5


@BODIES
@pytest.mark.parametrize("as_path", [False, True])
def test_a_goal_just_beside_the_last_is_driven_to(body, as_path, monkeypatch):
    for name in ("_WAITING_WORK", "_DRIVING_WORK"):
        monkeypatch.setattr(route_keeper, name, 8000)
    room = plan(20, 20, (0, 0, 20, 1))
    planner = heading_for([(2, 1.5), (3, 1.5)] if as_path else (3, 1.5), room, **body)
    end = drive(planner, (2, 1.5, 0))[0].robots[-1]
    planner.set_route([(3, 1.5), (3.7, 1.5)]) if as_path else planner.set_goal(3.7, 1.5)
    assert drive(planner, (end.x, end.y, end.yaw))[1].status == "arrived"


@pytest.mark.parametrize("body", ["disc", pytest.param("car", marks=SLOW)])
def test_follows_a_leader(body):
    planner = heading_for((2, 0), **NAMED[body])

    def leader(t):
        return 2 + 0.6 * t, math.sin(t / 3)

    trip, _ = drive(
        planner, seconds=12, each_step=lambda t, _: planner.set_goal(*leader(t - t % 0.5))
    )
    assert len(trip.robots) > 120 and math.dist(trip.places[-1], leader(12)) < 1.5
    speeds = [robot.linear for robot in trip.robots[70:]]
    assert min(speeds) > 0.5 and abs(np.diff(speeds)).max() < 0.04


@BODIES
def test_leaves_the_keepout_zone_that_it_is_in_and_enters_no_other(body):
    planner, zone = heading_for((10, 3), **body), plan(12, 8, (5, 1, 7, 4))
    planner.set_keepout(plan(12, 8, (0, 2, 2, 4), (5, 1, 7, 4)))
    trip, decision = drive(planner, (1, 3, 0))
    outside = Walk([robot for robot in trip.robots if robot.x > 3])
    assert decision.status == "arrived" and outside.least_gap(zone, **body) > 0


@pytest.mark.parametrize(("speed", "accel"), [(1.0, 1.0), (2.0, 0.3)])
def test_is_already_slow_on_entering_a_speed_zone(speed, accel):
    planner = heading_for((16, 0), max_speed=speed, max_accel=accel)
    planner.set_speed_zones(OccupancyMap([[20], [20]], 1.0, (13, -1, 0)))
    trip, decision = drive(planner, late_steps=2)
    inside = [robot.linear for robot in trip.robots if 13 <= robot.x <= 14]
    assert decision.status == "arrived" and max(inside) <= 0.2 * speed + 0.01
    assert max(robot.linear for robot in trip.robots) > 0.85 * speed


@pytest.mark.parametrize("body", [{}, OMNI], ids=["diff", "omni"])
def test_a_speed_limit_holds_in_every_direction(body):
    planner = heading_for((-0.5, 1.5, 0), **body)
    planner.set_speed_limit(0.2)
    trip, decision = drive(planner)
    assert decision.status == "arrived"
    assert max(Velocity.of(robot).speed for robot in trip.robots) == pytest.approx(0.2, abs=0.01)
