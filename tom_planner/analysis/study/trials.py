"""A recorded walk beside a robot, and the plain measures of it that need no model."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tom_planner.plane import as_xy
from tom_planner.types import Array

ROBOT = "robot"
AFTER_PASSING = 2.5  # s that are kept
UNDER_WAY = 1.25  # m from the start at which a walker's course is taken
COURSE_TIME = 0.5  # s over which it is measured


@dataclass(frozen=True)
class Course:
    """A walker's velocity at one moment, and how near it would take them to the robot if held."""

    time: float
    position: complex
    velocity: complex
    miss: float
    miss_time: float

    def at(self, time: float) -> complex:
        return self.position + self.velocity * (time - self.time)


@dataclass(frozen=True, eq=False)
class Trial:
    """The robot at each of `times`, and each person's rows of t, x, y. Points are complex."""

    name: str
    times: Array
    robot: Array
    people: dict[str, Array]

    def walk(self, person: str | None = None) -> Array:
        """This person, or else the first, at each of `times`."""
        rows = self.people[person or next(iter(self.people))]
        return np.interp(self.times, rows[:, 0], rows[:, 1] + 1j * rows[:, 2])

    def distances(self, person: str | None = None) -> Array:
        return np.abs(self.walk(person) - self.robot)

    def passing(self, person: str | None = None) -> float:
        """The moment of least distance."""
        return float(self.times[self.distances(person).argmin()])

    def course(self, person: str | None = None) -> Course | None:
        """As they get under way, if they ever do."""
        walk = self.walk(person)
        away = np.flatnonzero(np.abs(walk - walk[0]) > UNDER_WAY)
        if not len(away):
            return None
        first = away[0]
        time, position = self.times[first], walk[first]
        velocity = (position - np.interp(time - COURSE_TIME, self.times, walk)) / COURSE_TIME
        misses = np.abs(position + velocity * (self.times[first:] - time) - self.robot[first:])
        return Course(time, position, velocity, misses.min(), self.times[first + misses.argmin()])

    @cached_property
    def sidestep(self) -> float:
        """The walker's distance, at the passing, from the line between the two starting points."""
        walk = self.walk()
        line = self.robot[0] - walk[0]
        return float(abs(((walk[self.distances().argmin()] - walk[0]) * abs(line) / line).imag))

    def until_passed(self) -> "Trial":
        """Cut shortly after the last person's passing."""
        end = max(map(self.passing, self.people)) + AFTER_PASSING + 1e-3
        kept = self.times <= end
        people = {name: rows[rows[:, 0] <= end] for name, rows in self.people.items()}
        return replace(
            self,
            times=self.times[kept],
            robot=self.robot[kept],
            people=people,
        )

    def tracks(self) -> dict[str, Array]:
        """Everyone's rows of t, x, y."""
        return {ROBOT: np.column_stack([self.times, as_xy(self.robot)]), **self.people}
