"""What each rollout costs on an empty floor, in seconds."""

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.control.rollouts import Rollouts
from tom_planner.plane import as_xy, wrap
from tom_planner.prediction.pace import STEPS, Pace
from tom_planner.routing.global_planner import GlobalPlanner
from tom_planner.types import Array

WALL_MARGIN = 0.02  # m
_WALL_SPACE = 0.126  # m
_WALL_DISCOMFORT = 0.22  # for each second at a gap of zero
_WALL_HIT = 30.0
_ACCEL_COST, _TURN_COST = 0.026, 0.026  # for each second at the limit
_REVERSE_COST = 1.4  # for each metre
_STRAYING_COST, _ROUTE_SLACK = 25.0, 0.6  # s/m, and m
_RESTART, _TURNING = 0.59, 0.51  # shares of the time that speeding up and turning would take
# The rest of the way also counts at earlier steps, so that waiting comes last.
_CHECKED = np.array([STEPS // 2, STEPS - 4, STEPS])
_HASTE = np.array([0.17, 0.2, 1.0])


def travelling(rollouts: Rollouts, global_planner: GlobalPlanner, config: PlannerConfig) -> Array:
    """[step, sample]: 1 until the goal is reached, then 0."""
    to_goal = np.abs(rollouts.points - complex(*(global_planner.goal or (0, 0))))
    outside = to_goal - 0.8 * config.goal_tolerance
    share = outside[:-1] / np.maximum(outside[:-1] - np.minimum(outside[1:], 0), 1e-6)
    return np.minimum.accumulate(np.maximum(share, 0), axis=0).astype(np.float32)


def time_cost(
    rollouts: Rollouts, under_way: Array, global_planner: GlobalPlanner, config: PlannerConfig
) -> Array:
    """The time of arrival: that spent, and that which the rest of the way would take."""
    ends = as_xy(rollouts.points[_CHECKED])
    error = np.abs(wrap(global_planner.heading(ends) - rollouts.yaws[_CHECKED]))
    lacking = config.max_speed - rollouts.speeds[_CHECKED]
    rest = (
        np.maximum(global_planner.distance(ends) - 0.8 * config.goal_tolerance, 0)
        / config.max_speed
    )
    restart = lacking**2 / (2 * config.max_accel * config.max_speed)
    turn = error * np.minimum(error / 2, 0.75) / config.max_turn_rate
    rest += np.minimum(_RESTART * restart, rest) + _TURNING * turn * np.minimum(rest * 5, 1)
    rest *= under_way[_CHECKED - 1] >= 1
    return Pace.of(config).step * under_way.sum(axis=0) + _HASTE @ rest


def wall_cost(wall_gaps: Array, pose_doubt: float, config: PlannerConfig) -> Array:
    """`wall_gaps` is [time, sample]. A robot that starts too near may only move away."""
    margin = min(WALL_MARGIN, float(wall_gaps[0, 0]) - 1e-3)
    near = np.maximum(1 - (wall_gaps[1:] - pose_doubt) / _WALL_SPACE, 0)
    hit = np.logical_or.accumulate(wall_gaps[1:] < margin, axis=0)
    return Pace.of(config).step * (_WALL_DISCOMFORT * near * near + _WALL_HIT * hit).sum(axis=0)


def straying_cost(points: Array, route: Array) -> Array:
    """For leaving a route that was given: a short cut may lead where the robot must not go."""
    away = np.abs(points[STEPS // 3 :: STEPS // 3, :, None] - route).min(axis=2)
    return _STRAYING_COST * np.maximum(away - _ROUTE_SLACK, 0).mean(axis=0)


def effort_cost(rollouts: Rollouts, config: PlannerConfig) -> Array:
    dt = Pace.of(config).step
    accel = np.diff(rollouts.speeds, axis=0) / (config.max_accel * dt)
    turn = np.diff(rollouts.turn_rates, axis=0) / (config.max_turn_accel * dt)
    reverse = np.maximum(-rollouts.speeds[1:], 0)
    cost = _ACCEL_COST * accel * accel + _TURN_COST * turn * turn + _REVERSE_COST * reverse
    return dt * cost.sum(axis=0)
