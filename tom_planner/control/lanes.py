"""How far a lane may lie beside each point of the course, before it is too near a wall.

Lanes are cut to this, so that any wide lane runs just along the wall.
"""

import numpy as np

from tom_planner.maps.floor import Floor
from tom_planner.plane import as_xy
from tom_planner.types import Array

ANY_LANE = 9.0  # m

_OFFSETS = np.arange(1, 6)[:, None] / 4  # m at which the floor is probed
_ACROSS = 1j * np.array([_OFFSETS, -_OFFSETS])
_LOOK_AHEAD = 1, 2, 3  # points; a lane narrows by their sum before the room does


def widest_lanes(floor: Floor, points: Array, tangents: Array, clearance: float) -> Array:
    """[(left, right), point], for a centre that keeps `clearance` from walls."""
    spare = floor.clearance(as_xy(points + tangents * _ACROSS)) - clearance
    lanes = np.maximum(np.where(spare < 0, spare + _OFFSETS, ANY_LANE).min(axis=1), 0)
    for shift in _LOOK_AHEAD:
        lanes[:, :-shift] = np.minimum(lanes[:, :-shift], lanes[:, shift:])
    return lanes
