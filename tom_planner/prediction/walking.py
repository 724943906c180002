"""Where a person goes who ignores the robot: straight on, bent around walls and through doors."""

import numpy as np

from tom_planner.maps.floor import Floor
from tom_planner.plane import along, as_xy, unit
from tom_planner.types import Array

STANDING_SPEED = 0.25  # m/s; a tracker's noise alone gives nearly this

_STRIDE = 0.7  # m between choices of direction
_MOST_STRIDES = 9  # after which they go straight on
_BRUSH = 0.2  # m; people pass no closer to a wall than this
_RAY = np.arange(1, 11) * 0.28
_TURNS = np.array([0.0, 0.06, 0.13, 0.22, 0.33, 0.47, 0.65, 0.85, 1.1, 1.4])
_TURNS = np.concatenate([_TURNS, -_TURNS[1:]])
_TURN_COST = 2.2  # m of free way that a turn of one radian must buy


def walking_paths(
    floor: Floor, positions: Array, velocities: Array, times: Array
) -> tuple[Array, Array]:
    """Positions [person, time] of people who keep their speed, and of those who keep their heading.

    The first turn at a wall, and the second halt there.
    """
    turning = positions[:, None] + velocities[:, None] * times
    if not len(positions):
        return turning, turning
    speeds = np.abs(velocities)
    clearance = floor.clearance(as_xy(turning), 2 * _BRUSH)
    # Someone inside a wall shows that the map is wrong there, so it cannot steer them.
    hits = (clearance < np.minimum(_BRUSH, clearance[:, :1] - 0.05)) & (clearance[:, :1] > 0)
    bent = hits.any(axis=1) & (speeds > STANDING_SPEED)
    if not bent.any():
        return turning, turning
    last = np.where(bent, hits.argmax(axis=1) - 1, len(times))
    halting = np.take_along_axis(turning, np.minimum(np.arange(len(times)), last[:, None]), axis=1)
    strides = speeds[bent, None] * times / _STRIDE
    count = int(min(strides.max(), _MOST_STRIDES)) + 1
    turning[bent] = along(_steer(floor, positions[bent], unit(velocities[bent]), count), strides)
    # Whoever would only brush a doorpost slides past it.
    return turning, np.where(clearance.min(axis=1, keepdims=True) < 0, halting, turning)


def _steer(floor: Floor, positions: Array, headings: Array, strides: int) -> Array:
    """At each stride take the direction with the longest free way for the least turn."""
    line = [positions]
    fan = np.exp(1j * _TURNS)
    people = np.arange(len(positions))
    for _ in range(strides):
        directions = headings[:, None] * fan
        rays = line[-1][:, None, None] + directions[..., None] * _RAY
        clear = floor.clearance(as_xy(rays), 2 * _BRUSH) > _BRUSH * np.minimum(_RAY / 0.8, 1)
        free_way = np.logical_and.accumulate(clear, axis=2).sum(axis=2) * _RAY[0]
        best = np.argmax(free_way - _TURN_COST * np.abs(_TURNS), axis=1)
        headings = directions[people, best]
        line.append(line[-1] + headings * np.clip(free_way[people, best], 0.01, _STRIDE))
    return np.stack(line, axis=1)
