"""Routes to a goal for a round robot, on the bare map."""

import numpy as np
import pytest
from maps.floor_plans import RADIUS, plan, two_doors
from routing.walks import NO_DISCS, planned, router_on, to_goal, walk

from tom_planner import RobotState
from tom_planner.errors import InputError
from tom_planner.maps.floor import Floor
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.routing import global_planner, polyline, terrain
from tom_planner.routing.global_planner import disc_way


def slanted_wall(angle, half_gap, resolution=0.05):
    """A wall through (2, 2) that is one cell thick, and a place on either side of it."""
    along, across = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    centres = (np.indices((round(4 / resolution),) * 2).T + 0.5) * resolution - 2
    wall = abs(centres @ across) <= resolution * abs(across).max() / 2
    wall &= abs(centres @ along) >= half_gap
    return OccupancyMap(100 * wall, resolution), 2 + across + along / 2, 2 - across + along / 2


def way(map, start, goal):
    return disc_way(Floor(map), RADIUS, np.array(start, float), np.array(goal, float))


def test_with_no_map_the_way_is_a_straight_line():
    router = to_goal(None, (0, 0), (3000, 4000))
    reference = router.reference(RobotState(0, 0, 0), 5.0)
    np.testing.assert_allclose(reference.points, np.linspace(0, 3 + 4j, 51), atol=1e-9)
    np.testing.assert_allclose(reference.yaws, np.arctan2(4, 3))
    assert reference.beyond == pytest.approx(4995) and not reference.stops
    assert router.route(RobotState(0, 0, 0))[-1] == pytest.approx((3000, 4000))


def test_every_direction_costs_the_same():
    field = way(plan(10, 10, origin=(-5, -5, 0)), (1, 1), (0, 0))
    outwards = np.exp(1j * np.linspace(0, 2 * np.pi, 200))
    ring = 4 * np.column_stack([outwards.real, outwards.imag])
    np.testing.assert_allclose(field.distance(ring), 4, rtol=0.01)
    assert abs(np.angle(np.exp(1j * field.heading(ring)) / -outwards)).max() < np.radians(3)


@pytest.mark.parametrize("seed", range(16))
def test_passes_a_gap_with_five_centimetres_to_spare_and_none_too_narrow(seed):
    random = np.random.default_rng(seed)
    resolution = random.choice([0.03, 0.05, 0.0504, 0.1])
    map, start, goal = slanted_wall(random.uniform(0, np.pi), random.uniform(0.3, 0.5), resolution)
    cells = (np.argwhere(map.cells)[:, ::-1] + 0.5) * resolution
    side = (cells - 2) @ (start + goal - 4) > 0
    between = np.maximum(abs(cells[side, None] - cells[~side]) - resolution, 0)
    gap = np.linalg.norm(between, axis=-1).min()
    radius = float(gap - 0.05) / 2
    trip = walk(to_goal(map, start, goal, robot_radius=radius), start)
    assert trip.has_ended and trip.places[-1] == pytest.approx(goal)
    assert trip.least_gap(map, robot_radius=radius) > -0.015
    assert to_goal(map, start, goal, robot_radius=radius + 0.04).state == "unreachable"


@pytest.mark.parametrize("radius", [0.02, RADIUS])
@pytest.mark.parametrize("degrees", [0, 20, 45, 135])
def test_nothing_passes_a_thin_wall(degrees, radius):
    map, start, goal = slanted_wall(np.radians(degrees + 0.01), 0)
    assert "no way to the goal" in to_goal(map, start, goal, robot_radius=radius).reason


def test_keeps_room_from_a_corner_where_there_is_some():
    map = plan(8, 8, (4, 0, 4.2, 4))
    assert walk(to_goal(map, (2, 1), (6, 1)), (2, 1)).least_gap(map) > 0.25


def test_the_largest_robot_has_a_route():
    map = plan(24, 12, (12, 0, 12.2, 5))
    trip = walk(to_goal(map, (4, 3), (20, 3), robot_radius=2.0), (4, 3))
    assert trip.has_ended and trip.places[:, 1].max() > 7


def test_beside_a_thin_wall_the_way_is_still_round_it():
    field = way(plan(6, 6, (3, 0, 3.05, 5)), (1, 1), (3.5, 1))
    assert field.distance(np.column_stack([np.linspace(2, 2.97, 30), np.ones(30)])).min() > 8


def test_in_walls_and_off_the_map_the_field_leads_out():
    field = way(plan(6, 6, (2, 0, 4, 4)), (1, 1), (5, 1))
    assert np.isfinite(field.distance(np.mgrid[-9:15:0.3, -9:15:0.3].T)).all()
    assert (np.cos(field.heading([(2.2, 2), (3.8, 2), (-3, 3)])) * [-1, 1, 1] > 0.7).all()


