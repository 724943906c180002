"""The route along a given path: the path itself, with a detour wherever it cannot be driven."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tom_planner._native.grids import Sites
from tom_planner.plane import as_xy
from tom_planner.routing import given_path
from tom_planner.routing.goals import Target
from tom_planner.routing.route import Gear, Route, unwrapped
from tom_planner.routing.route_keeper import LOOK_AHEAD, RouteKeeper
from tom_planner.routing.search import Closed, NoWay, Work
from tom_planner.routing.surroundings import GRAZE, Surroundings
from tom_planner.routing.terrain import NO_CLUTTER, Rules
from tom_planner.routing.way_finding import Query, cause_of_closure, find_route
from tom_planner.types import Array, RobotState

_ROOM = 0.05  # m round the body, with less than which the path is not driven as it is
_LEAD = 1.2  # m before and after an obstruction over which a detour runs, and a turning radius
_LEAST_LEEWAY = 0.05  # m that a detour leaves to the controller
_OFF_PATH = 0.15  # m from which a robot may need a way back
_PULL = 0.5, 3.0  # the cost of being a metre off the path: round an obstacle, and in a bend
_NEXT = 3.0  # m of the route whose leeway holds now


@dataclass(frozen=True)
class _Plan:
    """A route, and for each of its poses the path's index, and whether it lies on a detour."""

    path: Array
    route: Route
    stations: Array
    is_detour: Array
    is_too_sharp: Array
    offsets: Array  # m from the path, where that is bounded

    @property
    def station(self) -> int:
        return int(self.stations[self.route.index])

    def spliced(self, leave: int, detour: Route, rejoin: int, is_bounded: bool) -> "_Plan":
        """With the poses from `leave` to `rejoin` replaced, and without those already passed."""
        route, count = self.route, len(detour.points)
        first, last = self.stations[[leave, rejoin]]
        offsets, nearest = Sites(as_xy(self.path[first : last + 1])).nearest(
            as_xy(detour.points), 1e6
        )
        kept = min(route.index, leave)

        def joined(own: Array, new: Array) -> Array:
            return np.concatenate([own[kept:leave], new, own[rejoin + 1 :]])

        gears = detour.gears.copy()
        gears[0] = route.gears[leave]
        points, yaws = joined(route.points, detour.points), joined(route.yaws, detour.yaws)
        return _Plan(
            self.path,
            Route(points, unwrapped(yaws), joined(route.gears, gears)),
            joined(self.stations, first + np.maximum.accumulate(nearest)),
            joined(self.is_detour, np.ones(count, bool)),
            joined(self.is_too_sharp, np.zeros(count, bool)),
            joined(self.offsets, offsets * is_bounded),
        )


