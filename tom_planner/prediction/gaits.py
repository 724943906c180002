"""How each person will walk on: back towards their usual velocity, and faster if just setting off.

`python -m benchmarks.gaits` measures the shares here against recorded people.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tom_planner._native import kernel
from tom_planner.prediction.walking import STANDING_SPEED
from tom_planner.tracking.track import Track
from tom_planner.types import Array

_MEMORY = 2.5  # s over which the usual velocity is a mean
_SETTLED = 0.5  # s after which a new track's velocity means something
_STRAYING = 0.35  # m/s; a larger change is meant, and lasts
_MEANT_MEMORY = 0.3  # s, for such a change
_LASTING = 0.8  # share of a stray that is left, on average, over the next seconds
_WALKING = 0.6  # m/s
_KNOWN = 0.3  # m/s of doubt, above which a track's velocity shows no walk
_HALTED = 0.5  # share of their walking speed, below which someone has halted
_RECENT = 0.3  # s over which the recent speed is a mean
_BRISK_START = 1.0  # m/s² from which someone is surely setting off
_USUAL_PACE, _SETTING_OFF = 1.0, 0.7  # m/s, and the share of the way to it that they then gain
_FIELDS = 9  # a gait's three velocities and two numbers, and the track's key


class Gait(NamedTuple):
    expected: complex  # the velocity that they will keep, on average
    usual: complex
    walk: complex = 0j  # the velocity of their last walk
    halted: float = 0.0  # s since they broke that off
    recent: float = 0.0  # m/s


class Gaits:
    """The gait of each of the last update's tracks, by its index."""

    def __init__(self) -> None:
        self._table = np.empty((0, _FIELDS))

    def __getitem__(self, index: int) -> Gait:
        return _gait_in(self._table[index].tolist())

    def turn(self, turn: complex) -> None:
        """Change frames: a velocity v becomes turn * v."""
        self._table[:, :6] = (self._table[:, :6].copy().view(complex) * turn).view(float)

    def update(self, dt: float, tracks: Sequence[Track]) -> None:
        keys, ages = [track.key for track in tracks], [track.age for track in tracks]
        before, self._table = self._table, np.empty((len(tracks), _FIELDS))
        doubts, velocities = [t.velocity_std for t in tracks], [t.velocity for t in tracks]
        _follow_gaits(before, keys, ages, doubts, velocities, dt, self._table)


@kernel("f8[old, 9]", *["f8(people)"] * 3, "f8(people, 2)", "double", "out f8[people, 9]")
def _follow_gaits(
    before: Array,
    keys: list[int],
    ages: list[float],
    doubts: list[float],
    velocities: list[complex],
    dt: float,
    after: Array,
) -> None:
    gaits = {row[-1]: _gait_in(row) for row in before.tolist()}
    for row, key, age, doubt, velocity in zip(after, keys, ages, doubts, velocities, strict=True):
        gait = _next(gaits.get(key), velocity, age, doubt, dt)
        row[:] = *np.array(gait[:3], complex).view(float), *gait[3:], key


def _gait_in(row: list[float]) -> Gait:
    return Gait(
        complex(row[0], row[1]), complex(row[2], row[3]), complex(row[4], row[5]), *row[6:8]
    )


def _next(gait: Gait | None, velocity: complex, age: float, doubt: float, dt: float) -> Gait:
    if gait is None or age <= _SETTLED:
        return Gait(velocity, velocity, recent=abs(velocity))
    _, usual, walk, halted, recent = gait
    stray, forgets = velocity - usual, dt / _MEMORY
    meant = -math.expm1(-((abs(stray) / _STRAYING) ** 4))
    expected = usual + (meant + (1 - meant) * _LASTING) * stray
    expected += _setting_off(abs(velocity), recent) * velocity
    recent += min(dt / _RECENT, 1) * (abs(velocity) - recent)
    follows = max(dt / (age - _SETTLED + dt), forgets) + meant * dt / _MEANT_MEMORY
    usual += min(follows, 1) * stray
    if abs(velocity) < max(_HALTED * abs(walk), STANDING_SPEED):
        halted += dt
    elif abs(usual) > _WALKING and doubt < _KNOWN:
        walk, halted = walk + (1 if abs(usual) > abs(walk) else forgets) * (usual - walk), 0.0
    return Gait(expected, usual, walk, halted, recent)


def _setting_off(speed: float, recent: float) -> float:
    """How much faster than now they will walk, as a share. A low speed may be all noise."""
    rising = min(max((speed - recent) / (_RECENT * _BRISK_START), 0), 1)
    sure = min(max(speed / STANDING_SPEED - 1, 0), 1)
    return _SETTING_OFF * rising * sure * max(_USUAL_PACE - speed, 0) / (speed + 1e-9)
