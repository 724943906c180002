"""From a goal or a given path to the reference that the controller tracks."""

import math

import numpy as np
from numpy.typing import ArrayLike

from tom_planner.config import PlannerConfig
from tom_planner.control.footprint import footprint_of
from tom_planner.control.reference import SPACING, Reference
from tom_planner.errors import InputError
from tom_planner.maps.floor import Floor
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.maps.zones import Zones
from tom_planner.plane import as_complex
from tom_planner.routing.global_planner import GlobalPlanner
from tom_planner.types import Array, RobotState


class Router:
    def __init__(self, floor: Floor, config: PlannerConfig) -> None:
        footprint = footprint_of(config)
        self._config, self._zones = config, Zones()
        self._planner = GlobalPlanner(floor, footprint.half_width)
        self.goal: tuple[float, float, float | None] | None = None
        self.task = 0

    @property
    def state(self) -> str:
        return self._planner.state

    @property
    def reason(self) -> str:
        return "people or obstacles close the way" if self.blocked else self._planner.reason

    @property
    def blocked(self) -> bool:
        return self._planner.blocked

    @property
    def shortfall(self) -> float:
        served = self._planner.goal
        return math.dist(served, self.goal[:2]) if served and self.goal else 0.0

    @property
    def keepout(self) -> Floor | None:
        return self._zones.keepout

    def configure(self, config: PlannerConfig) -> None:
        self._config = config

    def set_floor(self, floor: Floor) -> None:
        self._planner.set_floor(floor)

    def set_goal(self, x: float, y: float, yaw: float | None = None) -> None:
        _check_heading(yaw)
        self._planner.set_goal(x, y)
        self.goal, self.task = (x, y, yaw), self.task + (self.state == "planning")

    def set_route(self, points: ArrayLike, yaw: float | None = None) -> None:
        _check_heading(yaw)
        self._planner.set_route(points)
        x, y = np.asarray(points, float)[-1].tolist()
        self.goal, self.task = (x, y, yaw), self.task + (self.state == "planning")

    def cancel(self) -> None:
        self._planner.clear()
        self.goal, self.task = None, self.task + 1

    def set_keepout(self, map: OccupancyMap | None) -> None:
        self._zones.set_keepout(map)

    def set_speed_zones(self, map: OccupancyMap | None) -> None:
        self._zones.set_speed_zones(map)

    def set_speed_limit(self, speed: float | None) -> None:
        self._zones.set_speed_limit(speed)

    def advance(self, t: float, robot: RobotState, discs: Array) -> None:
        self._planner.avoid(discs[:, :2], float(discs[:, 2].max(initial=0)))
        self._planner.advance(t, robot.x, robot.y)

    def reference(self, robot: RobotState, length: float) -> Reference:
        points = as_complex(self._planner.route(robot.x, robot.y, SPACING, length))
        yaws = np.angle(np.gradient(points)) if len(points) > 1 else np.array([robot.yaw])
        stops = abs(points[-1] - complex(*self._planner.goal or (0, 0))) < 0.08
        beyond = 0.0 if stops else float(self._planner.distance((points[-1].real, points[-1].imag)))
        limits = self._zones.speed_limits(points, self._config.max_speed)
        return Reference(points, yaws, limits, stops=bool(stops), beyond=beyond)

    def route(self, robot: RobotState) -> Array:
        if self.state != "ready":
            return np.empty((0, 2))
        return self._planner.route(robot.x, robot.y, SPACING)


def _check_heading(yaw: float | None) -> None:
    if yaw is not None and not math.isfinite(yaw):
        raise InputError(f"a goal's heading must be finite, not {yaw}")
