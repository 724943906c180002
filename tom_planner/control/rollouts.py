"""Motions that the robot can really make.

A plan holds, for each step, a speed and a heading relative to the way to the goal. So even a crude
plan follows corridors and finds doors, and a few hundred samples are enough.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tom_planner import _native
from tom_planner.config import PlannerConfig
from tom_planner.plane import as_xy, wrap
from tom_planner.prediction.pace import STEPS, Pace
from tom_planner.routing.global_planner import GlobalPlanner
from tom_planner.types import Array, RobotState

SPEED, OFFSET = 0, 1  # the first axis of plans[2, step, sample]

_STEERING = 2.1  # 1/s
_BRAKING_SHARE = 0.95
_OVERSHOOT = 0.8  # of the goal's tolerance, so that the robot does not creep into it
_LOOKS = (0, 1, 3, 5, 7, 9, 12, 15, STEPS)  # the steps at which the way is looked up again


@dataclass(frozen=True)
class Rollouts:
    """Arrays are [time, sample], starting with the present."""

    points: Array
    yaws: Array
    speeds: Array
    turn_rates: Array
    commands: Array  # [2, sample]: the speed and turn rate to send now


@dataclass(frozen=True)
class Motions:
    """Rollouts as the costs of people need them: in single precision, from the robot."""

    origin: complex
    xy: Array  # [xy, time, sample]
    under_way: Array  # [step, sample]: 1 until the goal is reached, then 0

    @classmethod
    def of(cls, points: Array, under_way: Array) -> "Motions":
        offsets = points - points[0, 0]
        return cls(points[0, 0], np.array([offsets.real, offsets.imag], np.float32), under_way)

    def ends(self) -> Array:
        return (self.xy[0, -1] + 1j * self.xy[1, -1]).astype(complex) + self.origin


class _Limits(NamedTuple):
    step: float
    max_speed: float
    max_turn_rate: float
    max_accel: float
    max_turn_accel: float
    steering: float
    braking: float
    overshoot: float
    goal_x: float
    goal_y: float


def roll_out(
    plans: Array,
    robot: RobotState,
    global_planner: GlobalPlanner,
    config: PlannerConfig,
    period: float,
) -> Rollouts:
    """Follow each plan within the limits. `period` is the time until the next command."""
    plans, samples = np.ascontiguousarray(plans, np.float32), plans.shape[2]
    limits = _limits(config, global_planner.goal or (robot.x, robot.y))
    points = np.empty((STEPS + 1, samples), complex)
    motion = np.empty((3, STEPS + 1, samples), np.float32)
    points[0] = complex(robot.x, robot.y)
    motion[:, 0] = [[math.remainder(robot.yaw, math.tau)], [robot.linear], [robot.angular]]
    way, wanted, terms = np.empty(samples, np.float32), np.empty((2, samples)), np.array(limits)
    library, pointers = (
        _native.library(),
        _native.addresses(terms, plans, way, points, motion, wanted),
    )
    for first, last in pairwise(_LOOKS):
        stride = points[first] - points[max(first - 1, 0)]
        way[:] = global_planner.heading(as_xy(points[first] + stride * ((last - first - 1) / 2)))
        if library is None:
            _roll_in_numpy(range(first, last), limits, plans, way, points, motion, wanted)
        else:
            library.roll_steps(first, last, STEPS, samples, *pointers)
    return Rollouts(
        points, motion[0], motion[1], motion[2], reachable(wanted, robot, config, period)
    )


def reachable(wanted: Array, robot: RobotState, config: PlannerConfig, period: float) -> Array:
    """The commands [2, ...] nearest to the wanted ones that the limits allow next."""
    most = np.array([[config.max_accel], [config.max_turn_accel]]) * period
    now = np.array([[robot.linear], [robot.angular]])
    low = np.maximum(now - most, [[-config.max_reverse_speed], [-config.max_turn_rate]])
    high = np.minimum(now + most, [[config.max_speed], [config.max_turn_rate]])
    return np.minimum(np.maximum(wanted, low), high)


def _limits(config: PlannerConfig, goal: tuple[float, float]) -> _Limits:
    step = Pace.of(config).step
    # With sharper steering, a turn could not be ended on the heading wanted.
    steering = min(_STEERING, 0.7 / step, 1.5 * config.max_turn_accel / config.max_turn_rate)
    rates = config.max_speed, config.max_turn_rate, config.max_accel, config.max_turn_accel
    stopping = 2 * _BRAKING_SHARE * config.max_accel, _OVERSHOOT * config.goal_tolerance
    return _Limits(step, *rates, steering, *stopping, *goal)


def _roll_in_numpy(
    steps: range, c: _Limits, plans: Array, way: Array, points: Array, motion: Array, wanted: Array
) -> None:
    for step in steps:
        yaw, speed, rate = motion[:, step]
        error = wrap(way + plans[OFFSET, step] - yaw)
        wanted_rate = _within(c.steering * error, c.max_turn_rate)
        to_goal = np.abs(points[step] - complex(c.goal_x, c.goal_y))
        # It slows down while it faces far from where it wants to go.
        pace = np.minimum(plans[SPEED, step], np.maximum(0.25 + 1.2 * np.cos(error), 0))
        wanted_speed = np.minimum(pace * c.max_speed, np.sqrt(c.braking * (to_goal + c.overshoot)))
        if step == 0:
            wanted[:] = wanted_speed, wanted_rate
        next_speed = speed + _within(wanted_speed - speed, c.max_accel * c.step)
        next_rate = rate + _within(wanted_rate - rate, c.max_turn_accel * c.step)
        # A command holds from the start of its period, so the later speed weighs more.
        turn = c.step * (0.25 * rate + 0.75 * next_rate)
        stride = c.step * (0.25 * speed + 0.75 * next_speed)
        motion[:, step + 1] = yaw + turn, next_speed, next_rate
        points[step + 1] = points[step] + stride * np.exp(1j * (yaw + turn / 2))


def _within(values: Array, limit: float) -> Array:
    return np.minimum(np.maximum(values, -limit), limit)
