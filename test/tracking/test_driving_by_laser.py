"""The whole planner, with a laser and a tracker that sees little or nothing."""

import cmath
import math

import numpy as np
import pytest
from driving.closed_loop import Base
from maps.floor_plans import plan
from maps.test_streaks import first_map
from tracking.laser_scenes import legs, nothing, ranges_to

from tom_planner import Person, Planner, PlannerConfig, RobotState
from tom_planner.plane import as_xy

BEAMS = np.exp(2j * np.pi * (np.arange(360) + 0.3) / 360)


def drive(goal, boxes=nothing, walkers=nothing, map=None, view=0.0, nearest=0.1, seconds=30):
    """Whether it arrived, and the least gap while it moved. Walkers are a place and a velocity."""
    planner, robot, base = Planner(map, PlannerConfig()), RobotState(0, 0, 0), Base(0.1, 0.1)
    planner.set_goal(*goal)
    random, least = np.random.default_rng(0), math.inf
    for t in np.arange(0, seconds, 0.1):
        eye, ways = complex(robot.x, robot.y), BEAMS * cmath.rect(1, robot.yaw)
        shins = [shin for walker in walkers(t) for shin in legs(*walker, t)]
        ranges = ranges_to(eye, ways, boxes(t), shins) + random.normal(0, 0.01, 360)
        is_valid = (ranges > nearest) & (ranges < 8)
        planner.set_obstacles(as_xy(eye + ranges[is_valid] * ways[is_valid]))
        places = [place for place, _ in walkers(t)]
        seen = [p for p in places if abs(cmath.phase((p - eye) / ways[0])) < view / 2]
        decision = planner.step(t, robot, [Person(None, p.real, p.imag) for p in seen])
        if decision.status == "arrived":
            return True, least
        if abs(robot.linear) > 0.05:
            gaps = [abs(eye - place) - 0.25 for place in places]
            gaps += [
                math.dist(np.clip((robot.x, robot.y), b[:2], b[2:]), (robot.x, robot.y))
                for b in boxes(t)
            ]
            least = min(least, min(gaps, default=math.inf) - 0.3)
        robot = base.move(robot, (decision.linear, 0.0, decision.angular))
    return False, least


@pytest.mark.parametrize("meeting", [4.3, 4.7, 5.1])
def test_a_trolley_that_rolls_across_the_way_is_avoided(meeting):
    arrived, gap = drive((8, 0), lambda t: [(3.7, t - meeting - 0.5, 4.3, t - meeting + 0.5)])
    assert arrived and gap > 0.1


@pytest.mark.parametrize("view", [0.0, 1.5], ids=["no tracker", "narrow camera"])
@pytest.mark.parametrize("velocity", [1.3j, -1.2, -0.9 - 0.9j], ids=["across", "head-on", "aslant"])
def test_a_walker_whom_the_laser_sees_first_is_avoided(view, velocity):
    arrived, gap = drive(
        (8, 0), walkers=lambda t: [(4 + velocity * (t - 4.7), velocity)], view=view
    )
    assert arrived and gap > 0.1


@pytest.mark.parametrize("nearest", [0.6, 1.0])
def test_a_shut_door_in_the_lasers_blind_zone_is_not_hit(nearest):
    walls = [(3, -3, 3.1, -0.5), (3, 0.5, 3.1, 3), (7, -3, 7.1, 3)]
    map = plan(9, 6, *np.add(walls, (1, 3, 1, 3)), origin=(-1, -3, 0))

    def boxes(t):
        return walls + [(3, -0.5, 3.1, 0.5)] * bool(t < 12)

    arrived, gap = drive((5, 0), boxes, map=map, nearest=nearest)
    assert arrived and gap > 0


def test_a_goal_between_the_beams_of_a_first_map_is_reached():
    arrived, gap = drive((4, 1.2), lambda t: [(5, -5, 6, 5)], map=first_map(5))
    assert arrived and gap > 0.3
