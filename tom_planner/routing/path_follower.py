"""The route along a given path: the path itself, with a detour wherever it cannot be driven."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from tom_planner.routing import given_path
from tom_planner.routing.goals import Target
from tom_planner.routing.mending import LEAST_LEEWAY, Avoided, Mended, Mending
from tom_planner.routing.path_plan import ROOM, PathPlan
from tom_planner.routing.route import Route
from tom_planner.routing.route_keeper import LOOK_AHEAD, RouteKeeper
from tom_planner.routing.search import Work
from tom_planner.routing.surroundings import Gaps, Surroundings
from tom_planner.routing.terrain import Rules
from tom_planner.routing.way_finding import Query
from tom_planner.types import Array, RobotState

_OFF_PATH = 0.15  # m from which a robot that has stalled may need a way back
_NEXT = 3.0  # m of the route whose leeway holds now
_CAR_JOINS = 0.3, 0.5  # m and rad within which a car can steer onto the path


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
        self._plan: PathPlan | None = None
        self._known = known
        self._sought: tuple[object, ...] = ()
        self._avoided: list[Avoided] = []
        self._is_lost = self._has_stalled = self._starts_over = False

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
        return max(self.deviation - float(used), LEAST_LEEWAY)

    @property
    def _task(self) -> tuple[object, ...]:
        return self.version, self.goal, self.deviation

    def _is_task_changed(self, since_search: float) -> bool:
        return self._task != self._sought

    def _is_obstructed(self, robot: RobotState) -> bool:
        assert self._plan is not None
        return _first_fault(self._plan, partial(self._surroundings.gaps, robot)) is not None

    def _is_outdated(self, robot: RobotState, is_stalled: bool) -> bool:
        assert self._plan is not None
        plan, surroundings = self._plan, self._surroundings
        self._avoided = [each for each in self._avoided if each.until > plan.station]
        if self._avoided:
            rules = surroundings.rules(robot)
            gaps = (
                surroundings.body.gaps(rules.clearance, each.points, each.yaws)
                for each in self._avoided
            )
            self._starts_over = any(each.min() > 2 * ROOM for each in gaps)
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
        self._has_stalled = is_stalled
        if self._is_lost:
            self._note_retry(robot)
        return self._starts_over or self._is_lost

    def _search(self, robot: RobotState, rules: Rules) -> Work[None]:
        surroundings, goal, plan = self._surroundings, self.goal, self._plan
        is_new, is_lost = self._task != self._sought or self.route is None, self._is_lost
        starts_over = is_new or is_lost or self._starts_over or self.blocked
        if plan is not None and self._ground is not surroundings.ground:
            starts_over |= not plan.is_detour[plan.route.index] and bool(plan.is_detour.any())
        self._sought, self._is_lost, self._starts_over = self._task, False, False
        # Part way round an obstacle, the side that closed the path is out of sight.
        gaps_at = partial(
            surroundings.remembered_gaps if self._avoided else surroundings.gaps, robot
        )
        if plan is None or starts_over:
            plan, self._avoided = self._fresh_plan(robot), []
            yield 6000 + 10 * len(plan.path)
        end, shortfall = yield from self._served(rules, goal)
        query = Query(rules, surroundings.body, robot, end, self.is_retrying)
        mending = Mending(plan, query, surroundings, gaps_at, self.deviation)
        fault, closure = _first_fault(plan, gaps_at), ""
        if fault is not None and (nudge := (yield from mending.by_nudge(fault))):
            plan, fault = self._noted(nudge), None
            plan.route.advance(robot)
        is_lost = (is_lost and self._has_stalled) or (
            starts_over and not self._can_join(plan.route, robot)
        )
        if is_lost or fault is not None:
            detour = yield from replace(mending, plan=plan).by_detour(fault, is_lost)
            plan, closure = self._noted(detour), detour.closure
        self._plan, self.shortfall = plan, shortfall
        self._accept(plan.route, closure)

    def _noted(self, mended: Mended) -> PathPlan:
        if mended.avoided:
            self._avoided.append(mended.avoided)
        return mended.plan

    def _fresh_plan(self, robot: RobotState) -> PathPlan:
        path, place, (old, station) = self.path, complex(robot.x, robot.y), self.progress
        is_near = station >= 0 and abs(old[station] - place) <= self.deviation + 0.5
        if is_near and given_path.agree_up_to(old, path, station):
            while station and abs(path[station - 1] - place) < abs(path[station] - place):
                station -= 1
        else:
            station = given_path.joining_index(path, place)
        body, goal, ground = self._surroundings.body, self.goal, self._surroundings.ground
        station = max(min(station, len(path) - 2), 0)
        route, stations = given_path.lay_out(
            path[station:], body, robot.yaw, goal.yaw, ground.clearance, self.deviation
        )
        route.advance(robot)
        sharp = given_path.too_sharp(route, body, goal.yaw, goal.heading_tolerance)
        stations += station
        return PathPlan(
            path, route, stations, sharp & False, sharp, abs(route.points - path[stations])
        )

    def _can_join(self, route: Route, robot: RobotState) -> bool:
        """Whether the robot can simply turn to the route and drive onto it."""
        body, place = self._surroundings.body, complex(robot.x, robot.y)
        aim = min(route.index_at(route.passed + 0.5), route.leg_end)
        turn = math.remainder(route.yaws[route.index] - robot.yaw, math.tau)
        if route.offset > self.deviation:
            return False
        if not body.spins:
            return route.offset < _CAR_JOINS[0] and abs(turn) < _CAR_JOINS[1]
        shares = np.linspace(0, 1, 20)
        points = np.append(np.full(20, place), place + shares * (route.points[aim] - place))
        yaws = robot.yaw + turn * np.append(shares, np.ones(20))
        gaps = self._surroundings.gaps(robot, points, yaws)
        return bool(gaps.min() >= min(gaps[0] - 0.01, ROOM))


def _first_fault(plan: PathPlan, gaps_at: Gaps) -> int | None:
    faults = plan.faults(plan.route.next(LOOK_AHEAD), gaps_at)
    return int(faults[0]) if len(faults) else None
