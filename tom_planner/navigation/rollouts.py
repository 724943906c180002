"""Motions that the robot can really make.

A plan holds, for each step, a speed and a heading relative to the way to the goal. So even a crude
plan follows corridors and finds doors, and a few hundred samples are enough.
"""

from dataclasses import dataclass

import numpy as np

from tom_planner.navigation.config import PlannerConfig
from tom_planner.navigation.pace import STEPS, Pace
from tom_planner.navigation.plane import as_xy, wrap
from tom_planner.navigation.values import Array, RobotState
from tom_planner.navigation.wayfinder import Wayfinder

SPEED, OFFSET = 0, 1  # the first axis of plans[2, step, sample]
_LEAD = 0.5
_STEERING = 3.0  # 1/s
_BRAKING_SHARE = 0.95
_OVERSHOOT = 0.2  # of the tolerance; braking lags, so the robot stops a little later still


@dataclass(frozen=True)
class Rollouts:
    """Arrays are [time, sample], starting with the present."""

    points: Array
    yaws: Array
    speeds: Array
    turn_rates: Array
    commands: Array  # [2, sample]: the speed and turn rate to send now

    def path(self, sample: int) -> Array:
        return self.points[:, sample]


def roll_out(
    plans: Array, robot: RobotState, wayfinder: Wayfinder, config: PlannerConfig, period: float
) -> Rollouts:
    """Follow each plan within the limits. `period` is the time until the next command."""
    dt, samples = Pace.of(config).step, plans.shape[2]
    points = np.empty((STEPS + 1, samples), complex)
    yaws, speeds, rates = np.empty((3, STEPS + 1, samples), np.float32)
    points[0], yaws[0] = complex(robot.x, robot.y), robot.yaw
    speeds[0], rates[0] = robot.linear, robot.angular
    goal = complex(*(wayfinder.goal or (robot.x, robot.y)))
    steering, braking = min(_STEERING, 0.7 / dt), 2 * _BRAKING_SHARE * config.max_accel
    # Faster than this, a turn could not be ended on the heading wanted.
    steering = min(steering, 1.5 * config.max_turn_accel / config.max_turn_rate)
    commands = np.empty((2, samples))
    for step in range(STEPS):
        point, yaw, speed, rate = points[step], yaws[step], speeds[step], rates[step]
        if step < 2 or step % 2:  # it changes slowly, and costs more than all the rest
            ahead = point + (point - points[step - 1]) * _LEAD if step else point
            way = wayfinder.heading(as_xy(ahead))
        error = wrap(way + plans[OFFSET, step] - yaw)
        wanted_rate = _within(steering * error, config.max_turn_rate)
        to_goal = np.abs(point - goal) + _OVERSHOOT * config.goal_tolerance
        limit = np.sqrt(braking * np.maximum(to_goal, 0.01))
        aligned = np.maximum(0.25 + 1.2 * np.cos(error), 0) * config.max_speed
        wanted_speed = np.minimum(plans[SPEED, step] * config.max_speed, np.minimum(limit, aligned))
        if step == 0:
            commands[0] = speed + _within(wanted_speed - speed, config.max_accel * period)
            commands[1] = rate + _within(wanted_rate - rate, config.max_turn_accel * period)
        speeds[step + 1] = speed + _within(wanted_speed - speed, config.max_accel * dt)
        rates[step + 1] = rate + _within(wanted_rate - rate, config.max_turn_accel * dt)
        # A command holds from the start of its period, so the later speed weighs more.
        turn = (0.25 * dt) * rate + (0.75 * dt) * rates[step + 1]
        stride = (0.25 * dt) * speed + (0.75 * dt) * speeds[step + 1]
        middle = yaw + 0.5 * turn
        yaws[step + 1] = yaw + turn
        points[step + 1].real = point.real + stride * np.cos(middle)
        points[step + 1].imag = point.imag + stride * np.sin(middle)
    return Rollouts(points, yaws, speeds, rates, commands)


def _within(values: Array, limit: float) -> Array:
    return np.minimum(np.maximum(values, -limit), limit)
