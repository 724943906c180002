"""The robot's outline: a disc, or any simple polygon. Points are complex numbers."""

import cmath
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np

from tom_planner._native.polygon import polygon_distance
from tom_planner.config import PlannerConfig
from tom_planner.maps.floor import MAX_CLEARANCE, Floor
from tom_planner.outline import parse_outline
from tom_planner.plane import as_xy
from tom_planner.types import Array, RobotState

# A floor knows no clearance beyond MAX_CLEARANCE, so no larger circle than this is tested at once.
_LARGEST_CIRCLE = MAX_CLEARANCE / 2
_PROBE_GRID = 48  # places along each side of a polygon's box at which a probe may stand
_MOST_PROBES = 128
_SHALLOWEST = 0.01  # m inside the outline, within which the outline itself meets an obstacle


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

    def __hash__(self) -> int: ...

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
        if self.rounding > _LARGEST_CIRCLE:
            return self._as_polygon.wall_gaps(floor, points, headings, cap)
        gaps = floor.clearance(as_xy(points), self.rounding + cap)
        gaps -= np.float32(self.rounding)
        return gaps

    @cached_property
    def _as_polygon(self) -> "Polygon":
        return Polygon(self.rounding / np.cos(np.pi / 48) * np.exp(np.arange(48) * 1j * np.pi / 24))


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
        points = np.asarray(points, complex)
        distances = np.empty(points.shape)
        polygon_distance(
            np.ascontiguousarray(self.corners, complex), points.ravel(), distances.ravel()
        )
        return distances

    def wall_gaps(self, floor: Floor, points: Array, headings: Array, cap: float) -> Array:
        return floor.outline_clearance(*self._shape, self.reach, points, headings, cap)

    @cached_property
    def _shape(self) -> tuple[Array, Array]:
        return as_xy(self.corners).astype(np.float32), np.array(self._probes(), np.float32)

    def _probes(self) -> list[tuple[float, float, float, float]]:
        """Circles inside the outline that together cover it, so that no thin pole hides there.

        Each is the largest that covers the deepest place still bare. Nothing can lie in that
        place unless the outline's own gap is less than its depth, which is the last number.
        """
        xs, ys = (
            np.linspace(axis.min(), axis.max(), _PROBE_GRID + 1)
            for axis in (self.corners.real, self.corners.imag)
        )
        places, grain = (xs + 1j * ys[:, None]).ravel(), np.hypot(xs[1] - xs[0], ys[1] - ys[0])
        bare = -self.distance(places)
        radii = np.minimum(bare, _LARGEST_CIRCLE)
        overlap = np.minimum(bare, grain) / 2  # so that the floor between the places is covered too
        probes: list[tuple[float, float, float, float]] = []
        while not probes or (bare.max() > _SHALLOWEST and len(probes) < _MOST_PROBES):
            deepest = bare.argmax()
            away = abs(places - places[deepest])
            best = np.where(away < radii - overlap[deepest], radii - 0.9 * away, -np.inf).argmax()
            probes.append((places[best].real, places[best].imag, radii[best], bare.max() + grain))
            bare[abs(places - places[best]) < radii[best] - overlap] = 0
        return probes


def footprint_of(config: PlannerConfig) -> Footprint:
    return _polygon(config.footprint) or _disc(config.robot_radius)


_disc = lru_cache(maxsize=32)(Disc)


@lru_cache(maxsize=32)
def _polygon(text: str) -> Polygon | None:
    corners = parse_outline(text)
    return Polygon(corners) if len(corners) else None


def distance_from(footprint: Footprint, robot: RobotState, points: Array) -> Array:
    """From points of the floor to the outline of the robot where it stands."""
    return footprint.distance((points - complex(robot.x, robot.y)) * cmath.rect(1, -robot.yaw))
