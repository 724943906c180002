"""How far a lane may lie beside each point of the course, before it is too near a wall.

Lanes are cut to this, so that any wide lane runs just along the wall.
"""

import numpy as np

from tom_planner._native import kernel
from tom_planner.control.course import ANY_LANE, LEFT, TANGENT_X, TANGENT_Y
from tom_planner.maps.floor import Floor
from tom_planner.plane import as_xy
from tom_planner.types import Array

_OFFSETS = np.arange(1, 11)[:, None] / 4  # m at which the floor is probed
_ACROSS = 1j * np.array([_OFFSETS, -_OFFSETS])
_LOOK_AHEAD = 1, 2  # points; a lane narrows by their sum before the room does


def narrow_lanes(floor: Floor, points: Array, table: Array, clearance: float) -> None:
    """Cut the lanes of a course's table, for a centre that keeps `clearance` from walls."""
    probes = np.empty((2, len(_OFFSETS), len(points)), complex)
    _probe_lanes(points, table, probes)
    _cut_lanes(floor.clearance(as_xy(probes)), clearance, table)


@kernel("c16[points]", "f4[11, points]", "out c16[2, 10, points]")
def _probe_lanes(points: Array, table: Array, probes: Array) -> None:
    probes[:] = points + (table[TANGENT_X] + 1j * table[TANGENT_Y]) * _ACROSS


@kernel("f4[2, 10, points]", "double", "out f4[11, points]")
def _cut_lanes(found: Array, clearance: float, table: Array) -> None:
    spare, lanes = found - clearance, table[LEFT:]
    lanes[:] = np.maximum(np.where(spare < 0, spare + _OFFSETS, ANY_LANE).min(axis=1), 0)
    for shift in _LOOK_AHEAD:
        lanes[:, :-shift] = np.minimum(lanes[:, :-shift], lanes[:, shift:])
