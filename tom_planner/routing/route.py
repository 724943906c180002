"""A route as a chain of poses, and the robot's progress along it. Points are complex numbers."""

import math
from bisect import bisect_right
from enum import IntEnum

import numpy as np

from tom_planner._native.polyline import line_directions, measure_line, project_on_line, sample_line
from tom_planner.control.reference import SPACING
from tom_planner.plane import wrap
from tom_planner.types import Array, RobotState

LONGEST_SPIN = math.pi / 2  # rad in one leg, so that the short way round is the right one

_AT_STOP = 0.02  # m before the end of a leg, from which the next one is due
_AT_REST = 0.12, 0.3  # the same, and the most as a share of the leg, for a robot that has stopped
_STILL = 0.02  # m/s
_FACING = 0.06, 0.3  # rad from the end of a spin: the last of several, and the others
_WINDOW = 0.4, 2.5  # m ahead in which the robot is looked for, and m more for each m that it is off
_POSES_IN_SPIN = 12
_SPIN_RADIUS = 0.3  # m of progress for each radian of a spin


class Gear(IntEnum):
    """The robot stops wherever this changes."""

    FORWARD = 0
    REVERSE = 1
    SPIN = 2
    LEFT = 3
    RIGHT = 4


class Route:
    """Poses at most about `SPACING` apart, each with the gear that leads to it.

    A leg runs from one stop to the next. The robot is looked for only on its own leg and near its
    last place, which is what tells the laps, rows and crossings of a route apart.
    """

    def __init__(self, points: Array, yaws: Array, gears: Array, beyond: float = 0.0) -> None:
        self.points, self.gears = np.ascontiguousarray(points, complex), gears
        self.yaws = np.ascontiguousarray(yaws, float)
        self.beyond = beyond  # m from the last pose to the goal, not laid out yet
        self.along, self._found = np.empty(len(points)), np.empty(2)
        measure_line(self.points, self.along)
        self._stops = [0, len(points) - 1]
        if np.count_nonzero(gears):
            stops = (gears[1:-1] != gears[2:]) | (gears[1:-1] == Gear.SPIN)
            self._stops[1:1] = (stops.nonzero()[0] + 1).tolist()
        self.offset = 0.0  # m from the robot to its place on the route
        self.skip_to(0)

    @classmethod
    def through(cls, points: Array, beyond: float = 0.0) -> "Route":
        """Forwards all the way."""
        return cls(points, tangents(points), np.zeros(len(points), np.int8), beyond)

    @property
    def remaining(self) -> float:
        return self.along.item(-1) - self.passed + self.beyond

    def index_at(self, metres: float) -> int:
        """The first pose that lies so far along the route, or else the last of all."""
        return min(int(self.along.searchsorted(metres)), len(self.along) - 1)

    def next(self, length: float) -> slice:
        """The poses from the robot's own to that many metres on."""
        return slice(self.index, max(self.index_at(self.passed + length), self.index) + 1)

    def skip_to(self, index: int) -> None:
        self.index, self.passed = index, float(self.along[index])  # the pose last passed, and m
        self._leg = min(bisect_right(self._stops, index), len(self._stops) - 1) - 1
        self.leg_end: int = self._stops[self._leg + 1]
        self.gear, self.is_on_last_leg = (
            int(self.gears[self.leg_end]),
            self._leg == len(self._stops) - 2,
        )

    def progress(self, robot: RobotState) -> float:
        """A measure in metres that grows along the route, in its spins too."""
        error = abs(math.remainder(self.yaws[self.leg_end] - robot.yaw, math.tau))
        spun = self._leg * math.pi - (error if self.gear == Gear.SPIN else 0.0)
        return self.passed + _SPIN_RADIUS * spun

    def advance(self, robot: RobotState) -> int:
        """Find the robot on its leg, and go on once that is done. Says by how many legs."""
        before = self._leg
        self._project(complex(robot.x, robot.y))
        while not self.is_on_last_leg and self._is_leg_done(robot):
            self.skip_to(self.leg_end)
            self._project(complex(robot.x, robot.y))
        return self._leg - before

    def ahead(self, length: float) -> tuple[Array, Array, float]:
        """Points and yaws over the next `length` metres of the leg, and how far they reach."""
        end = self.leg_end
        if self.gear == Gear.SPIN:
            return self.points[end : end + 1], self.yaws[end : end + 1], 0.0
        passed, part = self.passed, slice(self.index, end + 1)
        reach = min(length, self.along.item(end) - passed)
        count = math.ceil(reach / SPACING - 1e-6) + 1
        points, yaws = np.empty(count, complex), np.empty(count)
        line = self.points[part], self.yaws[part], self.along[part]
        sample_line(*line, (passed, SPACING, passed + reach), points, yaws)
        return points, yaws, reach

    def swept(self, part: slice) -> tuple[Array, Array, Array]:
        """The points, yaws and indices of some poses, with enough between to show each spin."""
        index, yaws = np.arange(part.start, part.stop), self.yaws[part]
        if len(self._stops) > 2 or self.gears[-1] == Gear.SPIN:
            counts = np.where(self.gears[part] == Gear.SPIN, _POSES_IN_SPIN, 1)
            counts[0] = 1
            marks = part.start - 1 + (1 / counts).repeat(counts).cumsum()
            index, yaws = index.repeat(counts), np.interp(marks, index, yaws)
        return self.points[index], yaws, index

    def _is_leg_done(self, robot: RobotState) -> bool:
        end = self.leg_end
        if self.gear == Gear.SPIN:
            left = math.remainder(self.yaws[end] - robot.yaw, math.tau)
            sense = math.copysign(1, self.yaws[end] - self.yaws[end - 1])
            return -0.5 < left * sense < _FACING[int(self.gears[end + 1] == Gear.SPIN)]
        left, length = (
            self.along[end] - self.passed,
            self.along[end] - self.along[self._stops[self._leg]],
        )
        is_at_rest = math.hypot(robot.linear, robot.lateral) < _STILL
        return bool(left <= max(_AT_STOP, is_at_rest * min(_AT_REST[0], _AT_REST[1] * length)))

    def _project(self, place: complex) -> None:
        start, end = self._stops[self._leg], self.leg_end
        self.offset = away = abs(place - self.points.item(self.index))
        if self.gear == Gear.SPIN or start == end:
            return
        window = self.passed - away, self.passed + _WINDOW[0] + _WINDOW[1] * away
        line, indices = (self.points, self.along), (start, self.index, end)
        self.index = project_on_line(*line, place, window, indices, self._found)
        self.offset, self.passed = self._found.tolist()


def tangents(points: Array, span: int = 1) -> Array:
    """The direction of a line at each point, from `span` points to either side, with no jumps."""
    yaws = np.empty(len(points))
    line_directions(np.ascontiguousarray(points, complex), span, yaws)
    return yaws


def unwrapped(yaws: Array) -> Array:
    """As `np.unwrap`, in a third of the time."""
    steps = yaws.copy()
    steps[1:] = wrap(yaws[1:] - yaws[:-1])
    return steps.cumsum()


def spin(start: float, turn: float) -> Array:
    """The yaws at which the legs of a turn on the spot end."""
    count = math.ceil(abs(turn) / LONGEST_SPIN - 1e-9)
    return start + turn * np.arange(1, count + 1) / max(count, 1)
