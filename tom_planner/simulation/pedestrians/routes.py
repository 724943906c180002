"""Ways across a floor, and a person's progress along theirs. Points are complex numbers."""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from tom_planner.errors import InputError
from tom_planner.maps.floor import Floor
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.plane import as_complex, as_xy
from tom_planner.routing.global_planner import disc_way
from tom_planner.routing.search import NoWay
from tom_planner.routing.ways import Beeline, Way
from tom_planner.simulation.scenarios.scenario import PersonSpec
from tom_planner.simulation.scenarios.shapes import Point
from tom_planner.types import Array

SPACING = 0.1  # m between the points of a route
LONGEST_LEG = 1000.0  # m between two waypoints

_WALL_DISTANCE = 0.45  # m that people like to keep between their centre and a wall
_REACHED = 0.4  # m from a waypoint
_SETTLING_TIME = 0.5  # s in which someone closes the last of the way to their spot
_TIGHTENINGS = 200
_AIM_LIFE = 0.2  # share of the way to a point after which they look for the next
_LOOK_AHEAD = np.arange(4, 31, 2)  # route points
_SIGHT_LINE = np.linspace(0.1, 1.0, 10)[:, None]


@lru_cache(maxsize=32)
def floor_of(map: OccupancyMap | None) -> Floor:
    """One floor for each map, so that its clearance is computed once. It takes no scans."""
    return Floor(map)


@lru_cache(maxsize=32)
def way_to(map: OccupancyMap | None, start: Point, goal: Point, radius: float) -> Way:
    """The way of a disc to the goal, or a straight line where there is none."""
    try:
        return disc_way(floor_of(map), radius, np.array(start), np.array(goal))
    except NoWay:
        return Beeline(np.array(goal))


@lru_cache(maxsize=256)
def route(map: OccupancyMap | None, start: Point, goal: Point, radius: float) -> Array:
    """Points for a disc to follow: a straight line where it fits, or else round the walls."""
    first, last = complex(*start), complex(*goal)
    if abs(last - first) > LONGEST_LEG:
        raise InputError(f"no way from {_text(start)} to {_text(goal)} within {LONGEST_LEG:g} m")
    line = np.linspace(first, last, round(abs(last - first) / SPACING) + 2)
    if floor_of(map).clearance(as_xy(line)).min() >= radius:
        return line
    try:
        way = disc_way(floor_of(map), radius, np.array(start), np.array(goal))
    except NoWay as error:
        raise InputError(f"no way from {_text(start)} to {_text(goal)}: {error}") from None
    return as_complex(way.route(*start, SPACING))


@lru_cache(maxsize=64)
def shortest_length(map: OccupancyMap | None, start: Point, goal: Point, radius: float) -> float:
    """Metres along the route once it is pulled taut, so that the disc brushes the corners."""
    loose = route(map, start, goal, radius)
    points = np.append(loose[:-1:3], loose[-1])
    for _ in range(_TIGHTENINGS):
        pulled = (points[:-2] + points[1:-1] + points[2:]) / 3
        fits = floor_of(map).clearance(as_xy(pulled)) >= radius
        points[1:-1][fits] = pulled[fits]
    return float(np.abs(np.diff(points)).sum())


class Walk:
    """Where one person wants to go, from waypoint to waypoint, if nobody were in the way."""

    def __init__(self, person: PersonSpec, map: OccupancyMap | None, radius: float) -> None:
        self._person = person
        self._floor = floor_of(map)
        stops = person.route[:1] if person.kind == "standing" else person.route
        self._legs = [route(map, start, end, radius) for start, end in pairwise(stops)]
        if person.repeat:
            self._legs += [leg[::-1] for leg in reversed(self._legs)]
        self._spot = complex(*person.start)
        self._passed = 0  # points of the present leg
        self._aimed: tuple[complex, complex] | None = None  # from where, and at what
        self.legs_done = 0
        self.arrived_at: float | None = None if self._legs else 0.0

    @property
    def leg(self) -> Array:
        """The route to the next waypoint."""
        return self._legs[self.legs_done % len(self._legs)]

    def is_under_way(self, t: float) -> bool:
        """Whether they have set off and not yet arrived."""
        return t >= self._person.delay and self.arrived_at is None

    def velocity(self, t: float, position: complex) -> complex:
        """Note the progress made, and give the velocity that they want now."""
        if self.is_under_way(t) and abs(self.leg[-1] - position) < _REACHED:
            self._spot, self._passed, self._aimed = complex(self.leg[-1]), 0, None
            self.legs_done += 1
            if self.legs_done == len(self._legs) and not self._person.repeat:
                self.arrived_at = t + abs(self._spot - position) / self._person.speed
        if self.is_under_way(t):
            aimed = self._aimed
            if not aimed or abs(position - aimed[0]) > _AIM_LIFE * abs(aimed[1] - aimed[0]):
                aimed = self._aimed = position, self._aim(position)
            offset = aimed[1] - position
            return offset * self._person.speed / max(abs(offset), 1e-9)
        return capped((self._spot - position) / _SETTLING_TIME, self._person.speed)

    def _aim(self, position: complex) -> complex:
        """The farthest point ahead that they can walk straight to."""
        leg = self.leg
        if self._floor.map is None:
            return complex(leg[-1])
        self._passed += int(np.abs(leg[self._passed : self._passed + 12] - position).argmin())
        ahead = leg[np.minimum(self._passed + _LOOK_AHEAD, len(leg) - 1)]
        clearance = self._floor.clearance(as_xy(position + _SIGHT_LINE * (ahead - position)))
        # In a tight place, any line will do that is no tighter than its own two ends.
        needed = np.minimum(np.minimum(clearance[0], clearance[-1]) - 0.02, _WALL_DISTANCE)
        free = np.flatnonzero(clearance.min(axis=0) >= np.maximum(needed, 0.2))
        return complex(ahead[free[-1] if len(free) else 0])


def capped(vector: complex, limit: float) -> complex:
    """The vector, shortened to `limit` if it is longer."""
    return vector if abs(vector) <= limit else vector * limit / abs(vector)


def _text(point: Point) -> str:
    return f"({point[0]:.2f}, {point[1]:.2f})"
