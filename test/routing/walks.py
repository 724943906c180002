"""A robot that is put down a little further along its reference at every step."""

import math
from dataclasses import dataclass, field

import numpy as np
from maps.floor_plans import scan

from tom_planner import PlannerConfig, RobotState
from tom_planner.control.footprint import footprint_of
from tom_planner.maps.floor import Floor
from tom_planner.plane import as_xy
from tom_planner.routing.router import Router

NO_DISCS = np.empty((0, 3))
LONG = {"footprint": "[[0.45, 0.275], [0.45, -0.275], [-0.45, -0.275], [-0.45, 0.275]]"}
OFF_CENTRE = {"footprint": "[[0.85, 0.25], [0.85, -0.25], [-0.1, -0.25], [-0.1, 0.25]]"}
OMNI = {"motion_model": "omni", "max_lateral_speed": 0.5}
CAR = {"motion_model": "ackermann", "min_turning_radius": 0.8}


@dataclass
class Walk:
    robots: list
    references: list = field(default_factory=list)
    has_ended: bool = False

    @property
    def points(self):
        return np.array([complex(robot.x, robot.y) for robot in self.robots])

    @property
    def places(self):
        return as_xy(self.points)

    @property
    def yaws(self):
        return np.array([robot.yaw for robot in self.robots])

    @property
    def length(self):
        return abs(np.diff(self.points)).sum()

    def least_gap(self, map, **config):
        footprint = footprint_of(PlannerConfig(**config))
        return footprint.wall_gaps(Floor(map), self.points, np.exp(1j * self.yaws), 1.0).min()


def router_on(map, **config):
    return Router(map if isinstance(map, Floor) else Floor(map), PlannerConfig(**config))


def planned(router, start, discs=NO_DISCS, t=0.0):
    """The router, once it has stopped planning for a robot that stands still."""
    robot = RobotState(*start, *[0.0] * (3 - len(start)))
    for tick in range(2000):
        router.advance(t + tick / 10, robot, np.array(discs, float).reshape(-1, 3))
        if router.state != "planning":
            break
    return router


def to_goal(map, start, goal, **config):
    router = router_on(map, **config)
    router.set_goal(*goal)
    return planned(router, start)


def scanning(floor, world):
    return lambda t, robot: floor.set_obstacles(scan(Floor(world), np.array([robot.x, robot.y])))


def walk(router, start, ticks=500, before=None, discs=lambda t: [], t=0.0):
    """0.1 m or 0.1 rad a step, but not while it is blocked."""
    result = Walk([RobotState(*start, *[0.0] * (3 - len(start)))])
    for now in t + np.arange(ticks) / 10:
        robot = result.robots[-1]
        if before:
            before(now, robot)
        router.advance(now, robot, np.array(discs(now), float).reshape(-1, 3))
        if router.state == "unreachable":
            break
        if router.state != "ready" or router.blocked:
            continue
        reference = router.reference(robot, 4.0)
        result.references.append(reference)
        point, yaw = reference.points[:2][-1], reference.yaws[:2][-1]
        if len(reference.points) == 1:
            turn = math.remainder(yaw - robot.yaw, math.tau)
            yaw = robot.yaw + min(max(turn, -0.1), 0.1)
        move = point - complex(robot.x, robot.y)
        point += move * (min(0.12 / (abs(move) + 1e-9), 1) - 1)
        speed = 10 * abs(move) * (-1 if reference.reverse else 1)
        result.robots.append(RobotState(point.real, point.imag, yaw, speed))
        if reference.stops and not reference.beyond and abs(point - reference.points[-1]) < 1e-6:
            result.has_ended = len(reference.points) > 1 or abs(turn) <= 0.1
            if result.has_ended:
                break
    return result