class PathFollower(RouteKeeper):
    def __init__(
        self,
        surroundings: Surroundings,
        goal: Target,
        path: Array,
        deviation: float,
        known: tuple[Array, int],
    ) -> None:
        """`known` is the `progress` along an earlier path, or has the index -1."""
        super().__init__(surroundings, goal)
        self.path, self.deviation, self.version = path, deviation, 0
        self._plan: _Plan | None = None
        self._known = known
        self._sought: tuple[object, ...] = ()
        self._avoided: list[tuple[Array, Array, int]] = []  # poses with a detour, and its end
        self._is_lost = self._starts_over = False

    def replan(self, path: Array) -> None:
        """Take a new version of the path. The route stays until that has been laid out."""
        if not np.array_equal(path, self.path):
            self.path, self.version = path, self.version + 1

    @property
    def progress(self) -> tuple[Array, int]:
        """A path, and the index on it that the robot has come to."""
        return (self._plan.path, self._plan.station) if self._plan else self._known

    @property
    def is_at_end(self) -> bool:
        return bool(self.route and self.route.remaining <= 2 * self.goal.tolerance + 0.1)

    @property
    def leeway(self) -> float:
        assert self._plan is not None
        used = self._plan.offsets[self._plan.route.next(_NEXT)].max()
        return max(self.deviation - float(used), _LEAST_LEEWAY)

    @property
    def _task(self) -> tuple[object, ...]:
        return self.version, self.goal, self.deviation

    def _is_task_changed(self, since_search: float) -> bool:
        return self._task != self._sought

    def _is_obstructed(self, robot: RobotState) -> bool:
        assert self._plan is not None
        return self._first_fault(self._plan, robot) is not None

    def _is_outdated(self, robot: RobotState, is_stalled: bool) -> bool:
        assert self._plan is not None
        plan, surroundings = self._plan, self._surroundings
        self._avoided = [poses for poses in self._avoided if poses[2] > plan.station]
        if self._avoided:
            rules = surroundings.rules(robot)
            gaps = (surroundings.body.gaps(rules.clearance, *each[:2]) for each in self._avoided)
            self._starts_over = any(each.min() > 2 * _ROOM for each in gaps)
            points, yaws, index = plan.route.swept(plan.route.next(LOOK_AHEAD))
            off = plan.is_detour[index]
            if off.any() and self._is_cramped(robot, points[off], yaws[off]):
                self._starts_over = True
        elif not self.blocked:
            surroundings.forget()
        offset, is_round = plan.route.offset, surroundings.body.is_round
        self._is_lost = offset > self.deviation or (
            is_stalled and (offset > _OFF_PATH or not is_round)
        )
        if self._is_lost:
            self._note_retry(robot)
        return self._starts_over or self._is_lost

    def _search(self, robot: RobotState, rules: Rules) -> Work[None]:
        surroundings, goal, plan = self._surroundings, self.goal, self._plan
        is_new, is_lost = self._task != self._sought or self.route is None, self._is_lost
        starts_over = is_new or self._starts_over or self.blocked
        if plan is not None and self._ground is not surroundings.ground:
            starts_over |= not plan.is_detour[plan.route.index] and bool(plan.is_detour.any())
        self._sought, self._is_lost, self._starts_over = self._task, False, False
        if plan is None or starts_over:
            plan, self._avoided = self._fresh_plan(robot), []
            is_lost = is_lost or not self._can_join(plan.route, robot)
            yield 6000 + 10 * len(plan.path)
        end, shortfall = yield from self._served(rules, goal)
        query = Query(rules, surroundings.body, robot, end, self.is_retrying)
        fault, closure = self._first_fault(plan, robot), ""
        if is_lost and (
            fault is None or plan.route.along[fault] > plan.route.passed + self._lead(plan, fault)
        ):
            fault = plan.route.index
        if fault is not None:
            plan, closure = yield from self._mended(plan, fault, query, is_lost)
        self._plan, self.shortfall = plan, shortfall
        self._accept(plan.route, closure)

    def _lead(self, plan: _Plan, fault: int) -> float:
        """How far before and after a fault its detour runs."""
        radius = self._surroundings.body.turning_radius
        return 1.5 * radius if plan.is_too_sharp[fault] else _LEAD + radius

    def _fresh_plan(self, robot: RobotState) -> _Plan:
        path, place, (old, station) = self.path, complex(robot.x, robot.y), self.progress
        is_near = station >= 0 and abs(old[station] - place) <= self.deviation + 0.5
        if not (is_near and given_path.agree_up_to(old, path, station)):
            station = given_path.joining_index(path, place)
        body, goal, ground = self._surroundings.body, self.goal, self._surroundings.ground
        station = max(min(station, len(path) - 2), 0)
        route, stations = given_path.lay_out(
            path[station:], body, robot.yaw, goal.yaw, ground.clearance
        )
        route.advance(robot)
        sharp = given_path.too_sharp(route, body, goal.yaw, goal.heading_tolerance)
        return _Plan(path, route, stations + station, sharp & False, sharp, np.zeros(len(sharp)))

    def _can_join(self, route: Route, robot: RobotState) -> bool:
        """Whether the robot can simply turn to the route and drive onto it."""
        body, place = self._surroundings.body, complex(robot.x, robot.y)
        aim = min(route.index_at(route.passed + 0.5), route.leg_end)
        turn = math.remainder(route.yaws[route.index] - robot.yaw, math.tau)
        if route.offset > self.deviation:
            return False
        if not body.spins:
            return abs(turn) < 0.5 and route.offset < 0.3
        shares = np.linspace(0, 1, 20)
        points = np.append(np.full(20, place), place + shares * (route.points[aim] - place))
        yaws = robot.yaw + turn * np.append(shares, np.ones(20))
        gaps = self._surroundings.gaps(robot, points, yaws)
        return bool(gaps.min() >= min(gaps[0] - 0.01, _ROOM))

    def _faults(self, plan: _Plan, robot: RobotState, part: slice) -> Array:
        """The indices of those of some poses that cannot be driven."""
        points, yaws, index = plan.route.swept(part)
        gaps = self._surroundings.gaps(robot, points, yaws)
        return index[
            (gaps < np.where(plan.is_detour[index], -GRAZE, _ROOM)) | plan.is_too_sharp[index]
        ]

    def _first_fault(self, plan: _Plan, robot: RobotState) -> int | None:
        faults = self._faults(plan, robot, plan.route.next(LOOK_AHEAD))
        return int(faults[0]) if len(faults) else None

    def _rejoining_index(self, plan: _Plan, fault: int, robot: RobotState) -> tuple[int, int]:
        """The last fault of a run, and the first pose of the path itself that is well past it."""
        route = plan.route
        while True:
            rejoin = route.index_at(route.along[fault] + self._lead(plan, fault))
            on_path = np.flatnonzero(~plan.is_detour[rejoin:] & (route.gears[rejoin:] != Gear.SPIN))
            rejoin = rejoin + int(on_path[0]) if len(on_path) else len(route.points) - 1
            faults = self._faults(plan, robot, slice(fault, rejoin + 1))
            if not len(faults) or faults[-1] == fault:
                return fault, rejoin
            fault = int(faults[-1])

    def _mended(
        self, plan: _Plan, fault: int, query: Query, is_lost: bool
    ) -> Work[tuple[_Plan, str]]:
        """The plan with a detour round a fault, or else what closes the way there."""
        route, robot, surroundings = plan.route, query.start, self._surroundings
        last_fault, rejoin = self._rejoining_index(plan, fault, robot)
        leave = max(route.index_at(route.along[fault] - self._lead(plan, fault)), route.index)
        if leave == route.index or is_lost:
            leave = route.index
        else:
            point, linear = route.points[leave], float(route.gears[leave] == Gear.FORWARD)
            query = replace(
                query, start=RobotState(point.real, point.imag, route.yaws[leave], linear)
            )
        if rejoin < len(route.points) - 1:
            query = replace(
                query, target=Target(route.points[rejoin], route.yaws[rejoin], 0.08, 0.12)
            )
        stretch = as_xy(plan.path[plan.stations[leave] : plan.stations[rejoin] + 1])
        stretch_sites = Sites(stretch)
        away = float(stretch_sites.distance(query.place[None], 1e6)[0])
        is_bounded = away <= self.deviation
        leeway = (
            max(self.deviation - _LEAST_LEEWAY, away + 0.05)
            if is_bounded
            else away + self.deviation
        )
        pull = _PULL[int(plan.is_too_sharp[fault])]
        bounded = query.under(path=stretch_sites, leeway=leeway, pull=pull)
        unfit = route.swept(slice(fault, last_fault + 1))[:2]
        yield 8000
        detour = yield from _tried(bounded)
        if detour is None:
            bare = bounded.under(clutter=NO_CLUTTER)
            if query.rules.clutter and (detour := (yield from _tried(bare))):
                cause = surroundings.obstruction(robot, *unfit)
                return plan, f"{cause} the way within {self.deviation:g} m of the path"
            if query.rules.ground.keepout and (yield from _tried(bare.under(through_keepout=True))):
                raise NoWay(f"keep-out zones close the way within {self.deviation:g} m of the path")
            # The map itself rules the path out, so any way past that place is better than none.
            is_bounded, detour = False, (yield from _tried(query))
        if detour is None:
            if query.rules.clutter and (yield from _tried(query.under(clutter=NO_CLUTTER))):
                return plan, f"{surroundings.obstruction(robot, *unfit)} the way"
            raise NoWay((yield from cause_of_closure(query, self.goal)))
        if query.body.gaps(query.rules.clearance, *unfit).min() < _ROOM:
            self._avoided.append((*unfit, int(plan.stations[rejoin])))
        if query.body.is_round:
            detour = _in_gear(detour, route, rejoin)
        return plan.spliced(leave, detour, rejoin, is_bounded), ""


def _tried(query: Query) -> Work[Route | None]:
    try:
        return (yield from find_route(query))
    except Closed:
        return None


def _in_gear(detour: Route, route: Route, rejoin: int) -> Route:
    """A round body backs along a detour that ends on a leg which it backs along."""
    if route.gears[rejoin] != Gear.REVERSE:
        return detour
    return Route(detour.points, detour.yaws + math.pi, detour.gears + np.int8(Gear.REVERSE))
