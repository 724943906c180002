"""What the ways of serving a task share: a route that is checked, and mended a little at a time."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from tom_planner.routing.goals import Target, nearest_fit, served_goal
from tom_planner.routing.route import Route
from tom_planner.routing.search import NoWay, Work
from tom_planner.routing.surroundings import Surroundings
from tom_planner.routing.terrain import Ground, Rules
from tom_planner.types import Array, RobotState

LOOK_AHEAD = 8.0  # m of the route that are checked against the scan and the discs

# A step's share of a search, in settled nodes.
_DRIVING_WORK, _WAITING_WORK, _HURRIED_WORK = 20_000, 90_000, 270_000
_LONG_WAIT = 1.0  # s, after which a search is hurried
_SMALL_MAP = 16.0**2  # m², on which a new task is hurried from the start
_CHECK_PERIOD = 0.3  # s
_PAUSE, _BLOCKED_PAUSE = 0.5, 2.0  # s between searches
_PATIENCE = 30.0  # s of being blocked, after which ways that were closed get another try
_MISS = 0.02, 0.3  # m, least and most, by which a route may end beside its goal
_STILL = 0.02  # m/s
_CRAMPED = 0.15  # m of room, and by which that is less than the search expected
_RETRIES = 8, 2.0  # that count as a new start, within so many metres and two turning circles
_STALL = 2.5, 0.05  # s in which the robot must gain this many metres


class RouteKeeper(ABC):
    """`state` is "planning", "ready" or "unreachable", with a `reason`.

    `blocked` is set while scan points or discs close the only way. The route then leads up to them.
    """

    def __init__(self, surroundings: Surroundings, goal: Target) -> None:
        self.state, self.reason, self.blocked = "planning", "", False
        self.route: Route | None = None
        self.goal, self.shortfall = goal, 0.0  # m from the goal to where the robot fits
        self.horizon = 0.0  # m of the route that the controller asks for
        self.revision, self.is_retrying = 0, False
        self._retries = 0j, 0  # where they began, and how many
        self._served_goal, self._is_urgent = goal, False  # it is driving at an obstruction
        self._surroundings = surroundings
        self._ground: Ground | None = None  # of the last search
        self._rules, self._searched_from = Rules(surroundings.ground), 0j
        self._job: Work[None] | None = None
        self._checked_at = self._searched_at = self._open_at = -math.inf
        self._gained: tuple[float, float] | None = None  # the most progress so far, and its time

    @property
    def leeway(self) -> float:
        """How far the robot may stray from the next part of the route."""
        return math.inf

    @property
    def drift(self) -> float:
        """How far the goal has moved since the route was found."""
        return abs(self.goal.point - self._served_goal.point)

    @property
    def is_up_to_date(self) -> bool:
        """Whether the route ends where it would for the goal as it is now, or near enough."""
        now, then = self.goal, self._served_goal
        turn = 0.0 if now.yaw is None else math.pi if then.yaw is None else now.yaw - then.yaw
        faces_alike = abs(math.remainder(turn, math.tau)) <= now.heading_tolerance
        return self.drift <= now.tolerance / 2 and (faces_alike or self._surroundings.body.is_round)

    def advance(self, t: float, robot: RobotState) -> None:
        """Note the robot's progress, and do one step's share of the work."""
        if self.route is not None:
            self.revision += self.route.advance(robot)
        if self._job is None and self._is_search_due(t, robot):
            self._surroundings.note_trespass(robot)
            self._searched_at, self._job = t, self._attempt(robot)
        if self._job is not None:
            budget = self._budget(t, robot)
            for amount in self._job:
                if (budget := budget - amount) <= 0:
                    return
            self._job = None
            if self.route is not None:
                self.route.advance(robot)

    def whole_route(self, robot: RobotState) -> Array:
        """Complex points from the robot to the end."""
        assert self.route is not None
        return np.append(complex(robot.x, robot.y), self.route.points[self.route.index + 1 :])

    @abstractmethod
    def _is_task_changed(self, since_search: float) -> bool:
        """Whether the task has changed so that it should be searched for now."""

    @abstractmethod
    def _is_obstructed(self, robot: RobotState) -> bool: ...

    @abstractmethod
    def _is_outdated(self, robot: RobotState, is_stalled: bool) -> bool:
        """Whether a route that is open should be searched for again all the same."""

    @abstractmethod
    def _search(self, robot: RobotState, rules: Rules) -> Work[None]:
        """End with `_accept`, or raise NoWay."""

    def _accept(self, route: Route | None, closure: str) -> None:
        self.state, self.blocked, self.reason = "ready", bool(closure), closure
        self.route, self._gained = route, None

    def _served(self, rules: Rules, goal: Target) -> Work[tuple[Target, float]]:
        """Where to end, and how far from the goal the map and the zones put that."""
        body = self._surroundings.body
        served = yield from served_goal(rules.ground, body, goal)
        shortfall = abs(served.point - goal.point)
        tolerance = min(max(goal.tolerance - shortfall, _MISS[0]), _MISS[1])
        if rules.clutter and not body.is_round:
            nudged = yield from nearest_fit(rules.clearance, body, served, tolerance)
            served = nudged or served
        return replace(served, tolerance=tolerance), shortfall

    def _is_cramped(self, robot: RobotState, points: Array, yaws: Array) -> bool:
        """Whether something that the last search knew nothing of is close beside these poses."""
        gaps = self._surroundings.gaps(robot, points, yaws)
        if not (is_near := gaps < _CRAMPED).any():
            return False
        expected = self._surroundings.body.gaps(
            self._rules.clearance, points[is_near], yaws[is_near]
        )
        return bool((expected - gaps[is_near] > _CRAMPED).any())

    def _poses_ahead(self, length: float = LOOK_AHEAD) -> tuple[Array, Array]:
        assert self.route is not None
        return self.route.swept(self.route.next(length))[:2]

    def _attempt(self, robot: RobotState) -> Work[None]:
        goal = self.goal
        is_revision = self.is_retrying or self._is_task_changed(math.inf)
        ground, self._searched_from = self._surroundings.ground, complex(robot.x, robot.y)
        self._rules = self._surroundings.rules(robot)
        try:
            yield from self._search(robot, self._rules)
        except NoWay as error:
            self.state, self.reason, self.blocked = "unreachable", str(error), False
            self.route, self.shortfall = None, 0.0
        self._ground, self.revision = ground, self.revision + is_revision
        self._served_goal, self.is_retrying, self._is_urgent = goal, False, False

    def _is_search_due(self, t: float, robot: RobotState) -> bool:
        since_search = abs(t - self._searched_at)
        if self.state == "planning" or self._is_task_changed(since_search):
            return True
        if abs(t - self._checked_at) < _CHECK_PERIOD - 1e-6:
            return False
        self._checked_at = t
        self._surroundings.note_trespass(robot)
        is_stale, may_search = self._ground is not self._surroundings.ground, since_search >= _PAUSE
        if self.route is None:
            has_moved = abs(complex(robot.x, robot.y) - self._searched_from) > 0.15
            return (is_stale and may_search) or (has_moved and since_search >= _BLOCKED_PAUSE)
        is_obstructed, is_stalled = self._is_obstructed(robot), self._is_stalled(t, robot)
        if self.blocked and not is_obstructed:
            self.blocked, self.reason = False, ""
        self._is_urgent = is_obstructed and not self.blocked
        if not self.blocked or t < self._open_at:
            self._open_at = t
        elif t - self._open_at > _PATIENCE:
            self._surroundings.forget()
            self._open_at = t
        if self.blocked and since_search < _BLOCKED_PAUSE:
            is_obstructed = is_stalled = False
        return may_search and (is_stale or is_obstructed or self._is_outdated(robot, is_stalled))

    def _is_stalled(self, t: float, robot: RobotState) -> bool:
        """Whether the robot gets no further, or has stopped at the route's end but off the goal."""
        assert self.route is not None
        route, goal = self.route, self.goal
        progress = route.progress(robot)
        if self._gained is None or progress > self._gained[0] + _STALL[1] or t < self._gained[1]:
            self._gained = progress, t
        turn = 0.0 if goal.yaw is None else math.remainder(goal.yaw - robot.yaw, math.tau)
        away = abs(complex(robot.x, robot.y) - goal.point)
        is_near = away <= max(2 * goal.tolerance, (self.shortfall + 0.1) * (self.shortfall > 0))
        if is_near and abs(turn) <= 2 * goal.heading_tolerance and route.remaining < 1:
            return False
        has_missed = route.remaining < 0.1 and abs(robot.linear) < _STILL
        return t - self._gained[1] > _STALL[0] or (has_missed and not self._surroundings.body.spins)

    def _note_retry(self, robot: RobotState) -> None:
        """The coming search is for a robot that has missed its route."""
        place, (first, count) = complex(robot.x, robot.y), self._retries
        is_again = abs(place - first) < _RETRIES[1] + 4 * self._surroundings.body.turning_radius
        self._retries = (first, count + 1) if is_again else (place, 1)
        self.is_retrying = self._retries[1] <= _RETRIES[0]

    def _budget(self, t: float, robot: RobotState) -> int:
        is_waiting = math.hypot(robot.linear, robot.lateral) < _STILL and not self.blocked
        if not (self.state == "planning" or is_waiting):
            return _DRIVING_WORK * (2 if self._is_urgent else 1)
        map = self._surroundings.ground.floor.map
        is_small = map is None or map.cells.size * map.resolution**2 <= _SMALL_MAP
        is_hurried = (is_small and self.state == "planning") or t - self._searched_at > _LONG_WAIT
        return _HURRIED_WORK if is_hurried else _WAITING_WORK
