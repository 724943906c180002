"""The robot as the searches see it: a few discs, and what its base can do."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.control.footprint import Footprint, footprint_of
from tom_planner.control.motion_models import TURNS_ON_THE_SPOT, Limits, motion_model_of
from tom_planner.plane import as_xy
from tom_planner.types import Array

_OUTLINE_SPACING = 0.01  # m
_MOST_OUTLINE_POINTS = 800
_UNCOVERED = 0.015  # m from a point of the outline to the discs, at which it gets its own


@dataclass(frozen=True)
class Body:
    footprint: Footprint
    limits: Limits

    @classmethod
    def of(cls, config: PlannerConfig) -> "Body":
        return cls(footprint_of(config), motion_model_of(config).limits)

    @cached_property
    def discs(self) -> tuple[Array, Array]:
        """The centres and radii of discs that fill the outline, the largest first."""
        return _inscribed_discs(tuple(self.footprint.corners.tolist()), self.footprint.rounding)

    @property
    def hub(self) -> complex:
        """The centre of the largest disc. Wherever the body can go, so can that disc."""
        return complex(self.discs[0][0])

    @property
    def radius(self) -> float:
        return float(self.discs[1][0])

    @property
    def route_key(self) -> tuple[object, ...]:
        """Bodies that agree in this can drive the same routes."""
        limits = self.limits
        return self.footprint, limits.curvature, limits.reverse_speed > 0, limits.lateral_speed > 0

    @property
    def name(self) -> str:
        is_disc = len(self.footprint.corners) == 1
        size = f"a robot of radius {self.radius:g} m" if is_disc else "this footprint"
        return (
            size if self.spins else f"{size} that turns no tighter than {self.turning_radius:g} m"
        )

    @property
    def spins(self) -> bool:
        return self.limits.curvature >= TURNS_ON_THE_SPOT

    @property
    def turning_radius(self) -> float:
        return 0.0 if self.spins else 1 / self.limits.curvature

    @cached_property
    def is_round(self) -> bool:
        """Whether its heading never matters to a route."""
        return self.spins and len(self.footprint.corners) == 1

    def gaps(self, clearance: Callable[[Array], Array], points: Array, yaws: Array) -> Array:
        """The room round the body at each pose, by a clearance at places[..., 2]."""
        centres, radii = self.discs
        if len(radii) == 1:
            return clearance(as_xy(points)) - radii[0]
        # With the discs first, the least is taken of whole rows at once.
        first = (-1, *[1] * max(points.ndim, yaws.ndim))
        places = points + np.exp(1j * yaws) * centres.reshape(first)
        return (clearance(as_xy(places)) - radii.reshape(first)).min(axis=0)


@lru_cache(maxsize=32)
def _inscribed_discs(polygon: tuple[complex, ...], rounding: float) -> tuple[Array, Array]:
    """Discs on the medial axis, as few as touch all of the outline, and a point at each corner."""
    corners = np.array(polygon)
    if len(corners) == 1:
        return corners, np.array([rounding])
    edges = np.roll(corners, -1) - corners
    spacing = max(_OUTLINE_SPACING, abs(edges).sum() / _MOST_OUTLINE_POINTS)
    counts = np.ceil(abs(edges) / spacing).astype(int)
    shares = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
    outline = corners.repeat(counts) + shares * edges.repeat(counts)
    inwards = (1j * edges / abs(edges)).repeat(counts)
    # The circle that touches the outline at p and passes through q has this radius.
    across = np.append(outline, corners) - outline[:, None]
    depth = (across * inwards[:, None].conj()).real
    radii = np.where(depth > 1e-9, abs(across) ** 2 / (2 * np.maximum(depth, 1e-9)), np.inf).min(1)
    centres = outline + radii * inwards
    largest = np.flatnonzero(radii > radii.max() - 1e-3)
    hub = largest[abs(centres[largest] - centres[largest].mean()).argmin()]

    centres, radii = np.append(centres, corners), np.append(radii, np.zeros(len(corners)))
    outline = np.append(outline, corners)
    uncovered = np.full(len(outline), np.inf)
    kept = []
    for index in (hub, *np.argsort(-radii, kind="stable")):
        if uncovered[index] > _UNCOVERED / (1 if radii[index] else 3):
            kept.append(index)
            uncovered = np.minimum(uncovered, abs(outline - centres[index]) - radii[index])
    return centres[kept], radii[kept] + rounding
