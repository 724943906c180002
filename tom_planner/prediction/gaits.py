"""How each person will walk on: people stray from their usual velocity, and come back to it."""

import math
from collections.abc import Sequence

from tom_planner.prediction.walking import STANDING_SPEED
from tom_planner.tracking.track import Track

_MEMORY = 2.5  # s over which the usual velocity is a mean
_SETTLED = 0.5  # s after which a new track's velocity means something
_STRAYING = 0.35  # m/s; a larger change is meant, and lasts
_MEANT_MEMORY = 0.3  # s, for such a change
_LASTING = 0.45  # share of a stray that is left, on average, over the next seconds
_WALKING = 0.6  # m/s
_HALTED = 0.5  # share of their walking speed, below which someone has halted


class Gaits:
    def __init__(self) -> None:
        # By track key: the usual velocity, that of their last walk, and the time since it.
        self._people: dict[int, tuple[complex, complex, float]] = {}

    def turn(self, turn: complex) -> None:
        """Change frames: a velocity v becomes turn * v."""
        self._people = {k: (turn * a, turn * b, t) for k, (a, b, t) in self._people.items()}

    def update(self, dt: float, tracks: Sequence[Track], velocities: list[complex]) -> list[complex]:
        """The velocity that each is expected to keep."""
        people, expected = {}, []
        for track, velocity in zip(tracks, velocities, strict=True):
            usual, walk, halted = self._people.get(track.key, (velocity, 0j, 0.0))
            stray = velocity - usual
            meant = 1.0 if track.age <= _SETTLED else -math.expm1(-((abs(stray) / _STRAYING) ** 4))
            expected.append(usual + (meant + (1 - meant) * _LASTING) * stray)
            memory = min(max(track.age - _SETTLED, 0) + dt, _MEMORY)
            usual += min(dt / memory + meant * dt / _MEANT_MEMORY, 1) * stray
            if abs(velocity) < max(_HALTED * abs(walk), STANDING_SPEED):
                halted += dt
            elif abs(usual) > _WALKING and track.age > _SETTLED:
                follows = 1 if abs(usual) > abs(walk) else dt / _MEMORY
                walk, halted = walk + follows * (usual - walk), 0.0
            people[track.key] = usual, walk, halted
        self._people = people
        return expected

    def halt(self, track: Track) -> tuple[complex, float]:
        """The walk that someone has broken off, and how long ago; 0 s if they have not."""
        return self._people[track.key][1:]
