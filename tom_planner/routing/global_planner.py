"""The route to one goal, which may move."""

import cmath
import math
from dataclasses import replace
from functools import partial

import numpy as np

from tom_planner._native.grids import Sites
from tom_planner.control.footprint import Disc
from tom_planner.control.motion_models import TURNS_ON_THE_SPOT, Limits
from tom_planner.control.reference import SPACING
from tom_planner.maps.floor import Floor
from tom_planner.plane import as_xy
from tom_planner.routing.body import Body
from tom_planner.routing.goals import Target, served_goal
from tom_planner.routing.moves import direct_route
from tom_planner.routing.route import Route
from tom_planner.routing.route_keeper import LOOK_AHEAD, RouteKeeper
from tom_planner.routing.search import Closed, NoWay, Work, completed, tried
from tom_planner.routing.surroundings import GRAZE, Surroundings
from tom_planner.routing.terrain import NO_CLUTTER, Ground, Rules
from tom_planner.routing.way_finding import Query, cause_of_closure, find_way
from tom_planner.routing.ways import Beeline, Field, Way
from tom_planner.types import Array, RobotState

_STAGE, _STAGE_AMONG_ZONES = 14.0, 100.0  # m of a floor with no map that one search covers
_LEAST_REST = 2.0  # m that such a stage leaves
_BEELINE_ROOM = 0.45, 0.2  # m round a straight line that make it the way, and that keep it so
_SPARE_LENGTH = 3.0  # m
_OFF_TRACE = 0.05, 1.6  # m from its route, least and most, at which a round body gets a new one
_OFF_ROUTE = 0.5  # m at which any other gets a new search
_OTHER_WAY = 0.6  # m between two ways that are not the same
_WORTH_CHANGING = 0.85  # of the length of a way that is still open
_TAUT = 0.4  # the cost of nearness to walls in `disc_way`, which thus brushes corners
_GOAL_PAUSE = 0.2, 4.0  # s, least and most, between the searches for a goal that moves


