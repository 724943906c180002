"""Where a route is to end: the goal, or the nearest pose to it in which the robot fits."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from tom_planner.maps.lattice import Lattice
from tom_planner.maps.map_file import UNKNOWN
from tom_planner.plane import as_xy
from tom_planner.routing.body import Body
from tom_planner.routing.search import NoWay, Work
from tom_planner.routing.terrain import Ground
from tom_planner.types import Array

_SPARE = 0.04  # m round a pose that had to be moved, and round any pose of a body that is not round
_FARTHEST = 0.7  # m that a goal may move, beyond the robot's reach
_RING_SPACING = 0.0125  # m, near the goal
_BEARINGS = np.exp(1j * np.arange(48) * math.tau / 48)
_YAWS = np.arange(24) * math.tau / 24


@dataclass(frozen=True)
class Target:
    """A pose to end in, and by how much a base that cannot hit it may miss."""

    point: complex
    yaw: float | None
    tolerance: float
    heading_tolerance: float

    @property
    def name(self) -> str:
        return f"the goal ({self.point.real:.2f}, {self.point.imag:.2f})"


def served_goal(ground: Ground, body: Body, goal: Target) -> Work[Target]:
    """Raises NoWay for a goal that lies where no robot can be."""
    floor, place = ground.floor, np.array([goal.point.real, goal.point.imag])
    if floor.map is not None:
        cell = Lattice(*floor.map.origin, floor.map.resolution).locate(place)
        if not ((cell >= 0) & (cell < floor.map.cells.shape[::-1])).all():
            raise NoWay(f"{goal.name} is off the map")
        if floor.in_wall(place):
            raise NoWay(f"{goal.name} is inside an obstacle on the map")
        if floor.occupancy(place) == UNKNOWN:
            raise NoWay(f"{goal.name} is in unknown space")
    if ground.keepout and ground.keepout.in_wall(place):
        raise NoWay(f"{goal.name} is in a keep-out zone")
    farthest = body.footprint.reach + _FARTHEST
    served = yield from nearest_fit(ground.clearance, body, goal, farthest)
    if served is None:
        is_unmapped = (floor.occupancy(as_xy(goal.point + farthest * _BEARINGS)) == UNKNOWN).any()
        among = ", beside unknown space" if is_unmapped else ""
        raise NoWay(f"{goal.name} is in a gap too narrow for {body.name}{among}")
    return served


def nearest_fit(
    clearance: Callable[[Array], Array], body: Body, goal: Target, farthest: float
) -> Work[Target | None]:
    """The nearest pose within `farthest` metres that has no wall between it and the goal."""
    is_disc = len(body.footprint.corners) == 1
    yaws = _YAWS if goal.yaw is None and not is_disc else np.array([goal.yaw or 0.0])
    least = 0.0 if body.is_round else _SPARE
    if body.gaps(clearance, np.full(len(yaws), goal.point), yaws).max() >= least:
        return goal
    radii = _RING_SPACING * np.arange(1, 200) * (1 + np.arange(199) / 60)
    bearings, snug = _BEARINGS[:: 1 + (len(yaws) > 1)], None
    rays = goal.point + radii[radii <= farthest, None] * bearings
    is_seen = np.logical_and.accumulate(clearance(as_xy(rays)) > -0.005, axis=0)
    is_near = is_seen & (clearance(as_xy(rays)) >= body.radius - abs(body.hub))
    points = rays[is_near]
    for first in range(0, len(points), share := max(4000 // (len(yaws) * len(body.discs[1])), 1)):
        some = points[first : first + share]
        gaps = body.gaps(clearance, some[:, None].repeat(len(yaws), 1), yaws).max(axis=1)
        yield 4000
        if gaps.max() >= _SPARE:
            away = abs(some - goal.point)
            in_ring = away < away[(gaps >= _SPARE).argmax()] + 1e-6
            return replace(goal, point=complex(some[gaps[in_ring].argmax()]))
        if gaps.max() >= least:
            snug, least = replace(goal, point=complex(some[gaps.argmax()])), gaps.max()
    return snug
