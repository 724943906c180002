import math

import numpy as np
import pytest
from driving.closed_loop import ORIGIN, Base

from tom_planner.control.latency import Latency
from tom_planner.control.motion_models import Velocity


def watched(base, measure, steps=60):
    latency, robot = Latency(), ORIGIN
    for step in range(steps):
        t = step / 10
        command = Velocity(min(t, 0.7 + 0.3 * math.sin(2 * t)), 0, 0.5 * math.sin(3 * t))
        latency.learn(t, Velocity(*measure(np.array(Velocity.of(robot)))))
        latency.note(t, command)
        robot = base.move(robot, command)
    return latency, robot


@pytest.mark.parametrize(("delay", "lag"), [(0, 0), (0.2, 0), (0, 0.3), (0.2, 0.15), (0.5, 0.3)])
@pytest.mark.parametrize("slip", [1.0, 0.8])
def test_delay_and_lag_are_found_whatever_the_slip(delay, lag, slip):
    random = np.random.default_rng(0)
    latency, _ = watched(Base(delay, lag), lambda true: slip * true + random.normal(0, 0.005, 3))
    assert (latency.delay, latency.lag) == pytest.approx((delay, lag), abs=0.06)


def test_a_base_that_follows_someone_else_teaches_nothing():
    random = np.random.default_rng(0)
    latency, _ = watched(Base(0.3), lambda true: random.normal(0.5, 0.2, 3))
    assert (latency.delay, latency.lag) == (0, 0)


def test_the_start_is_where_the_commands_in_flight_will_bring_the_robot():
    base = Base(0.3, 0.2)
    latency, robot = watched(base, lambda true: true)
    start = latency.start(6.0, robot, Velocity.of(robot), -1)
    for _ in range(3):
        robot = base.move(robot, (0, 0, 0))
    assert start.position == pytest.approx(complex(robot.x, robot.y), abs=1e-6)
    assert (start.yaw, *start.velocity) == pytest.approx((robot.yaw, *Velocity.of(robot)))


def test_a_given_latency_overrides_the_estimate():
    latency, robot = watched(Base(0.3, 0.1), lambda true: true)
    start = latency.start(6.0, robot, Velocity.of(robot), 0.2)
    assert (start.delay, start.lag) == pytest.approx((0.15, 0.05))


@pytest.mark.parametrize("dead_band", [0.0, 0.2])
def test_the_least_speed_rises_just_past_a_dead_band(dead_band):
    latency, robot, base = Latency(), ORIGIN, Base(dead_band=(dead_band, 0))
    for step in range(40):
        latency.learn(step / 10, Velocity.of(robot))
        command = Velocity(latency.start(step / 10, robot, Velocity.of(robot), -1).least_speed)
        latency.note(step / 10, command)
        robot = base.move(robot, command)
    assert robot.linear == pytest.approx(max(dead_band, 0.12), rel=0.1) and robot.x > 0.3
