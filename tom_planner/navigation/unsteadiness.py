"""How much each person's velocity wanders, and so how far off a prediction of them may be."""

import math
from collections.abc import Sequence

from tom_planner.navigation.tracker import Track

_VELOCITY_MEMORY = 1.0  # s
_MEMORY = 2.0  # s
_CROWD_MEMORY = 6.0  # s of watching one person
_FIRST_GUESS = 0.1  # m/s
_SETTLED = 0.7  # s after which a new track's velocity means something
_MOST = 0.5  # m/s


class Unsteadiness:
    """A newcomer is taken to be like those seen before."""

    def __init__(self) -> None:
        self._crowd = _FIRST_GUESS
        self._people: dict[int, tuple[complex, float]] = {}  # usual velocity, and change from it

    def update(self, dt: float, tracks: Sequence[Track]) -> list[float]:
        """Each track's typical change of velocity within a second, in m/s."""
        follow, learn, share = (
            -math.expm1(-dt / memory) for memory in (_VELOCITY_MEMORY, _MEMORY, _CROWD_MEMORY)
        )
        people = {}
        for track in tracks:
            velocity = complex(*track.velocity)
            usual, typical = self._people.get(track.key, (velocity, self._crowd))
            if track.age < _SETTLED:
                usual = velocity
            else:
                change = min(abs(velocity - usual), _MOST)
                usual += follow * (velocity - usual)
                typical += learn * (change - typical)
                self._crowd += share * (change - self._crowd)
            people[track.key] = usual, typical
        self._people = people
        return [typical for _, typical in people.values()]
