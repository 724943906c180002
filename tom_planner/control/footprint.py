"""The robot's outline: a disc, or any simple polygon. Points are complex numbers."""

import cmath
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.maps.floor import Floor
from tom_planner.outline import parse_outline
from tom_planner.plane import as_xy, swept_distance
from tom_planner.types import Array, RobotState

_EDGE_SPACING = 0.04  # m between the points of an edge that are held against the walls


class Footprint(Protocol):
    """All within `rounding` of the polygon `corners`, in the robot's own axes."""

    @property
    def corners(self) -> Array:
        """Anticlockwise. A disc has one, at its centre."""

    @property
    def rounding(self) -> float: ...

    @property
    def reach(self) -> float:
        """From the base's origin to the farthest point of the outline."""

    @property
    def half_width(self) -> float:
        """From the base's x axis to the farthest point of the outline."""

    def distance(self, points: Array) -> Array:
        """From points in the robot's own axes to the outline; below 0 inside."""

    def wall_gaps(self, floor: Floor, points: Array, headings: Array, cap: float) -> Array:
        """The room round the robot at each pose, up to `cap`. Headings are unit numbers."""


@dataclass(frozen=True)
class Disc:
    rounding: float

    @property
    def corners(self) -> Array:
        return np.zeros(1, complex)

    @property
    def reach(self) -> float:
        return self.rounding

    @property
    def half_width(self) -> float:
        return self.rounding

    def distance(self, points: Array) -> Array:
        return np.abs(points) - self.rounding

    def wall_gaps(self, floor: Floor, points: Array, headings: Array, cap: float) -> Array:
        return floor.clearance(as_xy(points), self.rounding + cap) - np.float32(self.rounding)


@dataclass(frozen=True, eq=False)
class Polygon:
    corners: Array
    rounding: float = 0.0

    @cached_property
    def reach(self) -> float:
        return float(np.abs(self.corners).max())

    @cached_property
    def half_width(self) -> float:
        return float(np.abs(self.corners.imag).max())

    def distance(self, points: Array) -> Array:
        starts = self.corners - np.asarray(points)[..., None]
        ends = np.roll(starts, -1, axis=-1)
        winding = np.angle(ends * starts.conj()).sum(axis=-1)
        return swept_distance(starts, ends - starts).min(axis=-1) * np.where(winding > np.pi, -1, 1)

    def wall_gaps(self, floor: Floor, points: Array, headings: Array, cap: float) -> Array:
        gaps = np.full(np.shape(points), cap, np.float32)
        near = floor.clearance(as_xy(points), self.reach + cap) < self.reach + cap - 1e-4
        edge = points[near][:, None] + headings[near][:, None] * self._edge
        gaps[near] = floor.clearance(as_xy(edge), cap).min(axis=1)
        return gaps

    @cached_property
    def _edge(self) -> Array:
        pairs = zip(self.corners, np.roll(self.corners, -1), strict=True)
        return np.concatenate(
            [np.linspace(a, b, int(abs(b - a) / _EDGE_SPACING) + 1, False) for a, b in pairs]
        )


def footprint_of(config: PlannerConfig) -> Footprint:
    return _polygon(config.footprint) or Disc(config.robot_radius)


@lru_cache(maxsize=32)
def _polygon(text: str) -> Polygon | None:
    corners = parse_outline(text)
    return Polygon(corners) if len(corners) else None


def distance_from(footprint: Footprint, robot: RobotState, points: Array) -> Array:
    """From points of the floor to the outline of the robot where it stands."""
    return footprint.distance((points - complex(robot.x, robot.y)) * cmath.rect(1, -robot.yaw))
