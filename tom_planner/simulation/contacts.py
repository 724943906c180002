"""Count the robot's contacts with people, from their true positions."""

import math
from collections.abc import Iterable

from tom_planner.types import Person, RobotState

# Someone whose track begins within this gap of the robot gave it no chance. They do not count
# until they have been farther away, or the time has passed and they are not touching it.
SURPRISE_GAP = 1.0  # m
SURPRISE_TIME = 2.0  # s

_RELEASE = 0.05  # m of gap at which a contact is over


class Contacts:
    """Call `update` at the start and after every step."""

    def __init__(self, radii: float) -> None:
        self.count = 0
        self.gap = math.inf  # the least in the last step
        self.closest_gap = math.inf
        self._radii = radii
        self._offsets: dict[str | None, complex] | None = None
        self._touching: set[str | None] = set()
        self._excused_until: dict[str | None, float] = {}

    def update(self, t: float, robot: RobotState, people: Iterable[Person]) -> None:
        """Measure along the step, so that nobody slips through between two updates."""
        offsets = {person.id: complex(person.x - robot.x, person.y - robot.y) for person in people}
        before = offsets if self._offsets is None else self._offsets
        self._offsets = offsets
        self.gap = math.inf
        for name, offset in offsets.items():
            gap = _least_distance(before.get(name, offset), offset) - self._radii
            if name not in before:
                self._excused_until[name] = t + SURPRISE_TIME
            if name in self._excused_until:
                if gap < (SURPRISE_GAP if t < self._excused_until[name] else _RELEASE):
                    continue
                del self._excused_until[name]
            self.gap = min(self.gap, gap)
            if gap < 0 and name not in self._touching:
                self._touching.add(name)
                self.count += 1
            elif gap > _RELEASE:
                self._touching.discard(name)
        self.closest_gap = min(self.closest_gap, self.gap)


def _least_distance(start: complex, end: complex) -> float:
    move = end - start
    share = -(start * move.conjugate()).real / (abs(move) ** 2 + 1e-12)
    return abs(start + min(max(share, 0.0), 1.0) * move)
