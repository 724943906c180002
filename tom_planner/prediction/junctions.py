"""Where the walls let a walker turn off: doors beside their way, and corners."""

from dataclasses import dataclass

import numpy as np

from tom_planner.maps.floor import Floor
from tom_planner.plane import as_xy
from tom_planner.types import Array

_SPACING = 0.2  # m
_ALONG = np.arange(-12, 20) * _SPACING
_ASIDE = np.array([[1j], [-1j]]) * np.arange(1, 6) * 0.33
_BRUSH = 0.2  # m
_DOOR = 0.3, 1.5  # m of free way for a walker's centre
_WALL = 5  # samples beside a wall that is more than a doorpost
_TURNING = -1.4, 0.5  # m from the walker within which a wall's end explains a turn


@dataclass(frozen=True)
class Junctions:
    turn_offs: list[Array]  # paths through the next door on each side
    at_opening: bool  # a wall beside the walker has just ended


def junctions(floor: Floor, position: complex, velocity: complex, times: Array) -> Junctions:
    heading, walked = velocity / abs(velocity), abs(velocity) * times
    rays = position + heading * (_ALONG[:, None] + _ASIDE[:, None])
    is_open = floor.wall_clearance(as_xy(rays)).min(axis=2) > _BRUSH
    turn_offs, at_opening = [], False
    for side, free in zip((1j, -1j), is_open, strict=True):
        edges = [0, *(np.flatnonzero(free[1:] != free[:-1]) + 1).tolist(), len(free)]
        for before, start, end in zip(edges, edges[1:], edges[2:], strict=False):
            if not free[start]:
                continue
            at_opening |= start - before >= _WALL and _TURNING[0] < _ALONG[start] < _TURNING[1]
            middle = (_ALONG[start] + _ALONG[end - 1]) / 2
            is_door = end < len(free) and _DOOR[0] < (end - start) * _SPACING < _DOOR[1]
            if is_door and middle > -_SPACING:
                on = np.minimum(walked, max(middle, 0))
                turn_offs.append(position + heading * (on + side * (walked - on)))
                break
    return Junctions(turn_offs, bool(at_opening))
