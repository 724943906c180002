"""A driver that aims at whatever it can hit gets through the filter, and hits nothing."""

import cmath
import math

import numpy as np
import pytest
from driving.closed_loop import Base, walker
from maps.floor_plans import plan

from tom_planner import PlannerConfig, RobotState
from tom_planner.control.costs.term import Surroundings
from tom_planner.control.footprint import distance_from, footprint_of
from tom_planner.control.latency import Latency
from tom_planner.control.motion_models import Velocity, motion_model_of
from tom_planner.control.safety_filter import WALL_MARGIN, SafetyFilter
from tom_planner.maps.floor import Floor
from tom_planner.prediction.hypotheses import Crowd

BOXES = [(3, -1, 3.1, 0.6), (6, 1, 7, 3), (1, 2.5, 1.1, 2.6)]
ROOM = Floor(
    plan(14, 10, *[(a + 3, b + 5, c + 3, d + 5) for a, b, c, d in BOXES], origin=(-3, -5, 0))
)
LONG = "[[0.7, 0.25], [0.7, -0.25], [-0.2, -0.25], [-0.2, 0.25]]"


def any_robot(random):
    model = str(random.choice(["diff_drive", "omni", "ackermann"]))
    return PlannerConfig(
        motion_model=model,
        footprint=str(random.choice(["", LONG])),
        max_lateral_speed=0.6,
        min_turning_radius=0.6,
        max_speed=random.uniform(0.5, 2.5),
        max_accel=random.uniform(0.5, 2),
        max_decel=random.uniform(0.25, 2),
        control_period=random.choice([0.1, 0.2]),
    )


def crowd_at(t, people):
    places = np.array([complex(*person(t)) for person in people])
    velocities = (places - [complex(*person(t - 1e-3)) for person in people]) / 1e-3
    radii = np.full(len(people), 0.25)
    return Crowd(people, places, velocities, radii, 0 * radii, None, velocities, [])


def hunt(config, random, floor, people, target):
    """Yields the robot, the crowd and the verdict at each step."""
    period, model = config.control_period, motion_model_of(config)
    latency, safety = Latency(), SafetyFilter(footprint_of(config))
    latency.delay, latency.lag = period * random.integers(3), random.choice([0, 0.15, 0.4])
    base, robot = Base(latency.delay, latency.lag, period=period), RobotState(0, 0, 0)
    around = Surroundings(floor, None, np.empty((0, 2)), WALL_MARGIN)
    for t in np.arange(0, 7, period).tolist():
        start, crowd = latency.start(t, robot, Velocity.of(robot), -1), crowd_at(t, people)
        aim = (target(t) - start.position) * cmath.rect(1, -start.yaw)
        wanted = model.reachable(start.command, Velocity(9, aim.imag, 3 * cmath.phase(aim)), period)
        commands = np.array([wanted], np.float32).T
        verdict = safety.check(commands, start, model.limits, period, around, crowd)
        yield robot, crowd, verdict
        latency.note(t, verdict.command)
        robot = base.move(robot, verdict.command)


@pytest.mark.parametrize("seed", range(24))
def test_no_wall_is_ever_touched(seed):
    random = np.random.default_rng(seed)
    config, (x, y, _, far_y) = any_robot(random), BOXES[seed % len(BOXES)]
    target = complex(x, random.uniform(y, far_y))
    robots = [robot for robot, *_ in hunt(config, random, ROOM, [], lambda t: target)]
    poses = np.array([(complex(r.x, r.y), cmath.rect(1, r.yaw)) for r in robots])
    assert footprint_of(config).wall_gaps(ROOM, *poses.T.copy(), 1.0).min() > 0
    assert abs(poses[:, 0]).max() > 1


@pytest.mark.parametrize("seed", range(40))
def test_nobody_who_holds_their_course_or_stops_is_driven_into(seed):
    random = np.random.default_rng(seed)
    config, meets = any_robot(random), random.uniform(2.5, 5)
    velocity = cmath.rect(random.choice([0, 0.6, 1.2, 1.8]), random.uniform(0, math.tau))
    place = complex(random.uniform(1.5, 4), random.uniform(-1, 1))
    start, stops = place - velocity * meets, meets + random.uniform(-0.7, 3)
    person = walker(start.real, start.imag, velocity.real, velocity.imag, stops)
    steps = hunt(config, random, Floor(), [person], lambda t: complex(*person(max(t, meets))))
    for robot, crowd, _ in steps:
        offset = (crowd.positions[0] - complex(robot.x, robot.y)) * cmath.rect(1, -robot.yaw)
        towards = (complex(robot.linear, robot.lateral) * offset.conjugate()).real / abs(offset)
        gap = distance_from(footprint_of(config), robot, crowd.positions)[0] - 0.25
        assert gap > 0 or (velocity and towards <= 0.1)


def test_with_room_to_stop_it_changes_nothing():
    people = [walker(9, -1.2, -1.3), walker(2, -1.1)]
    steps = list(hunt(PlannerConfig(), np.random.default_rng(0), Floor(), people, lambda t: 20))
    assert {verdict.choice for *_, verdict in steps} == {0} and steps[-1][0].x > 5
