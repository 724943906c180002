"""The way to one goal for a disc, kept up to date a little at a time."""

import math

import numpy as np
from numpy.typing import ArrayLike

from tom_planner._native.grids import Sites
from tom_planner.errors import InputError
from tom_planner.maps.floor import Floor
from tom_planner.maps.obstacle_memory import ObstacleMemory
from tom_planner.routing import polyline
from tom_planner.routing.search import STRETCH, NoWay, Work, find_way, served_goal
from tom_planner.routing.terrain import NO_CLUTTER, PATH_SPACING, Clutter, Rules
from tom_planner.routing.ways import Beeline, Field, Way
from tom_planner.types import Array

MAX_ROUTE = 10_000.0  # m

_TICK_WORK = 70_000  # settled nodes
_SMALL_MAP = 16.0**2  # m²
_FIRST_WORK = 3 * _TICK_WORK  # on a small map, enough to set off for a new goal at once
_PAUSE = 0.5  # s between searches for one goal
_BLOCKED_PAUSE = 2.0
_PATIENCE = 30.0  # s of being blocked, after which ways that were closed get another try
_LOOK_AHEAD = 8.0  # m of the way that are checked against the scan
_GRAZE = 0.04  # m of overlap with an obstacle that are left to the controller
_MOVED = 0.15  # m by which a disc, or a robot that has no way, must move to matter
_OTHER_WAY = 0.6  # m between two ways that are not the same
_WORTH_CHANGING = 0.85  # of the length of a way that is still open


