"""Progress along a given path, and the detours from it."""

import numpy as np
import pytest
from maps.floor_plans import plan, two_doors
from routing.walks import CAR, LONG, NO_DISCS, planned, router_on, walk
from scipy.spatial.distance import cdist

from tom_planner import RobotState
from tom_planner.routing import polyline

PATROL = [(0, 0), (5, 0), (5, 3), (0, 3), (0, 0)]
PATHS = {
    "patrol": PATROL,
    "two laps": PATROL + PATROL[1:],
    "crossing": [(0, 0), (6, 0), (6, 3), (3, 3), (3, -3)],
    "rows": [(0, 0), (4, 0), (4, 0.4), (0, 0.4), (0, 0.8), (4, 0.8)],
    "out and back": [(0, 0), (4.03, 0), (0, 0)],
}
LINE = [(0, 0), (10, 0)]


def following(path, map=None, yaw=None, **config):
    router = router_on(map, **config)
    router.set_route(path, yaw)
    return router


def length_of(path):
    return polyline.lengths(np.array(path, float))[-1]


def straying(trip, path):
    return cdist(trip.places, polyline.resample(np.array(path, float), 0.02)).min(axis=1)


@pytest.mark.parametrize("resent", ["once", "again", "shifted"])
@pytest.mark.parametrize("name", PATHS)
def test_drives_all_of_a_path_and_no_more(name, resent):
    path = np.array(PATHS[name], float)
    router = following(path)
    task = router.task

    def resend(t, _):
        if resent != "once" and round(10 * t) % 10 == 9:
            router.set_route(path + (resent == "shifted") * 0.01 * np.sin(t))

    trip = walk(router, (0, 0), before=resend)
    assert trip.has_ended and router.task == task and straying(trip, path).max() < 0.13
    assert trip.length == pytest.approx(length_of(path), rel=0.04)


def test_a_path_that_is_replanned_from_the_robot_is_one_task():
    router, path = following(PATROL), polyline.resample(np.array(PATROL, float), 0.05)
    task, passed = router.task, [0]

    def replan(t, robot):
        passed[0] += int(np.hypot(*(path[passed[0] :][:10] - (robot.x, robot.y)).T).argmin())
        if round(10 * t) % 10 == 9:
            router.set_route(path[passed[0] :])

    trip = walk(router, (0, 0), before=replan)
    assert router.task == task and trip.has_ended and trip.length == pytest.approx(16, abs=0.4)


def test_a_patrol_starts_over_when_it_is_sent_again_but_not_while_it_is_streamed():
    router = following(PATROL)
    walk(router, (0, 0))
    router.set_route(PATROL)
    lap = walk(router, (0, 0.2), t=100, before=lambda t, _: router.set_route(PATROL))
    assert lap.length == pytest.approx(16, abs=0.5)
    router.set_route(PATROL)
    assert walk(router, (0, 0), t=100 + len(lap.robots) / 10).length < 0.2


def test_a_cancelled_path_is_resumed_where_it_was_left():
    router = following(PATHS["two laps"])
    robot = walk(router, (0, 0), ticks=190).robots[-1]
    router.cancel()
    router.set_route(PATHS["two laps"])
    assert walk(router, (robot.x, robot.y), t=50).length == pytest.approx(12.5, abs=0.6)


@pytest.mark.parametrize(
    ("start", "left"), [((2, -0.3), 14), ((5.1, 2), 9), ((0, 0.8), 16), ((-3, 0), 19)]
)
def test_joins_a_path_at_its_first_part_unless_it_stands_on_a_later_one(start, left):
    assert walk(following(PATROL), start).length == pytest.approx(left, abs=0.9)


def test_a_robot_that_dodges_onto_the_next_row_keeps_its_own():
    router = planned(following(PATHS["rows"]), (0, 0))
    for tick, (x, y) in enumerate([(0.3, 0), (0.6, 0.2), (0.9, 0.4), (1.2, 0.8)]):
        router.advance(tick / 10, RobotState(x, y, 0), NO_DISCS)
    assert router.reference(RobotState(x, y, 0), 1).points[0] == pytest.approx(1.2)


@pytest.mark.parametrize(
    ("config", "back", "reverses"),
    [({}, 1, True), ({}, 4, False), ({"max_reverse_speed": 0}, 1, False), (CAR, 4, True)],
)
def test_stops_at_a_cusp_and_backs_where_that_pays(config, back, reverses):
    trip = walk(following([(0, 0), (5, 0), (5 - back, 0), (7, 0)], **config), (0, 0))
    stops = {round(each.points[-1].real, 1) for each in trip.references if each.stops}
    assert trip.has_ended and stops == {5, 5 - back, 7}
    assert any(each.reverse for each in trip.references) == reverses
    assert (abs(trip.yaws).max() < 0.01) == reverses


def test_a_long_robot_backs_out_of_a_spur_that_it_cannot_turn_in():
    spur = plan(8, 4, (2, 0, 8, 1.6), (2, 2.4, 8, 4))
    trip = walk(following([(1, 2), (7, 2), (1, 2)], spur, **LONG), (1, 2))
    assert trip.has_ended and trip.places[:, 0].max() > 6.9 and trip.least_gap(spur, **LONG) > 0.1


