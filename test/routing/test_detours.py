"""Routes among things that the map lacks: scan points, and the discs of standing people."""

import numpy as np
import pytest
from maps.floor_plans import plan, scan, two_doors
from routing.walks import CAR, LONG, router_on, scanning, to_goal, walk

from tom_planner import RobotState
from tom_planner.maps.floor import Floor
from tom_planner.routing.obstacle_memory import ObstacleMemory

BODIES = pytest.mark.parametrize("body", [{}, LONG, CAR], ids=["disc", "long", "car"])


def settled(router, start, discs, t):
    """The route of a robot that has stood for 4 s."""
    for tick in range(40):
        router.advance(t + tick / 10, RobotState(*start, 0), np.array(discs, float).reshape(-1, 3))
    return router.route(RobotState(*start, 0))


@BODIES
@pytest.mark.parametrize(
    ("map", "route"),
    [(None, False), (None, True), (plan(10, 8), False)],
    ids=["open", "route", "map"],
)
def test_goes_round_a_trap_that_only_the_scan_shows(map, route, body):
    world = plan(10, 8, (5, 2.5, 5.1, 5.5), (3.5, 2.5, 5, 2.6), (3.5, 5.4, 5, 5.5))
    floor = Floor(map)
    router = router_on(floor, max_path_deviation=2.5, **body)
    router.set_route([(0.6, 4), (8, 4)]) if route else router.set_goal(8, 4)
    trip = walk(router, (0.6, 4), before=scanning(floor, world))
    assert trip.has_ended and trip.least_gap(world, **body) > -0.04 and trip.length < 14


def test_remembers_a_shut_door_that_is_out_of_sight():
    world, floor = plan(8, 8, (4, 0, 4.1, 5.5), (4, 6.5, 4.1, 8)), Floor(two_doors())
    router = router_on(floor)
    router.set_goal(7, 2)

    def glimpse(t, robot):
        floor.set_obstacles(scan(Floor(world), np.array([robot.x, robot.y])) if t < 0.2 else [])

    def restless(t):
        return [(7, 7 + t % 0.9, 0.1)]

    trip = walk(router, (2, 2), 15, glimpse, restless)
    assert settled(router, trip.places[-1], [], 2)[:, 1].max() > 5.5
    router.forget_obstacles()
    assert settled(router, (2, 2), [], 6)[:, 1].max() < 2.2


@BODIES
def test_is_blocked_until_the_only_door_opens(body):
    room = plan(8, 4, (4, 0, 4.1, 1.5), (4, 2.5, 4.1, 4))
    floor = Floor(room)
    router = router_on(floor, **body)
    router.set_goal(7, 2)
    walk(router, (2, 2), 10, scanning(floor, plan(8, 4, (4, 0, 4.1, 4))))
    assert router.state == "ready" and router.blocked and "not on the map" in router.reason
    assert walk(router, (2, 2), 70, scanning(floor, room), t=1).has_ended and not router.reason


def test_a_disc_closes_a_door_for_as_long_as_it_stands_there():
    router, near, far = to_goal(two_doors(), (1, 2), (7, 2)), (4, 2, 0.3), (4, 6, 0.3)
    for turn, (discs, door) in enumerate([([near], 6), ([], 2), ([near, far], 2)]):
        assert settled(router, (1, 2), discs, 5 * turn)[:, 1].max() == pytest.approx(door, abs=0.3)
        assert router.blocked == (far in discs)
    assert "standing people" in router.reason


def test_each_disc_has_its_own_radius():
    discs = [(3, 0.1, 1.0), (8, -0.6, 0.1)]
    route = settled(to_goal(None, (0, 0), (10, 0)), (0, 0), discs, 1)
    gaps = [np.hypot(*(route - disc[:2]).T).min() - disc[2] - 0.3 for disc in discs]
    assert 0.2 < gaps[0] < 0.55 and gaps[1] > 0.2 and np.hypot(*(route - (8, -0.6)).T).min() < 1.3


def test_a_robot_within_a_disc_still_has_a_way_out():
    router = to_goal(None, (0, 0), (-4, 0))
    assert len(settled(router, (0, 0), [(0.5, 0, 3.0)], 1)) < 45 and not router.blocked


def test_keeps_its_side_of_a_disc_that_sways():
    router = to_goal(None, (0, 0), (6, 0))
    routes = [settled(router, (0, 0), [(3, 0.1 * (-1) ** k, 0.3)], 5 * k) for k in range(6)]
    assert {np.sign(route[30, 1]) for route in routes} in ({1}, {-1})


def test_memory_forgets_only_what_the_scan_sees_through():
    memory = ObstacleMemory()
    memory.add(np.array([(2, 0.01), (2, 0.011), (0.01, 2), (-2, 0.01)]))
    memory.forget_seen_through(0j, np.array([(4, 0.02), (0.005, 1)]))
    assert memory.points.tolist() == [[0.01, 2], [-2, 0.01]]


def test_a_goal_that_is_tight_beside_someone_is_not_searched_for_over_and_over():
    router = to_goal(None, (0, 0), (4, 0))
    keeper, beside = router._keeper, [(4, 0.52, 0.3)]
    settled(router, (0, 0), beside, 1)
    searched_at = keeper._searched_at
    settled(router, (0, 0), beside, 5)
    assert 1 <= searched_at == keeper._searched_at and not router.blocked
    settled(router, (0, 0), [*beside, (2, 0, 0.3)], 9)
    assert keeper._searched_at >= 9
