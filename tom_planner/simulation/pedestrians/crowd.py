"""The people of a scenario in motion, and what a tracker would see of them."""

import cmath
import math

import numpy as np

from tom_planner.plane import as_xy, unit
from tom_planner.simulation.pedestrians.routes import floor_of
from tom_planner.simulation.pedestrians.social_force import Body
from tom_planner.simulation.pedestrians.walkers import View, make_walker
from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.types import Array, Person, RobotState

LONGEST_STEP = 0.1  # s; longer ones are divided
LONGEST_TRACK_GAP = 3.0  # s between two rows; a recorded person is away during a longer one

_PROBES = np.array([0, 1, -1, 1j, -1j]) * 0.03


class Crowd:
    """Simulated people, who are always there, and recorded ones, who come and go."""

    def __init__(self, scenario: Scenario, seed: int | None = None) -> None:
        self.t = 0.0
        self._scenario = scenario
        self._floor = floor_of(scenario.map)
        seed = scenario.seed if seed is None else seed
        self._noise = np.random.default_rng([seed, 0])
        self.walkers = [
            make_walker(person, scenario, np.random.default_rng([seed, 1, index]))
            for index, person in enumerate(scenario.people)
        ]
        self._tracks = list(scenario.tracks.items())
        self._spans = np.array([track[[0, -1], 0] for _, track in self._tracks]).reshape(-1, 2)
        self._recorded = self._recorded_now()
        self._robot: RobotState | None = scenario.start

    def step(self, dt: float, robot: RobotState | None) -> None:
        """Move everyone on by `dt`. With None for the robot, they have the floor to themselves."""
        self._robot = robot
        parts = math.ceil(dt / LONGEST_STEP - 1e-6)
        for _ in range(parts):
            if self.walkers:
                self._move_walkers(dt / parts)
            self.t = round(self.t + dt / parts, 9)
            self._recorded = self._recorded_now()

    def people(self) -> list[Person]:
        """The true state of everyone present."""
        return [
            Person(w.person.id, w.position.real, w.position.imag, w.velocity.real, w.velocity.imag)
            for w in self.walkers
        ] + self._recorded

    def detections(self) -> list[Person]:
        """Noisy positions with ids and no velocities. Each call draws new noise."""
        people = self.people()
        errors = self._noise.normal(0, self._scenario.noise, (len(people), 2)).tolist()
        return [
            Person(person.id, person.x + dx, person.y + dy)
            for person, (dx, dy) in zip(people, errors, strict=True)
            if self._sees_robot(complex(person.x, person.y))
        ]

    def place(self, id: str, x: float, y: float) -> None:
        """Put a simulated person where a physics engine says that they are."""
        for walker in self.walkers:
            if walker.person.id == id:
                walker.position = complex(x, y)

    def _move_walkers(self, dt: float) -> None:
        bodies = [walker.body for walker in self.walkers]
        gaps, normals = self._nearest_walls(np.array([body.position for body in bodies]))
        radius = self._scenario.config.person_radius
        bodies += [
            Body(complex(p.x, p.y), complex(p.vx or 0, p.vy or 0), radius) for p in self._recorded
        ]
        for index, walker in enumerate(self.walkers):
            others = bodies[:index] + bodies[index + 1 :]
            robot = self._robot if self._sees_robot(walker.position) else None
            if robot is not None:
                velocity = cmath.rect(robot.linear, robot.yaw)
                size = self._scenario.config.robot_radius
                others.append(Body(complex(robot.x, robot.y), velocity, size))
            walker.step(View(self.t, others, robot, gaps[index] - radius, normals[index]), dt)

    def _nearest_walls(self, positions: Array) -> tuple[list[float], list[complex]]:
        if self._floor.map is None:
            return [math.inf] * len(positions), [0j] * len(positions)
        clearance = self._floor.clearance(as_xy(positions[:, None] + _PROBES)).astype(float)
        return clearance[:, 0].tolist(), unit(clearance @ _PROBES).tolist()

    def _sees_robot(self, position: complex) -> bool:
        if self._robot is None or self._floor.map is None or not self._scenario.occlusion:
            return True
        robot = complex(self._robot.x, self._robot.y)
        samples = int(abs(robot - position) / self._floor.map.resolution) + 2
        return not self._floor.in_wall(as_xy(np.linspace(robot, position, samples))).any()

    def _recorded_now(self) -> list[Person]:
        people = []
        for index in np.flatnonzero((self._spans[:, 0] <= self.t) & (self.t < self._spans[:, 1])):
            name, track = self._tracks[index]
            row = int(track[:, 0].searchsorted(self.t, side="right"))
            (t0, x0, y0), (t1, x1, y1) = track[row - 1 : row + 1].tolist()
            if t1 - t0 <= LONGEST_TRACK_GAP:
                vx, vy = (x1 - x0) / (t1 - t0), (y1 - y0) / (t1 - t0)
                people.append(
                    Person(name, x0 + vx * (self.t - t0), y0 + vy * (self.t - t0), vx, vy)
                )
        return people
