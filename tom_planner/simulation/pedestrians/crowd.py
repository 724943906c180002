"""The people of a scenario in motion, and what a tracker would see of them."""

import cmath
import math

import numpy as np

from tom_planner.control.footprint import Footprint, footprint_of
from tom_planner.plane import as_xy, unit
from tom_planner.simulation.pedestrians.routes import floor_of
from tom_planner.simulation.pedestrians.social_force import Body
from tom_planner.simulation.pedestrians.walkers import View, make_walker
from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.simulation.sensors.detector import Detector
from tom_planner.simulation.sensors.sight import behind_walls
from tom_planner.types import Array, Person, RobotState

LONGEST_STEP = 0.1  # s; longer ones are divided
LONGEST_TRACK_GAP = 3.0  # s between two rows; a recorded person is away during a longer one

_MOST_DISCS = 4
_PROBES = np.array([0, 1, -1, 1j, -1j]) * 0.03


class Crowd:
    """Simulated people, who are always there, and recorded ones, who come and go."""

    def __init__(self, scenario: Scenario, seed: int | None = None) -> None:
        self.t = 0.0
        self._scenario = scenario
        self._floor = floor_of(scenario.map)
        seed = scenario.seed if seed is None else seed
        self._detector = Detector(scenario, seed)
        self._discs = _covering_discs(footprint_of(scenario.config))
        self.walkers = [
            make_walker(person, scenario, np.random.default_rng([seed, 1, index]))
            for index, person in enumerate(scenario.people)
        ]
        self._tracks = list(scenario.tracks.items())
        self._spans = np.array([track[[0, -1], 0] for _, track in self._tracks]).reshape(-1, 2)
        self._recorded = self._recorded_now()
        self.robot: RobotState | None = scenario.start  # from which the tracker looks

    def step(self, dt: float, robot: RobotState | None) -> None:
        """Move everyone on by `dt`. With None for the robot, they have the floor to themselves."""
        self.robot = robot
        parts = math.ceil(dt / LONGEST_STEP - 1e-6)
        for _ in range(parts):
            if robot and self._scenario.tracker.delay:
                self._detector.note(self.t, robot, self.people())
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
        self._detector.note(self.t, self.robot, self.people())
        return self._detector.detections(self.t)

    @property
    def observed_at(self) -> float:
        """When the people of the last detections were seen."""
        return self._detector.observed_at(self.t)

    def place(self, id: str, x: float, y: float) -> None:
        """Put a simulated person where a physics engine says that they are."""
        for walker in self.walkers:
            if walker.person.id == id:
                walker.position = complex(x, y)

    def _move_walkers(self, dt: float) -> None:
        bodies = [walker.body for walker in self.walkers]
        positions = np.array([body.position for body in bodies])
        gaps, normals = self._nearest_walls(positions)
        radius = self._scenario.config.person_radius
        bodies += [
            Body(complex(p.x, p.y), complex(p.vx or 0, p.vy or 0), radius) for p in self._recorded
        ]
        discs, sees = self._robot_discs(), self._see_robot(positions)
        for index, walker in enumerate(self.walkers):
            others = bodies[:index] + bodies[index + 1 :]
            robot = (self.robot, discs) if sees[index] else (None, [])
            walker.step(View(self.t, others, *robot, gaps[index] - radius, normals[index]), dt)

    def _robot_discs(self) -> list[Body]:
        if (robot := self.robot) is None:
            return []
        here, turn = complex(robot.x, robot.y), cmath.rect(1, robot.yaw)
        velocity = complex(robot.linear, robot.lateral)
        return [
            Body(here + centre * turn, (velocity + 1j * robot.angular * centre) * turn, radius)
            for centre, radius in self._discs
        ]

    def _nearest_walls(self, positions: Array) -> tuple[list[float], list[complex]]:
        if self._floor.map is None:
            return [math.inf] * len(positions), [0j] * len(positions)
        clearance = self._floor.clearance(as_xy(positions[:, None] + _PROBES)).astype(float)
        return clearance[:, 0].tolist(), unit(clearance @ _PROBES).tolist()

    def _see_robot(self, positions: Array) -> list[bool]:
        if self.robot is None or not self._scenario.occlusion:
            return [True] * len(positions)
        here = complex(self.robot.x, self.robot.y)
        return list((~behind_walls(self._floor.map, here, positions)).tolist())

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


def _covering_discs(footprint: Footprint) -> list[tuple[complex, float]]:
    """Centres and radii of a row of discs round the footprint, since people avoid only discs."""
    corners = footprint.corners
    low = complex(corners.real.min(), corners.imag.min())
    size = complex(corners.real.max(), corners.imag.max()) - low
    count = min(math.ceil(size.real / size.imag), _MOST_DISCS) if size.imag else 1
    part = complex(size.real / count, size.imag)
    radius = abs(part) / 2 + footprint.rounding
    return [(low + part / 2 + index * part.real, radius) for index in range(count)]