class GlobalPlanner(RouteKeeper):
    """A round body has a field, from which its route is traced anew wherever it strays."""

    def __init__(self, surroundings: Surroundings, goal: Target) -> None:
        super().__init__(surroundings, goal)
        self._way: Way | None = None
        self._sought = goal  # by the last search
        self._end = goal  # where the present route serves it
        self._must_change = True

    def advance(self, t: float, robot: RobotState) -> None:
        route = self.route
        super().advance(t, robot)
        if self._way is not None and self.route is not None:
            is_short = (
                self.route.beyond
                and self.route.along.item(-1) - self.route.passed < self._length - _SPARE_LENGTH
            )
            if is_short or self.route is not route or self._has_strayed(robot, self.route):
                self.route = self._traced(self._way, robot, self._length) or self.route

    def _has_strayed(self, robot: RobotState, route: Route) -> bool:
        """A route in plain reach stays, since one traced from beside a wall begins with a kink."""
        least, most = _OFF_TRACE
        if not least < route.offset < most or isinstance(self._way, Beeline):
            return route.offset > least
        ends = np.array([complex(robot.x, robot.y), route.points[route.index]])
        gaps = self._surroundings.body.gaps(self._rules.clearance, ends, np.zeros(2))
        return bool(route.offset > gaps.sum() + self._surroundings.body.footprint.reach)

    def whole_route(self, robot: RobotState) -> Array:
        """Complex points from the robot to the end."""
        route = (self._way and self._traced(self._way, robot, math.inf)) or self.route
        assert route is not None
        points = np.append(complex(robot.x, robot.y), route.points[route.index + 1 :])
        return np.append(points, self._end.point) if route.beyond else points

    @property
    def _length(self) -> float:
        """How much of a field's route is laid out."""
        return max(self.horizon, LOOK_AHEAD) + _SPARE_LENGTH

    def _is_task_changed(self, since_search: float) -> bool:
        if self.goal == self._sought:
            return False
        time_left = self.route.remaining / self._surroundings.body.limits.speed if self.route else 0
        return since_search >= min(max(time_left / 5, _GOAL_PAUSE[0]), _GOAL_PAUSE[1]) - 1e-6

    def _is_obstructed(self, robot: RobotState) -> bool:
        is_beeline = isinstance(self._way, Beeline)
        is_bare = self._surroundings.ground.is_open or not is_beeline
        if is_bare and not self._surroundings.has_clutter:
            return False
        least = _BEELINE_ROOM[1] if is_beeline and not self.blocked else -GRAZE
        points, yaws = self._poses_ahead()
        gaps = self._surroundings.gaps(robot, points, yaws)
        if gaps.min() < least and not (is_beeline or self.blocked):
            # A goal that the last search knew to be tight would be no roomier after another.
            body = self._surroundings.body
            at_goal = np.abs(points - self._end.point) < 2 * body.radius
            gaps -= at_goal * np.minimum(body.gaps(self._rules.clearance, points, yaws), 0)
        return bool(gaps.min() < least)

    def _is_outdated(self, robot: RobotState, is_stalled: bool) -> bool:
        assert self.route is not None
        place = np.array([robot.x, robot.y])
        if self._way is None:
            is_lost = is_stalled or self.route.offset > _OFF_ROUTE
            end = complex(self.route.points[-1])
            if is_lost:
                self._note_retry(robot)
        else:
            is_lost, end = not self._way.serves(place), complex(*self._way.target)
        is_staged = abs(end - self._end.point) > _LEAST_REST / 2
        is_nearing = abs(complex(*place) - end) < 0.7 * abs(self._searched_from - end)
        self._must_change = is_lost or (is_staged and is_nearing)
        if not (self._must_change or self.blocked or isinstance(self._way, Beeline)):
            has_clutter = self._surroundings.has_clutter
            self._must_change = has_clutter and self._is_cramped(robot, *self._poses_ahead())
        return self._must_change or self._surroundings.has_cleared(self._rules.clutter, robot)

    def _search(self, robot: RobotState, rules: Rules) -> Work[None]:
        surroundings, goal = self._surroundings, self.goal
        may_keep = not self._must_change and goal == self._sought and self.route is not None
        self._sought, self._must_change = goal, False
        end, shortfall = yield from self._served(rules, goal)
        query = Query(rules, surroundings.body, robot, end, self.is_retrying)
        way, is_blocked = (yield from tried(self._find(query))), False
        if way is None and rules.clutter:
            way, is_blocked = self._way or self.route, True
            if not (may_keep and self._ground is rules.ground):
                way = yield from tried(self._find(query.under(clutter=NO_CLUTTER)))
        if way is None:
            raise NoWay((yield from cause_of_closure(query, goal)))
        self._end, self.shortfall = end, shortfall
        if isinstance(way, Route) and abs(way.points[-1] - end.point) > _LEAST_REST / 2:
            way.beyond = abs(way.points[-1] - end.point)
        if may_keep and not is_blocked and self._is_as_good(way, robot, rules):
            way = self._way or self.route
        self._way = way if isinstance(way, Way) else None
        route = self._laid_out(way, robot, self._length) or self.route
        self._accept(route, "")
        if is_blocked:
            cause = surroundings.obstruction(robot, *self._poses_ahead(math.inf))
            self._accept(route, f"{cause} the way")

    def _find(self, query: Query) -> Work[Way | Route]:
        """With no map, only the next stage of a long way is searched."""
        rules, body, end = query.rules, query.body, query.target.point
        start, has_map = complex(*query.place), rules.ground.floor.map is not None
        distance, yaw = cmath.polar(end - start)
        stage = _STAGE_AMONG_ZONES if rules.ground.keepout else _STAGE
        is_staged = not has_map and distance > stage + _LEAST_REST
        may_be_straight = body.is_round and (not has_map or distance <= LOOK_AHEAD)
        clearance = partial(rules.clearance, enough=body.radius + _BEELINE_ROOM[0] + 0.01)
        if not body.is_round and distance <= LOOK_AHEAD:
            route = direct_route(body, query.start, end, query.target.yaw)
            yield 8000
            if route is not None:
                points, yaws, _ = route.swept(slice(0, len(route.points)))
                if body.gaps(clearance, points, yaws).min() >= _BEELINE_ROOM[0]:
                    return route
        if is_staged or may_be_straight:
            marks = np.append(np.arange(0, min(distance, stage), SPACING), min(distance, stage))
            line = start + marks * cmath.rect(1, yaw)
            gaps = body.gaps(clearance, line, np.full(len(line), yaw))
            if may_be_straight and gaps.min() >= _BEELINE_ROOM[0]:
                return Beeline(np.array([end.real, end.imag]))
            if is_staged:
                last = len(line) - 1 - int((gaps[::-1] >= _BEELINE_ROOM[1]).argmax())
                query = replace(query, target=Target(line[last], None, 0.5, math.pi))
        return (yield from find_way(query))

    def _laid_out(self, way: Way | Route | None, robot: RobotState, length: float) -> Route | None:
        return self._traced(way, robot, length) if isinstance(way, Way) else way

    def _traced(self, way: Way, robot: RobotState, length: float) -> Route | None:
        if not way.serves(np.array([robot.x, robot.y])):
            return None
        places = way.route(robot.x, robot.y, SPACING, min(length, 1000.0))
        points, target = places.view(complex)[:, 0], complex(*way.target.tolist())
        beyond = abs(self._end.point - target)
        if (straight := abs(points.item(-1) - target)) > 1e-6:
            beyond += way.distance_at(places[-1]) if isinstance(way, Field) else straight
        return Route.through(points, beyond if beyond > 1e-6 else 0.0)

    def _is_as_good(self, way: Way | Route | None, robot: RobotState, rules: Rules) -> bool:
        """Whether the present way is open, and the new one is another that gains too little."""
        old = self._laid_out(self._way or self.route, robot, math.inf)
        new = self._laid_out(way, robot, math.inf)
        if old is None or new is None or isinstance(way, Beeline) or old.beyond:
            return False
        if new.remaining < _WORTH_CHANGING * old.remaining:
            return False
        points, yaws, _ = old.swept(slice(old.index, len(old.points)))
        if abs(points[-1] - new.points[-1]) > 0.15:
            return False
        is_same = Sites(as_xy(points)).distance(as_xy(new.points), 1.0).max() < _OTHER_WAY
        if is_same and self._way is not None:
            return False
        least = -GRAZE if self._way is not None else 0.0
        return bool(self._surroundings.body.gaps(rules.clearance, points, yaws).min() >= least)


def disc_way(floor: Floor, radius: float, start: Array, goal: Array) -> Way:
    """The way of a disc from all of the floor, found at once. Raises NoWay."""
    body = Body(Disc(radius), Limits(1.0, 0.0, 0.0, 1.0, TURNS_ON_THE_SPOT, 1.0, 1.0, 1.0))
    ground, asked = (
        Ground(floor, radius, None, _TAUT),
        Target(complex(*goal), None, radius, math.pi),
    )
    if floor.map is None:
        return Beeline(goal)
    end = completed(served_goal(ground, body, asked))
    query = Query(Rules(ground), body, RobotState(start[0], start[1], 0.0), end, everywhere=True)
    try:
        way = completed(find_way(query))
    except Closed:
        raise NoWay(completed(cause_of_closure(query, asked))) from None
    assert isinstance(way, Way)
    return way
