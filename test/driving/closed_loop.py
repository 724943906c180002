"""The planner on an ideal base, among people whose paths are given."""

import math
from dataclasses import dataclass

import numpy as np

from tom_planner import Person, RobotState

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


def walker(x, y, vx=0.0, vy=0.0):
    return lambda t: (x + vx * t, y + vy * t)


def moved(robot, linear, angular, dt=PERIOD):
    yaw = robot.yaw + angular * dt / 2
    x, y = robot.x + linear * dt * math.cos(yaw), robot.y + linear * dt * math.sin(yaw)
    return RobotState(x, y, robot.yaw + angular * dt, linear, angular)


def travel(planner, *people, start=ORIGIN, seconds=30.0, noise=0.03, begin=0.0):
    random, trip = np.random.default_rng(0), Trip([start], [], [])
    config = planner.config
    for t in np.arange(0, seconds, config.control_period):
        robot, places = trip.end, [person(t) for person in people]
        seen = [Person(str(k), *(p + random.normal(0, noise, 2))) for k, p in enumerate(places)]
        decision = planner.step(begin + t, robot, seen)
        nearest = min((math.dist((robot.x, robot.y), place) for place in places), default=math.inf)
        trip.gaps.append(nearest - config.robot_radius - config.person_radius)
        trip.decisions.append(decision)
        trip.robots.append(moved(robot, decision.linear, decision.angular, config.control_period))
        if decision.status == "arrived":
            break
    return trip