class GlobalPlanner:
    """Says how far the goal is from anywhere, and in which direction to set off.

    `state` is "idle", "planning", "ready" or "unreachable", with a `reason`. `blocked` is set
    while scan points or discs close the only way; the field then still leads up to them. `goal` is
    moved clear of a wall that it is too close to. Until a way is known, all queries answer for a
    straight line.
    """

    def __init__(self, floor: Floor, radius: float) -> None:
        self._floor, self._radius = floor, radius
        self._discs, self._disc_radius = NO_CLUTTER.discs, 0.0
        self.clear()

    def clear(self) -> None:
        """Drop the goal."""
        self.state, self.reason, self.blocked = "idle", "", False
        self.goal: tuple[float, float] | None = None
        self._asked = np.zeros(2)
        self._path: Array | None = None  # what is left of the route to follow
        self._way: Way = Beeline(self._asked)
        self._memory = ObstacleMemory()
        self._job: Work[None] | None = None
        self._stale = self._path_is_new = False
        self._searched_at, self._searched_from = -math.inf, np.zeros(2)
        self._open_at = -math.inf

    def set_goal(self, x: float, y: float) -> None:
        if not (math.isfinite(x) and math.isfinite(y)):
            raise InputError(f"a goal must be finite, not ({x}, {y})")
        if self.state == "idle" or math.dist((x, y), self._asked) > 1e-6:
            self.clear()
            self.state, self.goal, self._asked = "planning", (x, y), np.array([x, y], float)
            self._way, self._stale = Beeline(self._asked), True
        elif self._path is not None:
            self._path, self._stale, self._path_is_new = None, True, True

    def set_route(self, points: ArrayLike) -> None:
        """Follow points[N, 2] to the last. An earlier route to that place serves meanwhile."""
        path = np.asarray(points, float)
        if path.ndim != 2 or path.shape[1] != 2 or not len(path) or not np.isfinite(path).all():
            raise InputError("a route must be one or more finite points (x, y)")
        if polyline.lengths(path)[-1] > MAX_ROUTE:
            raise InputError(f"the route is longer than the limit of {MAX_ROUTE:.0f} m")
        if self.state == "idle" or math.dist(path[-1], self._asked) > _OTHER_WAY:
            self.set_goal(*path[-1].tolist())
        self._asked, self._path = path[-1].copy(), polyline.resample(path, PATH_SPACING)
        self._stale = self._path_is_new = True

    def set_floor(self, floor: Floor) -> None:
        """Change the map. A search under way ends first, so that a stream of maps starves none."""
        self._stale |= floor is not self._floor
        self._floor = floor

    def avoid(self, points: ArrayLike, radius: float) -> None:
        """Go round discs at points[N, 2], in place of the earlier ones."""
        centres = np.array(points, float).reshape(-1, 2)
        centres = centres[np.isfinite(centres).all(axis=1)]
        if len(centres) == len(self._discs.points) and (
            not len(centres)
            or (radius == self._disc_radius and self._discs.distance(centres, 1.0).max() < _MOVED)
        ):
            return
        self._discs, self._disc_radius, self._stale = Sites(centres), radius, True

    def advance(self, t: float, x: float, y: float) -> None:
        """Do one tick's share of the work, for a robot at (x, y)."""
        place = np.array([x, y], float)
        if self.state == "idle" or not np.isfinite(place).all():
            return
        self._pass_path(place)
        if not self.blocked or t < self._open_at:
            self._open_at = t
        elif t - self._open_at > _PATIENCE:
            self._memory, self._open_at = ObstacleMemory(), t
        pause = _BLOCKED_PAUSE if self.blocked and not self._stale else _PAUSE
        if self.blocked and not self._obstructed(self._way, place):
            self.blocked = False
        if self._job is None and abs(t - self._searched_at) >= pause and self._needs_search(place):
            self._searched_at, self._job = t, self._search(place, everywhere=False)
        if self._job is not None:
            work, budget = 0, _FIRST_WORK if self._is_quick_start() else _TICK_WORK
            if self.state == "ready":
                budget //= 2  # the robot is driving, and has a way meanwhile
            for amount in self._job:
                work += amount
                if work >= budget:
                    return
            self._job = None

    def finish(self, x: float, y: float) -> None:
        """Do all the work at once, for all of the floor that can be reached."""
        if self.state != "idle":
            place = np.array([x, y], float)
            self._pass_path(place)
            if self._job is not None or self._needs_search(place):
                self._job = None
                sum(self._search(place, everywhere=True))

    def distance(self, points: ArrayLike) -> Array:
        """Metres to go from points[..., 2]. Those near a wall count for a little more."""
        return self._way.distance(np.asarray(points))

    def heading(self, points: ArrayLike) -> Array:
        """The direction in which to leave points[..., 2]."""
        return self._way.heading(np.asarray(points))

    def route(self, x: float, y: float, spacing: float, length: float = math.inf) -> Array:
        """Points `spacing` apart from (x, y) on. The last step may be shorter."""
        place = np.array([x, y], float)
        if self.state in ("idle", "unreachable") or not np.isfinite(place).all():
            return place[None]
        path = np.vstack([place, self._way.trace(place, length), self._way.rest])
        return polyline.resample(path, spacing, min(length, MAX_ROUTE))

    def _is_quick_start(self) -> bool:
        map = self._floor.map
        small = map is None or map.cells.size * map.resolution**2 <= _SMALL_MAP
        return small and self.state == "planning"

    def _pass_path(self, place: Array) -> None:
        """Drop the part of the route that lies behind the robot."""
        if self._path is not None:
            away = np.hypot(*(self._path - place).T)
            # Of the legs that pass about as near, the robot is on the first.
            first = int(np.argmax(away <= away.min() + _OTHER_WAY))
            self._path = self._path[first + int(away[first : first + 20].argmin()) :]

    def _needs_search(self, place: Array) -> bool:
        if self._stale:
            return True
        if self.state == "unreachable":
            return math.dist(place, self._searched_from) > _MOVED
        way = self._way
        target = way.rest[0]
        if math.dist(target, way.rest[-1]) > 1e-6 or len(way.rest) > 2:
            nearing = math.dist(place, target) < 0.7 * math.dist(self._searched_from, target)
            if nearing or math.dist(place, self._searched_from) > STRETCH / 4:
                return True
        known = len(self._memory.points)
        self._memory.forget_seen_through(place, self._floor.hits.points)
        self._stale = len(self._memory.points) < 0.8 * known
        return not way.serves(place) or self._obstructed(way, place)

    def _clutter(self, points: Array) -> Clutter:
        return Clutter(Sites(points), self._discs, self._disc_radius)

    def _obstructed(self, way: Way, place: Array, clutter: Clutter | None = None) -> bool:
        """Whether the next part of a way runs into clutter: by default, what is seen now."""
        if not (clutter or len(self._floor.obstacles) or len(self._discs.points)):
            return False
        ahead = polyline.resample(way.trace(place, _LOOK_AHEAD), PATH_SPACING, _LOOK_AHEAD)
        clutter = clutter or self._clutter(self._floor.obstacles)
        return bool(clutter.clearance(ahead, self._radius).min() < self._radius - _GRAZE)

    def _search(self, place: Array, everywhere: bool) -> Work[None]:
        floor, path, may_keep = self._floor, self._path, not self._path_is_new
        changed = self._stale or not self._way.serves(place)
        self._stale = self._path_is_new = False
        self._searched_from = place
        self._memory.forget_seen_through(place, floor.hits.points)
        self._memory.add(floor.obstacles)
        clutter = self._clutter(self._memory.points)
        try:
            goal = served_goal(floor, self._radius, self._asked)
            way: Way = Beeline(goal)
            bare = floor.map is None and path is None
            blocked = False
            try:
                if not bare or self._obstructed(way, place, clutter):
                    if bare and self.state != "ready":
                        self.state = "ready"
                    rules = Rules(floor, self._radius, clutter)
                    way = yield from find_way(rules, place, goal, path, everywhere)
            except NoWay:
                if not clutter:
                    raise
                blocked = True
                if not changed and len(self._way.rest) == 1:
                    way = self._way
                elif not bare:
                    rules = Rules(floor, self._radius, NO_CLUTTER)
                    way = yield from find_way(rules, place, goal, path, everywhere)
        except NoWay as error:
            self.state, self.reason, self.blocked = "unreachable", str(error), False
            self._way = Beeline(self._asked)
            return
        rules = Rules(floor, self._radius, NO_CLUTTER if blocked else clutter)
        if not (may_keep and path is None and self._is_as_good(way, place, rules)):
            self._way = way
        self.state, self.reason, self.blocked = "ready", "", blocked
        self.goal = (float(goal[0]), float(goal[1]))

    def _is_as_good(self, new: Way, place: Array, rules: Rules) -> bool:
        """Whether the present way is open, and the new one is another that gains too little."""
        old = self._way
        if not (isinstance(old, Field) and isinstance(new, Field) and old.serves(place)):
            return False
        if len(old.rest) > 1 and math.dist(*old.rest[[0, -1]]) > 1e-6:
            return False
        kept, other = (polyline.resample(way.trace(place, math.inf), 0.1) for way in (old, new))
        if len(other) < _WORTH_CHANGING * len(kept) or math.dist(kept[-1], other[-1]) > _MOVED:
            return False
        if Sites(kept).distance(other, 1.0).max() < _OTHER_WAY:
            return False
        room = rules.clutter.clearance(kept, rules.floor.wall_clearance(kept))
        return bool(room.min() >= self._radius - _GRAZE)
