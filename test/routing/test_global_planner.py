import numpy as np
import pytest
from maps.floor_plans import RADIUS, drive, finished, plan, two_doors

from tom_planner.errors import InputError
from tom_planner.maps.floor import Floor
from tom_planner.maps.lattice import Lattice
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.routing import polyline, terrain
from tom_planner.routing.global_planner import GlobalPlanner


def slanted_wall(angle, half_gap, resolution=0.05):
    """A wall through (2, 2) that is one cell thick, and a place on either side of it."""
    along, across = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    centres = (np.indices((round(4 / resolution),) * 2).T + 0.5) * resolution - 2
    wall = abs(centres @ across) <= resolution * abs(across).max() / 2
    wall &= abs(centres @ along) >= half_gap
    return OccupancyMap(100 * wall, resolution), 2 + across + along / 2, 2 - across + along / 2


def test_with_no_map_the_way_is_a_straight_line():
    global_planner = GlobalPlanner(Floor(), RADIUS)
    global_planner.set_goal(3000, 4000)
    global_planner.advance(0, 0, 0)
    assert global_planner.state == "ready" and global_planner.distance([0, 0]) == 5000
    assert global_planner.heading([[3000, 0]]) == pytest.approx([np.pi / 2])
    np.testing.assert_allclose(global_planner.route(0, 0, 5, 10), [(0, 0), (3, 4), (6, 8)])


def test_every_direction_costs_the_same():
    global_planner = finished(plan(10, 10, origin=(-5, -5, 0)), (1, 1), (0, 0))
    outwards = np.exp(1j * np.linspace(0, 2 * np.pi, 200))
    ring = 4 * np.column_stack([outwards.real, outwards.imag])
    np.testing.assert_allclose(global_planner.distance(ring), 4, rtol=0.01)
    assert abs(np.angle(np.exp(1j * global_planner.heading(ring)) / -outwards)).max() < np.radians(
        3
    )


@pytest.mark.parametrize("seed", range(16))
def test_passes_a_gap_with_five_centimetres_to_spare_and_none_too_narrow(seed):
    random = np.random.default_rng(seed)
    resolution = random.choice([0.03, 0.05, 0.0504, 0.1])
    map, start, goal = slanted_wall(random.uniform(0, np.pi), random.uniform(0.3, 0.5), resolution)
    cells = (np.argwhere(map.cells)[:, ::-1] + 0.5) * resolution
    side = (cells - 2) @ (start + goal - 4) > 0
    between = np.maximum(abs(cells[side, None] - cells[~side]) - resolution, 0)
    gap = np.linalg.norm(between, axis=-1).min()
    radius = (gap - 0.05) / 2
    global_planner = finished(map, start, goal, radius)
    for places in global_planner.route(*start, 0.02), drive(global_planner, start, step=0.03):
        assert np.hypot(*(places[-1] - goal)) < 0.15
        assert Floor(map).clearance(places).min() > radius - 0.015
    assert finished(map, start, goal, gap / 2 + 0.015).state == "unreachable"


@pytest.mark.parametrize("radius", [0.02, RADIUS])
@pytest.mark.parametrize("degrees", [0, 20, 45, 135])
def test_nothing_passes_a_thin_wall(degrees, radius):
    map, start, goal = slanted_wall(np.radians(degrees + 0.01), 0)
    assert "no way to the goal" in finished(map, start, goal, radius).reason


def test_beside_a_thin_wall_the_way_is_still_round_it():
    global_planner = finished(plan(6, 6, (3, 0, 3.05, 5)), (1, 1), (3.5, 1))
    beside = np.column_stack([np.linspace(2, 2.97, 30), np.ones(30)])
    assert global_planner.distance(beside).min() > 8


def test_in_walls_and_off_the_map_the_field_leads_out():
    global_planner = finished(plan(6, 6, (2, 0, 4, 4)), (1, 1), (5, 1))
    assert np.isfinite(global_planner.distance(np.mgrid[-9:15:0.3, -9:15:0.3].T)).all()
    assert (np.cos(global_planner.heading([(2.2, 2), (3.8, 2), (-3, 3)])) * [-1, 1, 1] > 0.7).all()


