"""How long a track lives unseen: briefly where it should be in view, and longer where it cannot.

A view is (x, y, yaw, half its angle, range). One with no range hides nothing.
"""

import cmath

import numpy as np

from tom_planner._native.grids import wall_between
from tom_planner.tracking.motion_filter import MotionFilters
from tom_planner.types import Array

CONFIRMING_HITS = 3
View = tuple[float, float, float, float, float]

COAST = 1.0  # s that a track lives on while missed in plain view; half of it if never confirmed
HIDDEN_WALKING, HIDDEN_STANDING = 3.0, 8.0  # s that it lives on while hidden
LONGEST_UNSEEN = 20.0  # s that the laser alone may keep it
STANDING_SPEED = 0.3  # m/s
SHADOW = 0.35  # m to either side of the line of sight, within which one person hides another
LASER_NOISE = 0.08  # m: legs swing about the body's centre
OLDEST_TOUCH = 0.6  # s


def coast(tracks: Array, grid: tuple[Array, Array], view: View, now: float, dt: float) -> None:
    """Count the time for which tracks are missed, and let the laser place the hidden ones."""
    filters, missed = MotionFilters(tracks), tracks["is_measured"] == 0
    expected, hidden = filters.blend(), np.zeros(len(tracks), bool)
    for row in np.flatnonzero(missed & (tracks["hits"] >= CONFIRMING_HITS) & (view[4] > 0)):
        place = expected["position"][row]
        # A track that has coasted through a wall is hidden for a false reason.
        if not wall_between(*grid, tracks["seen"][row], place):
            hidden[row] = _is_hidden(place, tracks["seen"][~missed], grid, view)
    tracks["missed_for"] += dt * (missed & ~hidden)
    touched = hidden & (abs(now - tracks["touched_at"]) < OLDEST_TOUCH)
    since = np.where(touched, now - tracks["touched_at"], 0)
    filters.see_positions(touched, tracks["touched"] + since * expected["velocity"], LASER_NOISE**2)
    tracks["held_at"][touched], tracks["touched_at"][touched] = now, -np.inf


def is_lost(tracks: Array, period: float, now: float) -> Array:
    life = (max(COAST, 5 * period) + 1e-3) * np.where(tracks["hits"] >= CONFIRMING_HITS, 1, 0.5)
    hidden_life = np.where(abs(tracks["usual"]) < STANDING_SPEED, HIDDEN_STANDING, HIDDEN_WALKING)
    is_forgotten = now - tracks["seen_at"] >= LONGEST_UNSEEN
    return (tracks["missed_for"] >= life) | (now - tracks["held_at"] >= hidden_life) | is_forgotten


def _is_hidden(place: complex, others: Array, grid: tuple[Array, Array], view: View) -> bool:
    x, y, yaw, half_angle, farthest = view
    eye = complex(x, y)
    away, bearing = cmath.polar((place - eye) * cmath.rect(1, -yaw))
    others = (others - eye) * cmath.rect(1, -yaw - bearing)
    shade = (others.real > 0) & (others.real < away - SHADOW) & (abs(others.imag) < SHADOW)
    is_outside = away > farthest or abs(bearing) > half_angle
    return bool(is_outside or shade.any()) or wall_between(*grid, eye, place)
