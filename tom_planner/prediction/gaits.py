"""How steadily each person walks, and so how far off a prediction of them may be."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tom_planner.prediction.walking import STANDING_SPEED
from tom_planner.tracking.tracker import Track
from tom_planner.types import Array

_VELOCITY_MEMORY = 1.0  # s
_MEMORY = 2.0  # s
_CROWD_MEMORY = 6.0  # s of watching one person
_FIRST_GUESS = 0.2  # m/s
_SETTLED = 0.7  # s after which a new track's velocity means something
_MOST = 0.5  # m/s
_STEADYING = 0.48  # share of a small change of velocity that is put down to noise
_SMALL_CHANGE = 0.24  # m/s

_WANDER_AGE = 1.15  # s after which a track has a usual velocity to wander from
_WANDER_RANGE = 0.01, 0.09  # m/s; the cap keeps a few swerves from passing for a habit
_FIRST_WANDER, _STEADY_WANDER, _RESTLESS_WANDER = 0.048, 0.054, 0.062  # m/s
_FIRST_WATCH, _LONGEST_WATCH = 3.0, 60.0  # s of watching one person


@dataclass(frozen=True)
class Gaits:
    """Arrays have one entry for each track."""

    velocities: Array  # complex; the best guess at how they will walk on
    unsteadiness: Array  # m/s: the typical change of velocity within a second
    restlessness: float  # 0 if the crowd keeps to straight lines, and 1 if it wanders


class GaitReader:
    """A newcomer is taken to be like those seen before."""

    def __init__(self) -> None:
        self._crowd = _FIRST_GUESS
        self._people: dict[int, tuple[complex, float]] = {}  # usual velocity, and change from it
        self._log_wander, self._watched = math.log(_FIRST_WANDER), _FIRST_WATCH

    def turn(self, turn: complex) -> None:
        """Change frames: a velocity v becomes turn * v."""
        self._people = {key: (turn * v, change) for key, (v, change) in self._people.items()}

    def update(self, dt: float, tracks: Sequence[Track]) -> Gaits:
        follow, learn, share = (
            -math.expm1(-dt / memory) for memory in (_VELOCITY_MEMORY, _MEMORY, _CROWD_MEMORY)
        )
        people, velocities = {}, []
        for track in tracks:
            velocity = complex(*track.velocity)
            usual, typical = self._people.get(track.key, (velocity, self._crowd))
            if track.age < _SETTLED:
                usual = velocity
            else:
                change = min(abs(velocity - usual), _MOST)
                # A young track's usual velocity is the plain mean of what it has shown.
                usual += max(follow, dt / (track.age - _SETTLED + 2 * dt)) * (velocity - usual)
                typical += learn * (change - typical)
                self._crowd += share * (change - self._crowd)
                if track.age > _WANDER_AGE and abs(velocity) > STANDING_SPEED:
                    self._note_wander(dt, change)
            people[track.key] = usual, typical
            velocities.append(velocity)
        self._people = people
        return self._gaits(np.array(velocities, complex))

    def _note_wander(self, dt: float, change: float) -> None:
        self._watched = min(self._watched + dt, _LONGEST_WATCH)
        least, most = _WANDER_RANGE
        surprise = math.log(min(max(change, least), most)) - self._log_wander
        self._log_wander += surprise * dt / self._watched

    def _gaits(self, velocities: Array) -> Gaits:
        wander = math.exp(self._log_wander)
        restlessness = float(np.interp(wander, (_STEADY_WANDER, _RESTLESS_WANDER), (0, 1)))
        usual, typical = np.array(list(self._people.values()), complex).reshape(-1, 2).T
        change = velocities - usual
        noise = change * np.exp(-((np.abs(change) / _SMALL_CHANGE) ** 2))
        return Gaits(
            velocities - _STEADYING * (1 - restlessness) * noise, typical.real, restlessness
        )
