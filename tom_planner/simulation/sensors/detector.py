"""A simulated people tracker: late, partly blind and noisy."""

import cmath
import math
from collections import deque

import numpy as np

from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.simulation.sensors.sight import behind_walls, range_to_discs
from tom_planner.types import Person, RobotState


class Detector:
    """Reports ids and noisy positions, and no velocities."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self._scenario, self._spec = scenario, scenario.tracker
        self._noise = np.random.default_rng([seed, 0])
        self._misses = np.random.default_rng([seed, 5])
        self._past: deque[tuple[float, RobotState | None, list[Person]]] = deque()

    def note(self, t: float, robot: RobotState | None, people: list[Person]) -> None:
        """Take in the truth at time `t`."""
        self._past.append((t, robot, people))
        while len(self._past) > 1 and self._is_due(self._past[1][0], t):
            self._past.popleft()

    def observed_at(self, t: float) -> float:
        """When the people reported at `t` were seen."""
        return min(self._past[0][0], t - self._spec.delay)

    def detections(self, t: float) -> list[Person]:
        """Each call draws new noise and new misses."""
        seen_at, robot, people = self._past[0]
        if not self._is_due(seen_at, t):
            return []
        errors = self._noise.normal(0, self._scenario.noise, (len(people), 2)).tolist()
        lost = (self._misses.random(len(people)) < self._spec.misses).tolist()
        hidden = self._hidden(robot, people) if robot and people else [False] * len(people)
        return [
            Person(person.id, person.x + dx, person.y + dy)
            for person, (dx, dy), *unseen in zip(people, errors, lost, hidden, strict=True)
            if not any(unseen)
        ]

    def _is_due(self, seen_at: float, t: float) -> bool:
        return seen_at <= t - self._spec.delay + 1e-6

    def _hidden(self, robot: RobotState, people: list[Person]) -> list[bool]:
        scenario, spec, here = self._scenario, self._spec, complex(robot.x, robot.y)
        offsets = [complex(person.x, person.y) - here for person in people]
        hidden = np.array(
            [
                abs(offset) > spec.range
                or abs(math.remainder(cmath.phase(offset) - robot.yaw, math.tau)) > spec.fov / 2
                for offset in offsets
            ]
        )
        if scenario.map is not None and (scenario.occlusion or spec.occlusion):
            hidden |= behind_walls(scenario.map, here, here + np.array(offsets))
        if spec.occlusion and len(people) > 1:
            centres, radius = np.array(offsets), scenario.config.person_radius
            ranges = range_to_discs(np.exp(1j * np.angle(centres)), centres, radius)
            hidden |= ranges.min(axis=1) < np.abs(centres) - radius - 1e-6
        return list(hidden.tolist())
