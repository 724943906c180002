"""Take the robot to its goal: the way, the games, the driving, and the stop at the end."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from tom_planner.config import PlannerConfig
from tom_planner.control import game_action
from tom_planner.control.games import Games
from tom_planner.control.kinematics import towards
from tom_planner.control.optimizer import Driver
from tom_planner.control.progress_checker import Progress
from tom_planner.control.qmdp import Minds
from tom_planner.errors import InputError
from tom_planner.games.person_model import PersonModel
from tom_planner.maps.floor import Floor
from tom_planner.plane import along, as_complex, as_xy
from tom_planner.prediction.predictions import Predictions
from tom_planner.routing.global_planner import GlobalPlanner
from tom_planner.tracking.tracker import Track
from tom_planner.types import Array, Decision, RobotState, Status

_STILL = 0.03  # m/s or rad/s
_LAG = 0.3  # s of acceleration by which the command may lead the measured speed
_STANDING_ROOM = 0.05  # m that the way leaves round someone who stands


class Controller:
    def __init__(self, floor: Floor, config: PlannerConfig, model: PersonModel) -> None:
        self._floor, self._config, self._model = floor, config, model
        self._global_planner = GlobalPlanner(floor, config.robot_radius)
        self._goal_yaw: float | None = None
        self._follows_route = self._settling = self._arrived = False
        self.forget_motion()

    def forget_motion(self) -> None:
        """Drop all that assumed that the last step led to this one."""
        self._driver, self._games, self._progress = Driver(), Games(), Progress()
        self._command: tuple[float, float] | None = None

    def note_correction(self, distance: float) -> None:
        self._driver.note_correction(distance)

    def configure(self, config: PlannerConfig) -> None:
        self._config, self._games = config, Games()

    def set_floor(self, floor: Floor) -> None:
        self._floor = floor
        self._global_planner.set_floor(floor)

    def set_goal(self, x: float, y: float, yaw: float | None) -> None:
        _check_heading(yaw)
        self._global_planner.set_goal(x, y)
        self._start(yaw, follows_route=False)

    def set_route(self, points: ArrayLike, yaw: float | None) -> None:
        _check_heading(yaw)
        self._global_planner.set_route(points)
        self._start(yaw, follows_route=True)

    def cancel(self) -> None:
        self._global_planner.clear()
        self._start(None, follows_route=False)

    def route(self, robot: RobotState) -> Array:
        if self._global_planner.state != "ready" or self._arrived:
            return np.empty((0, 2))
        return self._global_planner.route(robot.x, robot.y, 0.1)

    def find_way(self, t: float, robot: RobotState, tracks: Sequence[Track]) -> None:
        """Do this step's share of the search for a route."""
        if self._global_planner.state != "idle" and not self._arrived:
            standing = self._progress.standing(t, complex(robot.x, robot.y), tracks)
            self._global_planner.avoid(standing, self._config.person_radius + _STANDING_ROOM)
            self._global_planner.advance(t, robot.x, robot.y)

    def intended_path(self, robot: RobotState, times: Array) -> Array:
        """Where the robot would be at these times on an empty floor."""
        if self._global_planner.state != "ready" or self._arrived:
            return complex(robot.x, robot.y) + cmath.rect(robot.linear, robot.yaw) * times
        speed, spacing = self._config.max_speed, 0.25
        lost = (speed - max(robot.linear, 0)) ** 2 / (2 * self._config.max_accel)
        distances = np.maximum(speed * times - lost, 0.4 * speed * times)
        route = as_complex(self._global_planner.route(robot.x, robot.y, spacing, distances[-1]))
        line = np.append(route, route[-1])[None]
        return along(line, np.minimum(distances / spacing, len(route))[None])[0]

    def decide(
        self,
        t: float,
        period: float,
        robot: RobotState,
        predictions: Predictions,
        levels: Array,
        mean_level: float,
    ) -> tuple[Decision, dict[int, Array]]:
        """The command, and how each person in a game would answer it at each level."""
        robot = self._as_commanded(robot)
        decision = self._without_driving(robot, period)
        answers: dict[int, Array] = {}
        if decision is None:
            decision, answers = self._drive(t, period, robot, predictions, levels, mean_level)
        self._command = decision.linear, decision.angular
        return decision, answers

    def _start(self, yaw: float | None, follows_route: bool) -> None:
        if (
            self._global_planner.state == "planning" or self._arrived
        ):  # not the same task, sent again
            self._games, self._progress = Games(), Progress()
        self._goal_yaw, self._follows_route = yaw, follows_route
        self._settling = self._arrived = False

    def _as_commanded(self, robot: RobotState) -> RobotState:
        """Go on from the last command: measured speeds lag and jitter, but bound it."""
        config = self._config
        linear, angular = self._command or (robot.linear, robot.angular)
        linear = towards(robot.linear, linear, _LAG * config.max_accel)
        angular = towards(robot.angular, angular, _LAG * config.max_turn_accel)
        linear = min(max(linear, -config.max_reverse_speed), config.max_speed)
        return replace(robot, linear=linear, angular=towards(0, angular, config.max_turn_rate))

    def _without_driving(self, robot: RobotState, period: float) -> Decision | None:
        way, config = self._global_planner, self._config
        if way.state == "idle" or way.goal is None:
            return Decision(0.0, 0.0, "idle", "no goal")
        if way.state == "unreachable":
            return Decision(0.0, 0.0, "unreachable", way.reason)
        if self._arrived:
            return Decision(0.0, 0.0, "arrived")
        linear = towards(robot.linear, 0, config.max_accel * period)
        if way.state == "planning":
            angular = towards(robot.angular, 0, config.max_turn_accel * period)
            return Decision(linear, angular, "planning", "looking for a route")
        if self._may_settle(robot, complex(*way.goal), period):
            self._settling = True
        elif not linear and math.dist((robot.x, robot.y), way.goal) > config.goal_tolerance:
            self._settling = False
        if not self._settling:
            return None
        error = 0.0 if self._goal_yaw is None else self._goal_yaw - robot.yaw
        error, wanted = math.remainder(error, math.tau), 0.0
        if abs(error) > config.heading_tolerance / 2 and not linear:
            stoppable = math.sqrt(config.max_turn_accel * abs(error))
            wanted = towards(0, 3 * error, min(stoppable, config.max_turn_rate))
        angular = towards(robot.angular, wanted, config.max_turn_accel * period)
        self._arrived = not (linear or angular or abs(error) > config.heading_tolerance)
        return Decision(linear, angular, "arrived" if self._arrived else "driving")

    def _may_settle(self, robot: RobotState, goal: complex, period: float) -> bool:
        """Braking begins a step early, or a fast robot would coast out of the tolerance again."""
        config, speed = self._config, max(robot.linear, 0)
        tolerance, offset = config.goal_tolerance, complex(robot.x, robot.y) - goal
        coasting = cmath.rect(speed * max(speed / config.max_accel - period, 0) / 2, robot.yaw)
        is_close = abs(offset) <= tolerance + speed * period
        if not is_close or min(abs(offset), abs(offset + coasting)) > 0.9 * tolerance:
            return False
        # The way's own length tells a goal that is near from one behind a thin wall.
        return bool(self._global_planner.distance([(robot.x, robot.y)])[0] <= 2 * tolerance + 0.2)

    def _drive(
        self,
        t: float,
        period: float,
        robot: RobotState,
        predictions: Predictions,
        levels: Array,
        mean_level: float,
    ) -> tuple[Decision, dict[int, Array]]:
        floor, way, config = self._floor, self._global_planner, self._config
        position, here = complex(robot.x, robot.y), [(robot.x, robot.y)]
        games = self._games.update(
            floor, way, position, predictions, config, self._model, mean_level
        )
        route = self.intended_path(robot, predictions.times) if self._follows_route else None
        minds = Minds(levels, games, self._model, mean_level)
        motion, answers = self._driver.drive(
            robot, period, floor, way, route, predictions, minds, config
        )
        status: Status = "driving"
        reason = "the guard keeps a way out" if motion.overruled else ""
        still = abs(motion.command[0]) < 2 * _STILL
        if self._progress.is_stalled(t, float(way.distance(here)[0])) or (still and way.blocked):
            status, reason = "blocked", "people or obstacles close the way"
        elif still and predictions.tracks and predictions.gaps[0] < config.personal_space:
            status, reason = "waiting", f"waiting for person {predictions.tracks[0].id}"
        decision = Decision(
            *motion.command,
            status,
            reason,
            action=game_action.nearest_action(motion.path, float(way.heading(here)[0]), config),
            q_values=game_action.q_values(position, predictions, games, levels),
            guarded=motion.overruled,
            path=as_xy(motion.path),
        )
        return decision, answers


def _check_heading(yaw: float | None) -> None:
    if yaw is not None and not math.isfinite(yaw):
        raise InputError(f"a goal's heading must be finite, not {yaw}")
