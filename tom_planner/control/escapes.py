"""Emergency manoeuvres: turn as hard as possible, drive or back off, and stop."""

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.types import Array, RobotState

_TURNS = np.array([0.0, 0.25, 0.5, 0.8, 1.2, 1.6, 2.3])  # rad
# The share of top speed (below 0, of top reverse speed), and the time for which it is wanted.
_DRIVES = np.array([(0, 0), (-1, 9), (0.5, 0.8), (0.5, 1.6), (1, 0.5), (1, 1.0), (1, 1.8), (1, 9)])
_TURN = np.repeat(np.concatenate([_TURNS, -_TURNS[1:]]), len(_DRIVES))
_PACE, _DRIVE_TIME = np.tile(_DRIVES, (2 * len(_TURNS) - 1, 1)).T


def escapes(robot: RobotState, times: Array, config: PlannerConfig) -> tuple[Array, Array]:
    """Points [time, escape] at evenly spaced `times` from 0, and first aims [2, escape]."""
    dt, middles = times[1], (times[1:, None] + times[:-1, None]) / 2
    accel, turn_accel = config.max_accel, config.max_turn_accel
    aim = _PACE * np.where(_PACE < 0, config.max_reverse_speed, config.max_speed)
    stop_at = _DRIVE_TIME * times[-1] / 3
    speed = _ramp(robot.linear, aim, accel * np.minimum(middles, stop_at))
    speed = _ramp(speed, 0.0, accel * np.maximum(middles - stop_at, 0))
    rate_aim = np.sign(_TURN) * np.minimum(
        np.sqrt(turn_accel * np.abs(_TURN)), config.max_turn_rate
    )
    ease_at = np.abs(_TURN) / np.maximum(np.abs(rate_aim), 1e-9)
    rate = _ramp(robot.angular, rate_aim, turn_accel * np.minimum(middles, ease_at))
    turns = _ramp(rate, 0.0, turn_accel * np.maximum(middles - ease_at, 0)) * dt
    yaws = (robot.yaw + np.cumsum(turns, axis=0) - turns / 2).astype(np.float32)
    points = np.zeros((len(times), len(_TURN)), complex)
    points.real[1:] = np.cumsum(speed * dt * np.cos(yaws), axis=0)
    points.imag[1:] = np.cumsum(speed * dt * np.sin(yaws), axis=0)
    return points + complex(robot.x, robot.y), np.array([aim, rate_aim])


def _ramp(value: Array | float, aim: Array | float, most: Array) -> Array:
    return np.minimum(np.maximum(aim, value - most), value + most)
