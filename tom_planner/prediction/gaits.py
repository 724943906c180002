"""How each person will walk on: people stray from their usual velocity, and come back to it."""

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
_LASTING = 0.45  # share of a stray that is left, on average, over the next seconds
_WALKING = 0.6  # m/s
_HALTED = 0.5  # share of their walking speed, below which someone has halted


class Gait(NamedTuple):
    expected: complex  # the velocity that they will keep, on average
    usual: complex
    walk: complex = 0j  # the velocity of their last walk
    halted: float = 0.0  # s since they broke that off


class Gaits:
    """The gait of each of the last update's tracks, by its index."""

    def __init__(self) -> None:
        self._table = np.empty((0, 4), complex)  # expected, usual, walk, and halted + i·key

    def __getitem__(self, index: int) -> Gait:
        expected, usual, walk, rest = self._table[index].tolist()
        return Gait(expected, usual, walk, rest.real)

    def turn(self, turn: complex) -> None:
        """Change frames: a velocity v becomes turn * v."""
        self._table[:, :3] *= turn

    def update(self, dt: float, tracks: Sequence[Track]) -> None:
        keys, ages = [track.key for track in tracks], [track.age for track in tracks]
        before, self._table = self._table, np.empty((len(tracks), 4), complex)
        _follow_gaits(before, keys, ages, [track.velocity for track in tracks], dt, self._table)


@kernel("c16[old, 4]", "f8(people)", "f8(people)", "f8(people, 2)", "double", "out c16[people, 4]")
def _follow_gaits(
    before: Array,
    keys: list[int],
    ages: list[float],
    velocities: list[complex],
    dt: float,
    after: Array,
) -> None:
    gaits = {row[3].imag: Gait(row[0], row[1], row[2], row[3].real) for row in before.tolist()}
    for row, key, age, velocity in zip(after, keys, ages, velocities, strict=True):
        gait = _next(gaits.get(key), velocity, age, dt)
        row[:] = *gait[:3], complex(gait.halted, key)


def _next(gait: Gait | None, velocity: complex, age: float, dt: float) -> Gait:
    if gait is None or age <= _SETTLED:
        return Gait(velocity, velocity)
    _, usual, walk, halted = gait
    stray, forgets = velocity - usual, dt / _MEMORY
    meant = -math.expm1(-((abs(stray) / _STRAYING) ** 4))
    expected = usual + (meant + (1 - meant) * _LASTING) * stray
    follows = max(dt / (age - _SETTLED + dt), forgets) + meant * dt / _MEANT_MEMORY
    usual += min(follows, 1) * stray
    if abs(velocity) < max(_HALTED * abs(walk), STANDING_SPEED):
        halted += dt
    elif abs(usual) > _WALKING:
        walk, halted = walk + (1 if abs(usual) > abs(walk) else forgets) * (usual - walk), 0.0
    return Gait(expected, usual, walk, halted)
