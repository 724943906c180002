"""The GlobalPlanner among things that the map lacks, and along routes that it is given."""

import numpy as np
import pytest
from maps.floor_plans import RADIUS, drive, finished, plan, scan, two_doors
from scipy.spatial.distance import cdist

from tom_planner.maps.floor import Floor
from tom_planner.maps.obstacle_memory import ObstacleMemory
from tom_planner.routing import polyline
from tom_planner.routing.global_planner import GlobalPlanner


def scanning(floor, world):
    return lambda t, place: floor.set_obstacles(scan(world, place))


@pytest.mark.parametrize(
    ("map", "route"),
    [(None, False), (None, True), (plan(8, 8), False)],
    ids=["open", "route", "map"],
)
def test_goes_round_a_trap_that_only_the_scan_shows(map, route):
    world = Floor(plan(8, 8, (5, 2.5, 5.1, 5.5), (3.5, 2.5, 5, 2.6), (3.5, 5.4, 5, 5.5)))
    floor = Floor(map)
    global_planner = GlobalPlanner(floor, RADIUS)
    global_planner.set_route([(0.5, 4), (7, 4)]) if route else global_planner.set_goal(7, 4)
    places = drive(global_planner, (0.5, 4), before=scanning(floor, world))
    assert places[-1] == pytest.approx((7, 4), abs=0.15)
    assert world.clearance(places).min() > RADIUS - 0.04 and len(places) < 130


def test_remembers_a_shut_door_that_is_out_of_sight():
    world, floor = Floor(plan(8, 8, (4, 0, 4.1, 5.5), (4, 6.5, 4.1, 8))), Floor(two_doors())
    global_planner = GlobalPlanner(floor, RADIUS)
    global_planner.set_goal(7, 2)

    def glimpse(t, place):
        floor.set_obstacles(scan(world, place) if t < 0.2 else [])
        global_planner.avoid([(7, 7 + t % 0.9)], 0.1)  # keeps it searching

    places = drive(global_planner, (2, 2), before=glimpse)
    assert places[-1] == pytest.approx((7, 2), abs=0.15) and world.clearance(places).min() > RADIUS


def test_is_blocked_until_the_only_door_opens():
    room = plan(8, 4, (4, 0, 4.1, 1.5), (4, 2.5, 4.1, 4))
    floor = Floor(room)
    global_planner = GlobalPlanner(floor, RADIUS)
    global_planner.set_goal(7, 2)
    drive(global_planner, (2, 2), 10, scanning(floor, Floor(plan(8, 4, (4, 0, 4.1, 4)))))
    assert global_planner.state == "ready" and global_planner.blocked
    places = drive(global_planner, (2, 2), 60, scanning(floor, Floor(room)), t=1)
    assert places[-1] == pytest.approx((7, 2), abs=0.15)


def test_a_disc_closes_a_door_for_as_long_as_it_stands_there():
    global_planner = finished(two_doors(), (1, 2), (7, 2))
    for discs, door, blocked in ([(4, 2)], 6, False), ([], 2, False), ([(4, 2), (4, 6)], 2, True):
        global_planner.avoid(discs, 0.3)
        global_planner.finish(1, 2)
        assert global_planner.route(1, 2, 0.1)[:, 1].max() == pytest.approx(door, abs=0.3)
        assert global_planner.blocked == blocked


def test_keeps_its_side_of_a_disc_that_sways():
    global_planner, sides = finished(None, (0, 0), (6, 0)), set()
    for tick in range(6):
        global_planner.avoid([(3, 0.1 * (-1) ** tick)], 0.3)
        global_planner.finish(0, 0)
        sides.add(np.sign(global_planner.route(0, 0, 0.1)[30, 1]))
    assert sides in ({1}, {-1})


@pytest.mark.parametrize(
    ("map", "route"),
    [
        (two_doors(), [(1, 2), (3, 6), (5, 6), (7, 2)]),
        (plan(8, 8), [(1, 1), (6, 1), (6, 6), (1, 6), (1, 1.1)]),
        (None, [(0, 0), (6, 0), (6, 3), (3, 3), (3, -3)]),
    ],
    ids=["longer", "loop", "crossing"],
)
def test_follows_a_route_and_not_the_shortest_way(map, route):
    global_planner = GlobalPlanner(Floor(map), RADIUS)
    global_planner.set_route(route)
    places = drive(global_planner, route[0])
    away = cdist(polyline.resample(np.array(route, float), 0.1), places).min(axis=1)
    assert away.max() < 1.2 and np.median(away) < 0.1
    assert places[-1] == pytest.approx(route[-1], abs=0.15)


def test_a_route_through_a_wall_is_mended():
    global_planner = GlobalPlanner(Floor(two_doors()), RADIUS)
    global_planner.set_route([(1, 4), (7, 4)])
    places = drive(global_planner, (1, 4))
    assert places[-1] == pytest.approx((7, 4), abs=0.15)
    assert Floor(two_doors()).clearance(places).min() > RADIUS


def test_memory_forgets_only_what_the_scan_sees_through():
    memory = ObstacleMemory()
    memory.add(np.array([(2, 0.01), (2, 0.011), (0.01, 2), (-2, 0.01)]))
    memory.forget_seen_through(np.zeros(2), np.array([(4, 0.02), (0.005, 1)]))
    assert memory.points.tolist() == [[0.01, 2], [-2, 0.01]]