@pytest.mark.parametrize(
    ("start", "goal", "reason"),
    [
        ((1, 1), (9, 1), "is off the map"),
        ((1, 1), (5, 1), "inside an obstacle"),
        ((1, 1), (0.2, 5.8), "is in unknown space"),
        ((1, 1), (6, 5.9), "too narrow"),
        ((6, 2), (1, 1), "too far inside an obstacle"),
        ((1e5, 1e5), (1, 1), "far off the map"),
    ],
)
def test_an_unreachable_goal_has_its_reason(start, goal, reason):
    cells = plan(8, 6, (3, 0, 8, 5.7)).cells
    cells[-10:, :10] = -1
    router = to_goal(OccupancyMap(cells, 0.05), start, goal)
    assert router.state == "unreachable" and reason in router.reason and "\n" not in router.reason
    assert not len(router.route(RobotState(*start, 0)))


def test_unknown_space_is_blamed_only_where_it_is_the_cause():
    assert "unknown space" in to_goal(plan(8, 4, (4, 0, 4.1, 4), value=-1), (1, 2), (7, 2)).reason
    walled = plan(8, 4, (4, 0, 4.1, 4))
    walled.cells[:5, :5] = -1
    assert "wide enough" in to_goal(walled, (1, 2), (7, 2)).reason


@pytest.mark.parametrize(
    ("goal", "end"), [((3.95, 4), (3.66, 4)), ((3.95, 7.95), (3.66, 7.66)), ((3.6, 4), (3.6, 4))]
)
def test_a_goal_against_a_wall_is_served_on_its_own_side(goal, end):
    router = to_goal(two_doors(), (7, 2), goal)
    assert walk(router, (7, 2)).places[-1] == pytest.approx(end, abs=0.03)
    assert router.shortfall == pytest.approx(np.hypot(*np.subtract(goal, end)), abs=0.03)


@pytest.mark.parametrize(
    ("map", "start"),
    [
        (two_doors(), (3.95, 4)),
        (two_doors(), (-1, 2)),
        (plan(8, 8, (0, 0, 4, 8), value=-1), (1, 2)),
    ],
)
def test_a_robot_gets_out_of_where_it_does_not_fit(map, start):
    trip = walk(to_goal(map, start, (7, 2)), start)
    assert trip.has_ended and not Floor(map).in_wall(trip.places).any()


def test_a_new_map_opens_the_way_and_the_old_way_serves_meanwhile():
    router = to_goal(plan(8, 8, (4, 0, 4.1, 8)), (1, 2), (7, 6))
    router.set_floor(Floor(two_doors()))
    states = []
    for tick in range(10, 60):
        if tick == 30:
            router.set_floor(Floor(plan(20, 20)))
        router.advance(tick / 10, RobotState(1, 2, 0), NO_DISCS)
        states.append(router.state)
    assert set(states[15:]) == {"ready"}
    assert polyline.lengths(router.route(RobotState(1, 2, 0)))[-1] == pytest.approx(7.21, abs=0.01)


def test_a_stream_of_large_maps_is_searched_in_equal_shares(monkeypatch):
    map = plan(30, 30, (15, 0, 15.1, 25))
    survey, tiles = terrain.Terrain.survey, []

    def counted(self, tile):
        tiles[-1] += 1
        return survey(self, tile)

    def run():
        router = router_on(map)
        router.set_goal(28, 2)
        while router.state == "planning" and len(tiles) < 100:
            tiles.append(0)
            router.set_floor(Floor(map))
            router.advance(len(tiles) / 10, RobotState(2, 2, 0), NO_DISCS)
        return router.route(RobotState(2, 2, 0))

    monkeypatch.setattr(terrain.Terrain, "survey", counted)
    first, second = run(), run()
    assert polyline.lengths(first)[-1] == pytest.approx(54.2, abs=0.7) and (first == second).all()
    assert tiles[: len(tiles) // 2] == tiles[len(tiles) // 2 :] and max(tiles) < sum(tiles) / 6


def test_a_drifting_goal_is_one_task_that_is_seldom_searched_for(monkeypatch):
    find_way, searches = global_planner.find_way, []
    monkeypatch.setattr(global_planner, "find_way", lambda q: searches.append(q) or find_way(q))
    router = to_goal(plan(24, 8, (8, 0, 8.1, 5)), (1, 1), (22, 1))
    task = router.task
    trip = walk(router, (1, 1), before=lambda t, _: router.set_goal(22, 1 + 0.2 * min(t, 20)))
    assert router.task == task and len(trip.references) == len(trip.robots) - 1 < 260
    assert trip.places[-1] == pytest.approx((22, 5)) and len(searches) < 12


def test_a_goal_that_steps_through_a_wall_is_followed_at_once():
    router = to_goal(plan(20, 6, (2, 3, 20, 3.05)), (4, 1), (18, 2.6))
    router.set_goal(18, 3.45)
    trip = walk(router, (4, 1), t=10)
    assert trip.has_ended and trip.length < 24


def test_bad_goals_and_routes_leave_the_last_in_place():
    router = to_goal(None, (0, 0), (1, 2))
    for goal in (np.nan, 0), (0, 0, np.inf):
        with pytest.raises(InputError, match="finite"):
            router.set_goal(*goal)
    for route in ([], [1, 2], [(0, np.inf)], [(0, 0), (1e5, 0)], [(0, 0), (1,)], "path"):
        with pytest.raises(InputError, match="route"):
            router.set_route(route)
    assert (planned(router, (0, 0)).state, router.goal) == ("ready", (1, 2, None))
    router.cancel()
    assert (router.state, router.goal) == ("idle", None)
