"""One search from a pose to a target: over which terrains, and why it failed."""

import cmath
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from tom_planner.control.reference import SPACING
from tom_planner.maps.lattice import Lattice
from tom_planner.maps.map_file import UNKNOWN
from tom_planner.plane import as_complex, as_xy
from tom_planner.routing.body import Body
from tom_planner.routing.goals import Target
from tom_planner.routing.pose_search import USUAL, WARY, search_poses
from tom_planner.routing.route import Route
from tom_planner.routing.search import Closed, NoWay, Work, march
from tom_planner.routing.terrain import NO_CLUTTER, Rules, Terrain
from tom_planner.routing.ways import Field
from tom_planner.types import Array, RobotState

_MAP_MARGINS = (50.0, math.inf)  # m around the robot and the target, tried in turn
_OPEN_MARGINS = (4.0, 20.0)
_BEHIND = 4.0  # m that the march goes on after it has come to the robot
_JUST_INSIDE = 0.3  # m into a keep-out zone, from which the way out is back over the nearest edge
_OFF_MAP = 10.0  # m from which a robot may still drive onto the map
_AROUND = np.exp(1j * np.arange(16) * math.tau / 16)


@dataclass(frozen=True)
class Query:
    rules: Rules
    body: Body
    start: RobotState
    target: Target
    is_retry: bool = False
    everywhere: bool = False  # the field is to cover all that can be reached

    @property
    def place(self) -> Array:
        return np.array([self.start.x, self.start.y])

    def under(self, **changes: object) -> "Query":
        return replace(self, rules=replace(self.rules, **changes))  # type: ignore[arg-type]


def find_way(query: Query) -> Work[Field | Route]:
    """A field for a round body, and a route for any other. Raises NoWay."""
    _check_near_map(query)
    body, start, target = query.body, query.start, query.target
    hubs = [
        point + (0 if yaw is None else body.hub * cmath.rect(1, yaw))
        for point, yaw in ((complex(start.x, start.y), start.yaw), (target.point, target.yaw))
    ]
    begin, end = ends = as_xy(np.array(hubs, complex))
    manoeuvring = 0.0 if body.is_round else body.footprint.reach + 2 * body.turning_radius
    near = math.inf if query.everywhere else _BEHIND + 2 * manoeuvring
    for terrain in _terrains(query, ends, manoeuvring):
        for behind in sorted({near, math.inf}):
            try:
                values = yield from march(terrain, begin, end, behind, 2 * body.footprint.reach)
            except Closed:
                break
            if body.is_round:
                return Field(terrain.lattice, values, end, body.radius)
            for care in (WARY, USUAL) if query.is_retry else (USUAL,):
                with suppress(Closed):
                    return (yield from search_poses(terrain, values, body, start, target, care))
    raise Closed


def find_route(query: Query) -> Work[Route]:
    way = yield from find_way(query)
    if isinstance(way, Route):
        return way
    return Route.through(as_complex(way.route(query.start.x, query.start.y, SPACING)))


def cause_of_closure(query: Query, goal: Target) -> Work[str]:
    """Why there is no way on the bare map."""
    ground, bare = query.rules.ground, query.under(clutter=NO_CLUTTER)
    map = ground.floor.map
    suspects = {}
    if ground.keepout:
        suspects[f"keep-out zones close every way to {goal.name}"] = bare.under(
            through_keepout=True
        )
    if map is not None and map.cells.min() == UNKNOWN:
        reason = f"every way to {goal.name} leads through unknown space"
        suspects[reason] = bare.under(through_unknown=True)
    for reason, suspect in suspects.items():
        try:
            yield from find_way(suspect)
            return reason
        except NoWay:
            continue
    return f"no way to {goal.name} is wide enough for {query.body.name}"


def _check_near_map(query: Query) -> None:
    map, start = query.rules.ground.floor.map, query.place
    if map is not None:
        place = Lattice(*map.origin, 1.0).locate(start)
        size = np.array(map.cells.shape[::-1]) * map.resolution
        if math.dist(place, place.clip(0, size)) > _OFF_MAP:
            raise NoWay(
                f"the robot at ({start[0]:.2f}, {start[1]:.2f}) is far off the map; "
                "check its localisation"
            )


def _terrains(query: Query, ends: Array, manoeuvring: float) -> Iterator[Terrain]:
    """Ever wider and more lenient terrains. Only a robot on closed ground may cross it."""
    rules, body, floor = query.rules, query.body, query.rules.ground.floor
    around = as_xy(complex(*query.place) + body.footprint.reach * _AROUND)
    unknown = {rules.through_unknown}
    if (floor.occupancy(around) == UNKNOWN).any():
        unknown.add(True)
    keepout = {rules.through_keepout}
    if rules.ground.keepout and (room := rules.ground.keepout.clearance(ends[0])) < 0.02:
        keepout = {*keepout, True} if body.is_round and room > -_JUST_INSIDE else {True}
    margins: tuple[float, ...] = _OPEN_MARGINS if floor.map is None else _MAP_MARGINS
    if floor.map is None and rules.ground.keepout:
        margins += _MAP_MARGINS[:1]
    if rules.path is not None:
        ends, margins = np.vstack([ends, rules.path.points]), (rules.leeway,)
    for through_keepout in sorted(keepout):
        for through_unknown in sorted(unknown):
            lenient = replace(
                rules, through_unknown=through_unknown, through_keepout=through_keepout
            )
            for margin in margins:
                terrain = Terrain(lenient, ends, margin + manoeuvring, not body.is_round)
                yield terrain
                if terrain.holds_map:
                    break
