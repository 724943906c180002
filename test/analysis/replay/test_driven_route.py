import math

import numpy as np

from tom_planner.analysis.replay.driven_route import Waypoint, legs


def waypoints(points, jumps=()):
    return [Waypoint(n, x, y, "map", n not in (0, *jumps)) for n, (x, y) in enumerate(points)]


def spans(points, jumps=()):
    return [(leg[0].tick, leg[-1].tick) for leg in legs(waypoints(points, jumps))]


def test_a_short_drive_is_one_leg_and_standing_still_is_none():
    assert spans([(n / 4, 0) for n in range(40)]) == [(0, 39)]
    assert spans([(0, 0)]) == []


def test_a_drive_there_and_back_turns_where_the_robot_did():
    found = spans([(5 - abs(5 - n / 4), 0) for n in range(41)])
    assert found[0] == (0, 20) and found[-1][1] == 40
    assert all(start >= 18 for start, _ in found[1:])


def test_no_leg_crosses_a_jump():
    points = [(n / 4, 0 if n < 10 else 5) for n in range(20)]
    assert spans(points, jumps=[10]) == [(0, 9), (10, 19)]


def test_laps_always_have_a_leg_that_leads_on_and_never_back_to_its_start():
    points = [(3 * math.cos(a), 3 * math.sin(a)) for a in np.arange(0, 4 * math.pi, 1 / 12)]
    found = spans(points)
    assert found[-1][1] == len(points) - 1
    assert all(math.dist(points[start], points[end]) > 5.9 for start, end in found)
    assert all(any(start <= n < end for start, end in found) for n in range(len(points) - 1))
