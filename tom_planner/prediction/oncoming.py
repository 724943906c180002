"""Someone who comes along the robot's own way will often go on along it, round the same corners."""

import numpy as np

from tom_planner.plane import along, as_complex, as_xy, unit
from tom_planner.routing import polyline
from tom_planner.types import Array

_SPACING = 0.2  # m
_OWN_STRETCH = 1.5  # m from the robot, where the way only tells where it has stepped aside to
_BESIDE = 0.8  # m from the way
_ALIGNED = 0.7  # cosine of the angle to it
_MERGING = 3.0  # s in which they come most of the way on to it


def back_along(
    robot_path: Array, position: complex, velocity: complex, times: Array
) -> Array | None:
    """The walk [time] that retraces `robot_path`, if the person has joined it."""
    way = as_complex(polyline.resample(as_xy(robot_path[::-1]), _SPACING))
    way = way[np.abs(way - robot_path[0]) > _OWN_STRETCH]
    if len(way) < 2:
        return None
    nearest = int(np.abs(way[:-1] - position).argmin())
    heading = unit(way[nearest + 1] - way[nearest])
    offset = (position - way[nearest]) / heading
    if abs(offset) > _BESIDE or (velocity / heading).real < _ALIGNED * abs(velocity):
        return None
    path = along(way[None], nearest + (offset.real + abs(velocity) * times[None]) / _SPACING)[0]
    return path + (position - path[0]) * np.exp(-times / _MERGING)
