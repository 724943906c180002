"""From a goal or a given path to the reference that the controller tracks."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from tom_planner.config import PlannerConfig
from tom_planner.control.reference import SPACING, Reference
from tom_planner.errors import InputError
from tom_planner.maps.floor import Floor
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.maps.zones import Zones
from tom_planner.plane import as_xy
from tom_planner.routing import polyline
from tom_planner.routing.body import Body
from tom_planner.routing.given_path import MAX_ROUTE, read_path
from tom_planner.routing.global_planner import GlobalPlanner
from tom_planner.routing.goals import Target
from tom_planner.routing.moves import slides_sooner
from tom_planner.routing.path_follower import PathFollower
from tom_planner.routing.route import Gear
from tom_planner.routing.route_keeper import RouteKeeper
from tom_planner.routing.surroundings import Surroundings
from tom_planner.routing.trailing import Trail
from tom_planner.types import Array, RobotState

_DRIFT = 1.0, 0.1  # m by which a goal may move and be the same task, or that share of the way left
_PARKING_LEEWAY = 3.0  # m; any bound makes the controller keep to the route
_NOT_THE_END = 0.01  # m beyond a stop that is not the goal, at least
_STREAM_GAP = 2.5  # s within which a path that comes again is a repeat, and not a new lap


class Router:
    """Holds the task. `state` is "idle", "planning", "ready" or "unreachable", with a `reason`.

    `task` counts up for each new task, but not for a goal that drifts or a path that is replanned.
    """

    def __init__(self, floor: Floor, config: PlannerConfig) -> None:
        self.goal: tuple[float, float, float | None] | None = None
        self.task = 0
        self._config, self._zones = config, Zones()
        self._surroundings = Surroundings(floor, Body.of(config))
        self._keeper: RouteKeeper | None = None
        self._interrupted: PathFollower | None = None  # the last path, to be resumed
        self._now = self._path_sent_at = -math.inf
        self._trail = Trail()

    @property
    def state(self) -> str:
        return self._keeper.state if self._keeper else "idle"

    @property
    def reason(self) -> str:
        return self._keeper.reason if self._keeper else ""

    @property
    def blocked(self) -> bool:
        """Whether scan points or discs close the only way. The route then leads up to them."""
        return bool(self._keeper and self._keeper.blocked)

    @property
    def shortfall(self) -> float:
        """Metres from the goal to the nearest place where the robot fits."""
        return self._keeper.shortfall if self._keeper else 0.0

    @property
    def revision(self) -> int:
        """Changes with each leg, each change to the task, and the first few retries of a route."""
        return self._keeper.revision if self._keeper else 0

    @property
    def is_searching(self) -> bool:
        """Whether a search for such a retry is under way."""
        return bool(self._keeper and self._keeper.is_retrying)

    @property
    def keepout(self) -> Floor | None:
        return self._zones.keepout

    @property
    def barrier(self) -> Floor | None:
        """The zones that the controller must keep out of: none while the route leads out of one."""
        return None if self._surroundings.is_trespassing else self._zones.keepout

    def configure(self, config: PlannerConfig) -> None:
        self._config = config
        self._surroundings.set_ground(
            self._surroundings.ground.floor, self.keepout, Body.of(config)
        )
        if self._keeper and self.goal:
            self._keeper.goal = self._target(*self.goal)
        if isinstance(self._keeper, PathFollower):
            self._keeper.deviation = config.max_path_deviation

    def set_floor(self, floor: Floor) -> None:
        self._surroundings.set_ground(floor, self.keepout, self._surroundings.body)

    def set_keepout(self, map: OccupancyMap | None) -> None:
        self._zones.set_keepout(map)
        self.set_floor(self._surroundings.ground.floor)

    def set_speed_zones(self, map: OccupancyMap | None) -> None:
        self._zones.set_speed_zones(map)

    def set_speed_limit(self, speed: float | None) -> None:
        self._zones.set_speed_limit(speed)

    def set_goal(self, x: float, y: float, yaw: float | None = None) -> None:
        goal, keeper = self._target(x, y, yaw), self._keeper
        if isinstance(keeper, GlobalPlanner) and self._continues(goal):
            self._trail.note_step(self._now, abs(goal.point - keeper.goal.point))
            keeper.goal = goal
        else:
            self._begin(GlobalPlanner(self._surroundings, goal))
        self.goal = x, y, yaw

    def set_route(self, points: ArrayLike, yaw: float | None = None) -> None:
        path, keeper = read_path(points), self._keeper
        x, y = float(path[-1].real), float(path[-1].imag)
        goal, is_stream = self._target(x, y, yaw), abs(self._now - self._path_sent_at) < _STREAM_GAP
        last = keeper if isinstance(keeper, PathFollower) else self._interrupted
        is_over = last is not None and last.is_at_end and not (is_stream and last is keeper)
        if isinstance(keeper, PathFollower) and self._continues(goal) and not is_over:
            keeper.goal = goal
            keeper.replan(path)
        else:
            known = last.progress if last and not is_over else (path, -1)
            deviation = self._config.max_path_deviation
            self._begin(PathFollower(self._surroundings, goal, path, deviation, known))
        self.goal, self._path_sent_at = (x, y, yaw), self._now

    def forget_obstacles(self) -> None:
        """Drop the scan points that are remembered to have closed a way."""
        self._surroundings.forget()
        self._surroundings.ground = replace(self._surroundings.ground)

    def cancel(self) -> None:
        self._begin(None)
        self.goal = None

    def advance(self, t: float, robot: RobotState, discs: Array) -> None:
        """Do a step's share of the work. The route goes round discs[N, 3] of x, y and radius."""
        self._now, self._surroundings.discs = t, discs
        if self._keeper is not None:
            self._keeper.advance(t, robot)

    def reference(self, robot: RobotState, length: float) -> Reference:
        """The next `length` metres, or up to the next stop. The state must be "ready"."""
        keeper, body = self._keeper, self._surroundings.body
        assert keeper is not None and keeper.route is not None
        keeper.horizon, route = length, keeper.route
        points, yaws, reach = route.ahead(length)
        is_leg_over = route.along.item(route.leg_end) - route.passed <= reach + 1e-9
        is_last = route.is_on_last_leg
        stops = is_leg_over and not (is_last and route.beyond)
        is_end = stops and is_last and keeper.is_up_to_date
        beyond = 0.0 if is_end else max(route.remaining - reach, _NOT_THE_END)

        goal_yaw = keeper.goal.yaw
        may_slide = stops and is_last and body.is_round and body.limits.lateral_speed
        if may_slide and slides_sooner(body, robot.yaw, yaws, reach, goal_yaw):
            yaws = np.full(len(yaws), robot.yaw if goal_yaw is None else goal_yaw, float)
        is_parking = stops and not body.spins and not (is_last and goal_yaw is None)
        leeway = min(keeper.leeway, _PARKING_LEEWAY) if is_parking else keeper.leeway

        offset = complex(robot.x, robot.y) - points.item(0)
        limits = self._zones.speed_limits(points, self._config.max_speed, offset)
        limits = self._trail.limited(limits, self._now, route.remaining + keeper.drift)
        return Reference(points, yaws, limits, route.gear == Gear.REVERSE, stops, beyond, leeway)

    def route(self, robot: RobotState) -> Array:
        """[point, xy] from the robot to the end; empty while there is no route."""
        if self._keeper is None or self._keeper.route is None:
            return np.empty((0, 2))
        return polyline.resample(as_xy(self._keeper.whole_route(robot)), SPACING, MAX_ROUTE)

    def _target(self, x: float, y: float, yaw: float | None) -> Target:
        if not (math.isfinite(x) and math.isfinite(y)):
            raise InputError(f"a goal must be finite, not ({x}, {y})")
        if yaw is not None and not math.isfinite(yaw):
            raise InputError(f"a goal's heading must be finite, not {yaw}")
        config = self._config
        return Target(complex(x, y), yaw, config.goal_tolerance / 2, config.heading_tolerance / 2)

    def _continues(self, goal: Target) -> bool:
        """Whether the present route may serve until one to this goal is found."""
        keeper = self._keeper
        assert keeper is not None
        if keeper.state == "unreachable":
            return goal == keeper.goal and isinstance(keeper, GlobalPlanner)
        left = keeper.route.remaining if keeper.route else 0.0
        return abs(goal.point - keeper.goal.point) <= max(_DRIFT[0], _DRIFT[1] * left)

    def _begin(self, keeper: RouteKeeper | None) -> None:
        if isinstance(self._keeper, PathFollower):
            self._interrupted = self._keeper
        self._keeper, self._trail, self.task = keeper, Trail(), self.task + 1
        self._surroundings.forget()
