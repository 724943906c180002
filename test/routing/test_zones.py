"""Keep-out zones, speed zones and the speed limit."""

import numpy as np
import pytest
from maps.floor_plans import plan
from routing.walks import CAR, LONG, planned, router_on, walk

from tom_planner import OccupancyMap, PlannerConfig, RobotState
from tom_planner.control.footprint import footprint_of
from tom_planner.errors import InputError
from tom_planner.maps.zones import Zones

BODIES = pytest.mark.parametrize("body", [{}, LONG, CAR], ids=["disc", "long", "car"])
# The square from (4, 2) to (6, 4), as masks of every kind.
MASKS = pytest.mark.parametrize(
    "mask",
    [
        lambda value: plan(10, 6, (4, 2, 6, 4), value=value),
        lambda value: OccupancyMap([[value]], 2.0, (4, 2, 0)),
        lambda value: OccupancyMap(np.full((400, 400), value), 0.005, (4, 2, 0)),
        lambda value: OccupancyMap([[-1, value, value], [0, value, value]], 1, (6, 1, np.pi / 2)),
    ],
    ids=["as the map", "one cell", "fine", "turned"],
)
SQUARE = plan(10, 6, (4, 2, 6, 4))


def with_keepout(map, mask, **config):
    router = router_on(map, **config)
    router.set_keepout(mask)
    return router


@MASKS
@pytest.mark.parametrize("map", [None, plan(10, 6)], ids=["open", "map"])
def test_goes_round_a_keepout_zone(map, mask):
    router = with_keepout(map, mask(100))
    router.set_goal(9, 3)
    trip = walk(router, (1, 3))
    assert trip.has_ended and trip.least_gap(SQUARE) > 0.2 and trip.length < 9.2


@pytest.mark.parametrize("outline", [{}, LONG], ids=["disc", "long"])
def test_nothing_but_a_zones_closed_cells_is_felt(outline):
    zones, footprint = Zones(), footprint_of(PlannerConfig(**outline))
    zones.set_keepout(plan(10, 6, (4, 2, 6, 4), value=99))
    assert zones.keepout is None
    zones.set_keepout(SQUARE)
    points = 5 + 1j * np.arange(4.5, 60, 0.25)
    gaps = footprint.wall_gaps(zones.keepout, points, np.ones(len(points), complex), 0.5)
    np.testing.assert_allclose(
        gaps, (points.imag - 4 - footprint.half_width).clip(0, 0.5), atol=0.03
    )


def test_a_zone_that_comes_or_goes_changes_the_route():
    router = router_on(plan(10, 6))
    router.set_goal(9, 3)
    trip = walk(router, (1, 3), before=lambda t, _: t == 0.5 and router.set_keepout(SQUARE))
    assert trip.least_gap(SQUARE) > 0.1
    router.set_keepout(None)
    router.set_goal(1, 3)
    assert walk(router, (9, 3), t=20).length == pytest.approx(8)


@BODIES
@pytest.mark.parametrize("start", [(3.8, 3), (4.2, 3), (7, 3)])
def test_drives_out_of_a_zone_and_not_back_in(body, start):
    zone = plan(16, 12, (4, 0, 10, 8))
    router = with_keepout(plan(16, 12), zone, **body)
    router.set_goal(1.5, 10)
    trip = walk(router, start)
    x, y = trip.places.T
    inside = (x > 4) & (x < 10) & (y < 8)
    assert trip.has_ended and not inside[inside.argmin() :].any()
    assert abs(np.diff(trip.points))[inside[:-1]].sum() < 1.5 * (start[0] - 4) + 2


@BODIES
def test_brushing_a_zone_is_no_licence_to_cross_it(body):
    router = with_keepout(plan(10, 6), plan(10, 6, (4, 0, 5, 6)), **body)
    router.set_goal(9, 3)
    assert "keep-out zones close every way" in planned(router, (3.75, 3, np.pi / 2)).reason


def test_a_goal_in_a_zone_and_a_path_across_one_say_so():
    router = with_keepout(None, SQUARE, max_path_deviation=1.0)
    router.set_goal(5, 3)
    assert "is in a keep-out zone" in planned(router, (1, 3)).reason
    router.set_route([(1, 3), (9, 3)])
    assert planned(router, (1, 3)).reason == "keep-out zones close the way within 1 m of the path"
    router.set_route([(1, 3.8), (9, 3.8)])
    trip = walk(router, (1, 3.8))
    assert trip.has_ended and trip.least_gap(SQUARE) > 0.05


@MASKS
def test_a_speed_zone_holds_from_just_before_it(mask):
    router = router_on(None, max_speed=2.0)
    router.set_speed_zones(mask(30))
    router.set_goal(9, 3)
    reference = planned(router, (1, 3)).reference(RobotState(1, 3, 0), 8)
    away = abs(reference.points.real - 5)
    assert reference.speed_limits[away < 1.15] == pytest.approx(0.6)
    assert reference.speed_limits[away > 1.35] == pytest.approx(2.0)


def test_a_speed_zone_holds_for_a_robot_that_has_left_its_path_for_it():
    router = router_on(None)
    router.set_speed_zones(plan(10, 6, (4, 2, 6, 4), value=30))
    router.set_route([(1, 1), (9, 1)])
    planned(router, (1, 1))
    limits = [router.reference(RobotState(1, y, 0), 8).speed_limits.min() for y in (1, 2.2)]
    assert limits == pytest.approx([1.0, 0.3])


def test_the_lowest_limit_holds():
    zones, points = Zones(), np.array([5 + 3j, 1 + 1j, -50])
    zones.set_speed_zones(plan(10, 6, (4, 2, 6, 4), value=30))
    for limit, speeds in (
        (0.5, [0.3, 0.5, 0.5]),
        (0.2, [0.2] * 3),
        (9, [0.3, 1, 1]),
        (None, [0.3, 1, 1]),
    ):
        zones.set_speed_limit(limit)
        assert zones.speed_limits(points, 1.0) == pytest.approx(speeds)


def test_bad_zones_are_refused():
    zones = Zones()
    for limit in 0, -1, np.nan, "fast", True:
        with pytest.raises(InputError, match="speed limit"):
            zones.set_speed_limit(limit)
    for setter in zones.set_keepout, zones.set_speed_zones:
        with pytest.raises(InputError, match="OccupancyMap"):
            setter(np.zeros((2, 2)))
