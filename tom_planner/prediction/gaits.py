"""How each person will walk on: people stray from their usual velocity, and come back to it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from tom_planner.prediction.walking import STANDING_SPEED
from tom_planner.tracking.track import Track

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
    def __init__(self) -> None:
        self._gaits: dict[int, Gait] = {}  # by track key

    def turn(self, turn: complex) -> None:
        """Change frames: a velocity v becomes turn * v."""
        for key, gait in self._gaits.items():
            self._gaits[key] = gait._replace(usual=turn * gait.usual, walk=turn * gait.walk)

    def update(self, dt: float, tracks: Sequence[Track], velocities: list[complex]) -> list[Gait]:
        self._gaits = {
            track.key: _next(self._gaits.get(track.key), velocity, track.age, dt)
            for track, velocity in zip(tracks, velocities, strict=True)
        }
        return list(self._gaits.values())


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
