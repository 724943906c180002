"""Where round the robot the trackers see people."""

import cmath
from array import array
from dataclasses import dataclass

import numpy as np

from tom_planner.types import Person, RobotState

_BESIDE = 0.4  # m beyond the robot's reach, within which an entry may be a part of it
_SAME_PLACE = 0.1  # m
_MOST_PLACES = 50
_ALWAYS = 0.8  # share of the steps
_LEAST_STEPS = 10
_TRAVEL = 1.0  # m over which no real person keeps their place beside a robot


@dataclass
class Passenger:
    """An entry that keeps one place in the robot's own axes."""

    id: str | None
    offset: complex
    steps: int = 0


class TrackerView:
    """The bearings and ranges of all detections."""

    def __init__(self, reach: float) -> None:
        self._reach = reach
        self._bearings, self._ranges = array("f"), array("f")
        self._near: list[Passenger] = []
        self._steps, self._travel = 0, 0.0
        self._position: complex | None = None

    def __len__(self) -> int:
        return len(self._ranges)

    def add(self, robot: RobotState, people: list[Person]) -> None:
        """Take in the people of one step, with the robot as it stood when they were seen."""
        position, turn = complex(robot.x, robot.y), cmath.rect(1, -robot.yaw)
        self._travel += 0.0 if self._position is None else abs(position - self._position)
        self._steps, self._position = self._steps + 1, position
        for person in people:
            offset = (complex(person.x, person.y) - position) * turn
            self._bearings.append(cmath.phase(offset))
            self._ranges.append(abs(offset))
            if abs(offset) < self._reach + _BESIDE:
                self._note_near(person.id, offset)

    def extent(self) -> tuple[float, float, float, float]:
        """The bearings to the right and the left, and the ranges, that hold all but a few."""
        right, left = np.percentile(self._bearings, [0.5, 99.5]).tolist()
        near, far = np.percentile(self._ranges, [0.5, 99.5]).tolist()
        return right, left, near, far

    def passengers(self) -> list[Passenger]:
        """Entries that lie inside the robot, or ride along beside it."""
        always = max(_ALWAYS * self._steps, _LEAST_STEPS)
        return [
            each
            for each in self._near
            if each.steps >= always and (self._travel > _TRAVEL or abs(each.offset) < self._reach)
        ]

    def _note_near(self, name: str | None, offset: complex) -> None:
        known = (each for each in self._near if abs(each.offset - offset) < _SAME_PLACE)
        if passenger := next(known, None):
            passenger.steps += 1
            passenger.offset += (offset - passenger.offset) / passenger.steps
        elif len(self._near) < _MOST_PLACES:
            self._near.append(Passenger(name, offset, 1))