def test_a_car_manoeuvres_onto_a_path_that_begins_behind_it_and_rounds_its_corners():
    path = [(0, 0), (8, 0), (8, 5)]
    trip = walk(following(path, **CAR), (0, 0, np.pi))
    turns, steps = abs(np.diff(np.unwrap(trip.yaws))), abs(np.diff(trip.points))
    assert trip.has_ended and (turns <= steps / 0.8 + 0.03).all()
    assert straying(trip, path)[trip.places[:, 0] > 4].max() < 0.4


@pytest.mark.parametrize("body", [{}, LONG, CAR], ids=["disc", "long", "car"])
def test_leaves_the_path_only_round_someone_who_stands_on_it(body):
    router = following(LINE, **body)
    trip = walk(router, (0, 0), discs=lambda t: [(5, 0, 0.3)])
    x, y = trip.places.T
    assert trip.has_ended and np.hypot(x - 5, y).min() > 0.65
    assert abs(y[abs(x - 5) > 3]).max() < 0.01 and abs(y).max() < 1.5
    for robot, reference in zip(trip.robots, trip.references, strict=False):
        assert abs(robot.y) + reference.leeway <= 1.5 + 0.02


def test_a_detour_is_dropped_when_its_cause_has_gone():
    trip = walk(following(LINE), (0, 0), discs=lambda t: [(7, 0, 0.3)] * int(t < 2))
    assert any(abs(each.points.imag).max() > 0.3 for each in trip.references)
    assert trip.has_ended and abs(trip.places[:, 1]).max() < 0.01


@pytest.mark.parametrize(("deviation", "is_blocked"), [(1.5, True), (2.0, False)])
def test_is_blocked_where_the_way_round_is_farther_than_allowed(deviation, is_blocked):
    router = following(LINE, max_path_deviation=deviation)
    trip = walk(router, (0, 0), ticks=150, discs=lambda t: [(5, 0, 1.4)])
    assert (router.blocked, trip.has_ended) == (is_blocked, not is_blocked)
    assert abs(trip.places[:, 1]).max() <= deviation
    if is_blocked:
        assert router.reason == "standing people close the way within 1.5 m of the path"
        assert walk(router, trip.places[-1], t=15).has_ended


@pytest.mark.parametrize("place", [(2, 0), (3, 0.4)], ids=["backed up", "pushed aside"])
def test_a_blocked_robot_gains_no_leeway_by_moving(place):
    router, person = following(LINE, max_path_deviation=0.3), [(5, 0, 0.3)]
    walk(router, (0, 0), ticks=30)
    walk(router, (3, 0), ticks=30, discs=lambda t: person, t=3)
    for tick in range(80):
        router.advance(6 + tick / 10, RobotState(*place, 0), np.array(person))
    assert router.blocked and abs(router.route(RobotState(*place, 0))[:, 1]).max() < 0.5


@pytest.mark.parametrize("gap", [0.02, -0.15])
def test_a_patrol_along_the_walls_is_eased_off_them_and_not_cut_short(gap):
    room, low, high = plan(8, 8), 0.3 + gap, 7.7 - gap
    path = [(4, low), (high, low), (high, high), (low, high), (low, low), (4, low)]
    trip = walk(following(path, room), (4, 0.4))
    assert trip.has_ended and trip.least_gap(room) > 0.01
    assert trip.length > 27 and straying(trip, path).max() < 0.4


def test_rows_that_end_against_a_wall_are_driven_to_it():
    room = plan(4.2, 4, origin=(0, -1, 0))
    trip = walk(following([(1, 0), (4, 0), (4, 0.5), (1, 0.5)], room), (1, 0))
    assert trip.has_ended and trip.least_gap(room) > 0.02 and trip.places[:, 0].max() > 3.65


def test_a_path_through_a_wall_is_mended():
    trip = walk(following([(1, 4), (7, 4)], two_doors()), (1, 4))
    assert trip.has_ended and trip.least_gap(two_doors()) > 0.1


def test_a_path_that_ends_against_a_wall_has_its_shortfall():
    router = following([(1, 4), (3.95, 4)], two_doors())
    assert walk(router, (1, 4)).places[-1] == pytest.approx((3.66, 4), abs=0.03)
    assert router.shortfall == pytest.approx(0.29, abs=0.03)


def test_a_robot_beyond_a_wall_finds_its_way_to_the_path():
    trip = walk(following([(5, 4), (7, 4)], two_doors()), (3.6, 4))
    assert trip.has_ended and trip.least_gap(two_doors()) > 0.05


@pytest.mark.parametrize("body", [{}, LONG, CAR], ids=["disc", "long", "car"])
@pytest.mark.parametrize("path", [[(2, 1)], [(2, 1), (2, 1)], [(0, 0)], [(0, 0), (0.01, 0)]])
def test_a_path_may_be_a_single_place(path, body):
    trip = walk(following(path, **body), (0, 0))
    assert trip.has_ended and trip.places[-1] == pytest.approx(path[-1], abs=0.13)
