"""Notice who stands in the robot's way, and when the robot gets nowhere."""

import math

import numpy as np

from tom_planner.prediction.hypotheses import Crowd
from tom_planner.prediction.walking import STANDING_SPEED
from tom_planner.types import Array

PATIENCE = 8.0  # s without progress, after which the robot is blocked

_PROGRESS = 0.15  # s nearer to the goal
_DETOUR = 3.0  # s farther from it: that is another route, and a new start
_HELD_UP = 1.5  # s
_BARRED = 2.0  # s that the best plan loses
_STANDING_TIME = 0.7  # s
_STANDING_RANGE = 7.0  # m from the robot
_SHUFFLE = 0.3  # m that a person may move and still stand
_STANDING_ROOM = 0.05  # m that the route leaves round someone who stands
_LINK_SPACING = 0.4  # m
_NONE = np.empty((0, 3))


class ProgressChecker:
    def __init__(self) -> None:
        self._best, self._best_at = math.inf, math.inf
        self._left, self._revised_at, self._held_up = 0.0, -math.inf, False
        self._is_barred = False
        self._still: dict[int, tuple[float, complex]] = {}

    def note(self, t: float, left: float) -> None:
        """`left` is the time that the rest of the route would take at full speed."""
        self._left = left
        if not self._best - _PROGRESS < left < self._best + _DETOUR or t < self._best_at:
            self._best, self._best_at = left, t

    def note_plan(self, lost: float, is_near_group: bool) -> None:
        """A best plan that loses much time before a group shows that no swerve leads round it."""
        self._is_barred = is_near_group and lost > _BARRED

    def measure_from(self, t: float, left: float) -> None:
        """The route is another one. That is no progress, but getting on along it will be."""
        self._best, self._revised_at = left + max(self._best - self._left, 0), t

    def tried_for(self, t: float) -> float:
        """The time without progress on the present route."""
        return min(self.stalled_for(t), abs(t - self._revised_at))

    def stalled_for(self, t: float) -> float:
        return max(t - self._best_at, 0)

    def discs(self, t: float, robot: complex, crowd: Crowd, links: Array) -> Array:
        """[disc, (x, y, radius)] of those who stand, and between companions, once in its way.

        Until then they are simply driven round, which needs no new route.
        """
        still, standing, before = {}, [], self._still
        for index, track in enumerate(crowd.tracks):
            if abs((place := track.position) - robot) >= _STANDING_RANGE:
                continue
            if (known := before.get(track.key)) and abs(place - known[1]) < _SHUFFLE:
                since, anchor = known
                still[track.key] = (
                    (since, anchor + 0.1 * (place - anchor)) if t - since < 2 else known
                )
                if t - since > _STANDING_TIME:
                    standing.append((index, anchor))
            elif abs(track.velocity) < STANDING_SPEED:
                still[track.key] = t, place
        self._still = still
        is_held = self._held_up or self._is_barred or self.stalled_for(t) > _HELD_UP
        self._held_up = bool(standing) and is_held
        if not self._held_up:
            return _NONE
        discs = [
            (anchor, crowd.tracks[index].radius + _STANDING_ROOM) for index, anchor in standing
        ]
        apart = np.abs(links[..., None] - [anchor for anchor, _ in discs])
        for a, b in apart.argmin(axis=2)[(apart.min(axis=2) < _SHUFFLE).all(axis=1)].tolist():
            (first, radius), (last, _) = discs[a], discs[b]
            gaps = int(abs(first - last) / _LINK_SPACING) + 1
            discs += [(first + (last - first) * k / gaps, radius) for k in range(gaps + 1)]
        return np.array([(at.real, at.imag, radius) for at, radius in discs])
