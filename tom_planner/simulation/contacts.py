"""Count the robot's contacts and close passes with people, from their true positions."""

import cmath
import math
from collections.abc import Iterable

import numpy as np

from tom_planner.control.footprint import Footprint
from tom_planner.types import Person, RobotState

# Someone whose track begins within this gap of the robot gave it no chance. They do not count
# until they have been farther away, or the time has passed and they are not touching it.
SURPRISE_GAP = 1.0  # m
SURPRISE_TIME = 2.0  # s
CLOSE_GAP, FAST = 0.2, 0.5  # m and m/s of a close, fast pass
TOWARDS = 0.1  # m/s at which the robot moves towards someone

_RELEASE = 0.05  # m of gap at which a contact is over
_SWEEP = np.linspace(0, 1, 9)[:, None]  # shares of a step at which a polygon's gaps are taken


class Contacts:
    """Call `update` at the start and after every step."""

    def __init__(self, footprint: Footprint, person_radius: float) -> None:
        self.count = 0
        self.driven_into = 0  # those that began while the robot moved towards the person
        self.passed_close_and_fast = False
        self.gap = math.inf  # the least in the last step
        self.closest_gap = math.inf
        self._footprint, self._person_radius = footprint, person_radius
        self._is_disc = len(footprint.corners) == 1
        self._places: dict[str | None, complex] | None = None  # in the robot's own axes
        self._touching: set[str | None] = set()
        self._excused_until: dict[str | None, float] = {}

    def update(self, t: float, robot: RobotState, people: Iterable[Person]) -> None:
        """Measure along the step, so that nobody slips through between two updates."""
        turn = cmath.rect(1, -robot.yaw)
        places = {p.id: complex(p.x - robot.x, p.y - robot.y) * turn for p in people}
        before = places if self._places is None else self._places
        self._places = places
        starts = [before.get(name, place) for name, place in places.items()]
        distances = self._least_distances(starts, list(places.values()))
        self.gap = math.inf
        for name, start, distance in zip(places, starts, distances, strict=True):
            gap = distance - self._person_radius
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
                self.driven_into += self._speed_towards(robot, start) > TOWARDS
            elif gap > _RELEASE:
                self._touching.discard(name)
        self.closest_gap = min(self.closest_gap, self.gap)
        is_fast = math.hypot(robot.linear, robot.lateral) > FAST
        self.passed_close_and_fast |= is_fast and self.gap < CLOSE_GAP

    def _least_distances(self, starts: list[complex], ends: list[complex]) -> list[float]:
        if self._is_disc or not starts:
            radius = self._footprint.rounding
            return [_least_length(*pair) - radius for pair in zip(starts, ends, strict=True)]
        points = np.array(starts) * (1 - _SWEEP) + np.array(ends) * _SWEEP
        return list(self._footprint.distance(points).min(axis=0).tolist())

    def _speed_towards(self, robot: RobotState, place: complex) -> float:
        """How fast the outline nears a fixed point, by driving and by swinging round."""
        moment = 1e-3
        drift = complex(robot.linear, robot.lateral) + 1j * robot.angular * place
        now, then = self._footprint.distance(np.array([place, place - drift * moment]))
        return float(now - then) / moment


def _least_length(start: complex, end: complex) -> float:
    move = end - start
    share = -(start * move.conjugate()).real / (abs(move) ** 2 + 1e-12)
    return abs(start + min(max(share, 0.0), 1.0) * move)