@pytest.mark.parametrize(
    ("start", "goal", "reason"),
    [
        ((1, 1), (9, 1), "is off the map"),
        ((1, 1), (5, 1), "inside an obstacle"),
        ((1, 1), (0.2, 5.8), "unknown space"),
        ((1, 1), (6, 5.9), "too narrow"),
        ((6, 2), (1, 1), "too far inside an obstacle"),
        ((1e5, 1e5), (1, 1), "far off the map"),
    ],
)
def test_an_unreachable_goal_has_its_reason(start, goal, reason):
    cells = plan(8, 6, (3, 0, 8, 5.7)).cells
    cells[-10:, :10] = -1
    global_planner = finished(OccupancyMap(cells, 0.05), start, goal)
    assert global_planner.state == "unreachable"
    assert reason in global_planner.reason and "\n" not in global_planner.reason
    assert len(global_planner.route(*start, 0.1)) == 1


def test_a_goal_against_a_wall_moves_out_on_its_own_side():
    assert finished(two_doors(), (7, 2), (3.95, 4)).goal == pytest.approx((3.68, 4), abs=0.04)


@pytest.mark.parametrize(
    ("map", "start"),
    [
        (two_doors(), (3.95, 4)),
        (two_doors(), (-1, 2)),
        (plan(8, 8, (0, 0, 4, 8), value=-1), (1, 2)),
    ],
)
def test_a_robot_gets_out_of_where_it_does_not_fit(map, start):
    places = drive(finished(map, start, (7, 2)), start)
    assert places[-1] == pytest.approx((7, 2), abs=0.15)
    assert not Floor(map).in_wall(places).any()


def test_a_new_map_opens_the_way_and_the_old_way_serves_meanwhile():
    global_planner = finished(plan(8, 8, (4, 0, 4.1, 8)), (1, 2), (7, 2))
    global_planner.set_floor(Floor(two_doors()))
    drive(global_planner, (1, 2), ticks=3)
    assert global_planner.state == "ready"
    global_planner.set_floor(Floor(plan(20, 20)))
    global_planner.advance(1, 1, 2)
    assert global_planner.state == "ready" and global_planner.distance((1, 2)) < 7


def test_a_stream_of_large_maps_is_searched_in_equal_shares(monkeypatch):
    map = plan(30, 30, (15, 0, 15.1, 25))
    survey, tiles = terrain.Terrain.survey, []

    def counted(self, tile):
        tiles[-1] += 1
        return survey(self, tile)

    def run():
        global_planner = GlobalPlanner(Floor(map), RADIUS)
        global_planner.set_goal(28, 2)
        while global_planner.state == "planning" and len(tiles) < 100:
            tiles.append(0)
            global_planner.set_floor(Floor(map))
            global_planner.advance(len(tiles) / 10, 2, 2)
        return global_planner.route(2, 2, 0.1)

    monkeypatch.setattr(terrain.Terrain, "survey", counted)
    first, second = run(), run()
    assert polyline.lengths(first)[-1] == pytest.approx(53.7, abs=0.7) and (first == second).all()
    assert tiles[: len(tiles) // 2] == tiles[len(tiles) // 2 :] and max(tiles) < sum(tiles) / 8


@pytest.mark.filterwarnings("ignore:.*unknown grey")
@pytest.mark.parametrize(
    "name", ["aws_small_house", "nav2_warehouse", "stata_basement_rotated", "turtlebot3_world"]
)
def test_crosses_public_maps_without_touching_a_wall(shared_data, name):
    map = OccupancyMap.load(next((shared_data / "maps" / name).glob("*.yaml")))
    floor = Floor(map)
    free = np.argwhere(map.cells == 0)[:, ::-1]
    places = Lattice(*map.origin, map.resolution).place(free[:: len(free) // 40] + 0.5)
    start, goal = places[floor.clearance(places) > 0.4][[1, -2]]
    global_planner = GlobalPlanner(floor, RADIUS)
    global_planner.set_goal(*goal)
    places = drive(global_planner, start, ticks=1500)
    assert places[-1] == pytest.approx(goal, abs=0.15) and floor.clearance(places).min() > RADIUS


def test_bad_goals_and_routes_leave_the_last_in_place():
    global_planner = finished(None, (0, 0), (1, 2))
    with pytest.raises(InputError, match="finite"):
        global_planner.set_goal(np.nan, 0)
    for route in ([], [1, 2], [(0, np.inf)], [(0, 0), (1e5, 0)]):
        with pytest.raises(InputError, match="route"):
            global_planner.set_route(route)
    assert (global_planner.state, global_planner.goal) == ("ready", (1, 2))
    global_planner.clear()
    assert (global_planner.state, global_planner.goal) == ("idle", None)
