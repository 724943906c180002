"""A simulated planar laser, which sees walls, unmapped obstacles and legs."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from tom_planner.plane import as_xy
from tom_planner.simulation.conditions import LaserSpec
from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.simulation.sensors.sight import range_to_discs, range_to_outline, range_to_walls
from tom_planner.types import Array, Person, RobotState

_LEGS = 0.6  # of a person's radius


class Laser:
    def __init__(self, scenario: Scenario, spec: LaserSpec, seed: int) -> None:
        self.spec = spec
        is_all_round = spec.fov > math.tau - 1e-3
        half = min(spec.fov, math.tau) / 2
        self.angles = np.linspace(-half, half, spec.beams, endpoint=not is_all_round)
        self._rays = np.exp(1j * self.angles)
        self._scenario = scenario
        self._outlines = [np.array(shape.outline()) for shape in scenario.obstacles]
        self._noise = np.random.default_rng([seed, 6])

    def ranges(self, robot: RobotState, people: Sequence[Person]) -> Array:
        """As REP 117 has them: minus infinity if too near, and infinity if too far."""
        spec, here = self.spec, complex(robot.x, robot.y)
        rays = self._rays * cmath.rect(1, robot.yaw)
        centres = np.array([complex(person.x, person.y) - here for person in people], complex)
        legs = range_to_discs(rays, centres, _LEGS * self._scenario.config.person_radius)
        ranges = np.minimum.reduce(
            [
                range_to_walls(self._scenario.map, here, rays, spec.range),
                legs.min(axis=1, initial=math.inf),
                *(range_to_outline(rays, outline - here) for outline in self._outlines),
            ]
        )
        ranges += self._noise.normal(0, spec.noise, spec.beams)
        return np.select([ranges < spec.min_range, ranges > spec.range], [-np.inf, np.inf], ranges)

    def hits(self, robot: RobotState, people: Sequence[Person]) -> Array:
        """One scan's returns, as points[N, 2] of the floor."""
        ranges = self.ranges(robot, people)
        found = np.isfinite(ranges)
        offsets = ranges[found] * self._rays[found] * cmath.rect(1, robot.yaw)
        return as_xy(complex(robot.x, robot.y) + offsets)
