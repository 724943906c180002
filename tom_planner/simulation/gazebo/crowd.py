"""Steer Gazebo's bodies as the scenario's people would walk."""

import cmath
import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tom_planner.config import MAX_PEOPLE
from tom_planner.control.footprint import footprint_of
from tom_planner.errors import InputError
from tom_planner.simulation.contacts import SURPRISE_GAP
from tom_planner.simulation.pedestrians.crowd import Crowd
from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.types import Person, RobotState

PERIOD = 0.1  # s between two rounds of detections and commands
OFFSTAGE = -2.0  # m: the height at which recorded people wait while they are not in the scene

_CORRECTION_TIME = 0.25  # s; over twice the period, so that a late command cannot make it swing
_IN_PLACE = 0.3  # m

Vector = tuple[float, float, float]


class Pose(NamedTuple):
    """Where Gazebo has a person's feet."""

    position: complex
    height: float
    yaw: float


class Sighting(NamedTuple):
    """What the tracker reports: people on the map, and when and from where they were seen."""

    people: list[Person]
    age: float
    robot: RobotState

    def from_the_robot(self) -> list[Person]:
        """The people in the robot's own axes."""
        here, turn = complex(self.robot.x, self.robot.y), cmath.rect(1, -self.robot.yaw)
        places = {p.id: (complex(p.x, p.y) - here) * turn for p in self.people}
        return [Person(name, place.real, place.imag) for name, place in places.items()]


def homes(scenario: Scenario) -> dict[str, Vector]:
    """Where each body starts, by its person's id, in the order of the world's models."""
    found = {person.id: (*person.start, 0.0) for person in scenario.people}
    for name, track in scenario.tracks.items():
        if track[-1, 0] > 0 and track[0, 0] < scenario.time_limit:
            x, y = (float(np.interp(0.0, track[:, 0], track[:, axis])) for axis in (1, 2))
            found[name] = (x, y, 0.0 if track[0, 0] <= 0 else OFFSTAGE)
    if len(found) > MAX_PEOPLE:
        raise InputError(
            f"{len(found)} people are over the limit of {MAX_PEOPLE}; shorten time_limit"
        )
    return found


class BodyCrowd:
    """A `Crowd` whose people are wherever the physics has put their bodies."""

    def __init__(self, scenario: Scenario) -> None:
        self._crowd = Crowd(scenario)
        self._scenario = scenario
        starts = homes(scenario)
        self.ids = list(starts)
        self._onstage = {name for name, (_, _, height) in starts.items() if height == 0}
        self._spots = {name: complex(x, y) for name, (x, y, _) in starts.items()}
        self._viewpoints: deque[tuple[float, RobotState]] = deque()

    def step(
        self, dt: float, robot: RobotState, poses: Sequence[Pose]
    ) -> tuple[Sighting, list[Vector]]:
        """What a tracker sees now, and each body's next velocity in its own frame.

        `dt` is the time since the last step. While it is 0, everyone stands still.
        """
        bodies = dict(zip(self.ids, poses, strict=True))
        for name, body in bodies.items():
            self._crowd.place(name, body.position.real, body.position.imag)
        present = {person.id: person for person in self._crowd.people()}
        self._onstage = {
            name
            for name, body in bodies.items()
            if name in present and (name in self._onstage or self._may_enter(name, body, robot))
        }
        seen = self._look(robot)
        self._spots |= {str(name): complex(p.x, p.y) for name, p in present.items()}
        self._crowd.step(dt, robot)
        velocities = {
            person.id: complex(person.vx or 0, person.vy or 0)
            for person in (self._crowd.people() if dt else [])
        }
        return seen, [self._command(name, bodies[name], velocities.get(name, 0)) for name in bodies]

    def _look(self, robot: RobotState) -> Sighting:
        crowd, viewpoints = self._crowd, self._viewpoints
        crowd.robot = robot
        people = [person for person in crowd.detections() if person.id in self._onstage]
        viewpoints.append((crowd.t, robot))
        while len(viewpoints) > 1 and viewpoints[1][0] <= max(crowd.observed_at, 0) + 1e-6:
            viewpoints.popleft()
        return Sighting(people, crowd.t - crowd.observed_at, viewpoints[0][1])

    def _may_enter(self, name: str, body: Pose, robot: RobotState) -> bool:
        """Nobody rises through the floor where the robot would have no chance to avoid them."""
        config = self._scenario.config
        distance = math.dist((robot.x, robot.y), (body.position.real, body.position.imag))
        is_clear = distance > footprint_of(config).reach + config.person_radius + SURPRISE_GAP
        return is_clear and abs(self._spots[name] - body.position) < _IN_PLACE

    def _command(self, name: str, body: Pose, velocity: complex) -> Vector:
        velocity += (self._spots[name] - body.position) / _CORRECTION_TIME
        own = velocity * cmath.rect(1, -body.yaw)
        height = 0.0 if name in self._onstage else OFFSTAGE
        return own.real, own.imag, (height - body.height) / _CORRECTION_TIME
