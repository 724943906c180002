"""The planner on a base that may answer late, among people whose paths are given."""

import math
from dataclasses import dataclass

import numpy as np

from tom_planner import Person, RobotState
from tom_planner.control.footprint import distance_from, footprint_of
from tom_planner.control.motion_models import Velocity, advance

PERIOD = 0.1
ORIGIN = RobotState(0, 0, 0)


@dataclass
class Trip:
    robots: list
    decisions: list
    gaps: list

    @property
    def end(self):
        return self.robots[-1]

    @property
    def statuses(self):
        return [decision.status for decision in self.decisions]

    @property
    def encounters(self):
        return [encounter for decision in self.decisions for encounter in decision.encounters]

    @property
    def speeds(self):
        return np.array([Velocity.of(robot).speed for robot in self.robots[:-1]])


class Base:
    """It hears a command after `delay`, follows it with `lag`, and ignores one in its dead band."""

    def __init__(self, delay=0.0, lag=0.0, dead_band=(0.0, 0.0), period=PERIOD):
        self._queue, self._period = [np.zeros(3)] * round(delay / period), period
        self._follows = -math.expm1(-period / lag) if lag else 1.0
        self._least = np.array([dead_band[0], dead_band[0], dead_band[1]])

    def move(self, robot, command):
        self._queue.append(np.where(np.abs(command) < self._least, 0, command))
        velocity = np.array(Velocity.of(robot))
        velocity = velocity * (1 - self._follows) + self._queue.pop(0) * self._follows
        return advance(robot, Velocity(*velocity.tolist()), self._period)


def walker(x, y, vx=0.0, vy=0.0, stops_at=math.inf):
    return lambda t: (x + vx * min(t, stops_at), y + vy * min(t, stops_at))


def moved(robot, linear, angular, dt=PERIOD):
    return advance(robot, Velocity(linear, 0.0, angular), dt)


def travel(
    planner, *people, start=ORIGIN, seconds=30.0, noise=0.03, begin=0.0, base=None, odometry=None
):
    """`odometry` turns the true state into the one that the planner is told."""
    random, trip = np.random.default_rng(0), Trip([start], [], [])
    config = planner.config
    base = base or Base(period=config.control_period)
    for t in np.arange(0, seconds, config.control_period):
        robot, places = trip.end, [person(t) for person in people]
        seen = [Person(str(k), *(p + random.normal(0, noise, 2))) for k, p in enumerate(places)]
        decision = planner.step(begin + t, odometry(robot) if odometry else robot, seen)
        gaps = distance_from(footprint_of(config), robot, np.array([complex(*p) for p in places]))
        trip.gaps.append(gaps.min(initial=math.inf) - config.person_radius)
        trip.decisions.append(decision)
        trip.robots.append(base.move(robot, (decision.linear, decision.lateral, decision.angular)))
        if decision.status == "arrived":
            break
    return trip
