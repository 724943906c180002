"""Routes for polygons and for bases that cannot turn on the spot."""

import math

import numpy as np
import pytest
from maps.floor_plans import plan
from routing.walks import CAR, LONG, OFF_CENTRE, OMNI, to_goal, walk

from tom_planner import PlannerConfig, RobotState
from tom_planner._native.poses import chords
from tom_planner.routing.body import Body
from tom_planner.routing.moves import driven, shots
from tom_planner.routing.route import Gear

_TINE = [[-0.2, -0.3], [0.9, -0.3], [0.9, -0.2], [0.2, -0.2]]
FORK = {"footprint": str(_TINE + [[x, -y] for x, y in reversed(_TINE)])}
BASES = pytest.mark.parametrize("base", [{}, OMNI, CAR], ids=["diff", "omni", "car"])
OUTLINES = pytest.mark.parametrize("outline", [LONG, OFF_CENTRE, FORK], ids=["long", "off", "fork"])
SPUR = plan(7, 5, (4, 0, 7, 2.1), (4, 2.9, 7, 5))


def door(width):
    return plan(10, 8, (4, 0, 4.2, 3.6), (4, 3.6 + width, 4.2, 8))


@OUTLINES
def test_the_discs_tell_the_distance_to_the_outline(outline):
    body = Body.of(PlannerConfig(**outline))
    points = np.random.default_rng(0).uniform(-1.2, 1.2, (5000, 2)) @ [1, 1j]
    centres, radii = body.discs
    true, told = body.footprint.distance(points), (abs(points[:, None] - centres) - radii).min(1)
    assert abs(told - true)[true > 0].max() < 0.016 and len(radii) < 100


@BASES
@pytest.mark.parametrize("has_yaw", [True, False])
def test_every_shot_ends_at_its_goal(base, has_yaw):
    random = np.random.default_rng(0)
    points, goals = random.uniform(-3, 3, (2, 30, 2)) @ [1, 1j]
    yaws, goal_yaws = random.uniform(-7, 7, (2, 30))
    body = Body.of(PlannerConfig(**base))
    curves = shots(body, points, yaws, goals, goal_yaws if has_yaw else None)
    after = yaws[:, None, None] + curves[..., 2].cumsum(axis=-1)
    ends = points[:, None] + (np.exp(1j * (after - curves[..., 2])) * chords(curves)).sum(axis=-1)
    exists = np.isfinite(ends)
    assert exists.any(axis=1).all() and abs(ends - goals[:, None])[exists].max() < 1e-4
    if has_yaw:
        assert abs(np.exp(1j * (after[..., -1] - goal_yaws[:, None])) - 1)[exists].max() < 1e-4


@BASES
@OUTLINES
def test_passes_a_door_that_its_circle_would_not(base, outline):
    trip = walk(to_goal(door(0.8), (1.5, 6, 2.5), (8, 2, -1), **base, **outline), (1.5, 6, 2.5))
    assert trip.has_ended and trip.least_gap(door(0.8), **outline) > 0.03
    assert trip.places[-1] == pytest.approx((8, 2), abs=0.13)
    assert abs(math.remainder(trip.yaws[-1] + 1, math.tau)) < 0.11


def test_a_bend_that_only_its_width_would_pass_is_no_way():
    bend = plan(4, 4, (0, 0.7, 3.3, 4))
    start, goal = (0.7, 0.35, 0), (3.65, 3.3)
    assert to_goal(bend, start, goal, robot_radius=0.275).state == "ready"
    router = to_goal(bend, start, goal, footprint="[[.7,.275],[.7,-.275],[-.6,-.275],[-.6,.275]]")
    assert router.state == "unreachable" and "this footprint" in router.reason


@pytest.mark.parametrize("base", [{}, CAR], ids=["diff", "car"])
def test_backs_out_of_a_spur_and_into_one(base):
    for start, goal in ((6, 2.5, 0), (1, 1)), ((1, 1, 0), (6, 2.5, np.pi)):
        trip = walk(to_goal(SPUR, start, goal, **base, **LONG), start)
        assert trip.has_ended and trip.least_gap(SPUR, **LONG) > 0.03
        assert any(reference.reverse for reference in trip.references)


def test_a_base_that_may_not_reverse_is_never_asked_to():
    trip = walk(to_goal(None, (0, 0), (-1, 0, 0), **CAR, max_reverse_speed=0), (0, 0))
    assert trip.has_ended and not any(reference.reverse for reference in trip.references)
    assert to_goal(SPUR, (6, 2.5), (1, 1), **LONG, max_reverse_speed=0).state == "unreachable"


@pytest.mark.parametrize("radius", [0.05, 0.8, 3.0])
def test_a_car_never_turns_too_tightly_nor_slides(radius):
    car = CAR | {"min_turning_radius": radius}
    trip = walk(to_goal(None, (0, 0), (-2, 1, 1.5), **car), (0, 0))
    turns, steps = np.diff(np.unwrap(trip.yaws)), np.diff(trip.points)
    assert trip.has_ended and (abs(turns) <= abs(steps) / radius + 0.01).all()
    assert abs((steps * np.exp(-1j * (trip.yaws[:-1] + turns / 2))).imag).max() < 0.02


def test_a_route_in_the_open_is_straight():
    trip = walk(to_goal(plan(16, 6), (1.5, 2, 0.1), (14.5, 3.2), **LONG), (1.5, 2, 0.1))
    assert abs(np.diff(trip.yaws)).sum() < 0.2


@pytest.mark.parametrize("outline", [{}, LONG], ids=["disc", "long"])
def test_an_omnidirectional_base_slides_to_a_near_goal_and_faces_a_far_one(outline):
    assert (
        abs(walk(to_goal(None, (0, 0), (0, 1.5, 0), **OMNI, **outline), (0, 0)).yaws).max() < 0.01
    )
    far = walk(to_goal(None, (0, 0), (0, 8, 0), **OMNI, **outline), (0, 0))
    assert np.median(far.yaws) == pytest.approx(np.pi / 2, abs=0.3)


@pytest.mark.parametrize(("yaw", "short"), [(0, 0.39), (np.pi / 2, 0.215), (None, 0.215)])
def test_the_shortfall_depends_on_the_heading(yaw, short):
    router = to_goal(plan(6, 6, (4, 0, 6, 6)), (1, 3), (3.9, 3, yaw), **LONG)
    assert router.shortfall == pytest.approx(short, abs=0.025)
    assert router.route(RobotState(1, 3, 0))[-1, 0] == pytest.approx(3.9 - short, abs=0.03)


def test_a_short_leg_is_not_done_before_the_robot_has_moved():
    body = Body.of(PlannerConfig(**LONG))
    route = driven(body, 0j, 0.0, np.array([(-0.1, 0, 0), (0, 0, 1.0)]))
    assert route.advance(RobotState(0, 0, 0)) == 0 and route.gear == Gear.REVERSE
    assert route.advance(RobotState(-0.075, 0, 0)) == 1 and route.gear == Gear.SPIN
