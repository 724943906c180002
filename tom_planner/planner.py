"""The planner: one call for each control period."""

import cmath
import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from tom_planner.config import MAX_PEOPLE, PlannerConfig
from tom_planner.control.controller import Controller
from tom_planner.errors import InputError
from tom_planner.games.person_model import PersonModel
from tom_planner.inference.calibration import Calibration
from tom_planner.inference.level_estimator import LevelEstimator
from tom_planner.maps.floor import Floor
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.plane import as_complex
from tom_planner.prediction.gaits import GaitReader
from tom_planner.prediction.pace import FAR_STEPS, Pace
from tom_planner.prediction.predictions import look_out
from tom_planner.reasoning.belief import GammaBelief
from tom_planner.settings import settings_of
from tom_planner.tracking.tracker import Track, Tracker
from tom_planner.types import (
    Array,
    Decision,
    Encounter,
    Person,
    PersonEstimate,
    RobotState,
)

_LONGEST_PAUSE = 2.0  # s between steps, after which nothing seen before is trusted
_JUMP = 0.08, 0.05  # m and rad by which the pose may differ from what the speeds foretold
_BODY_SLACK = 0.2  # m round a person in which a scan's hits are their legs and bags


class Planner:
    """Drives to a goal among people, and learns how deeply they reason about the robot.

    With no map the floor is open. It reads no clock: the same calls give the same decisions.
    """

    def __init__(
        self, map: OccupancyMap | None = None, config: PlannerConfig | None = None
    ) -> None:
        self._config = config = config or PlannerConfig()
        model, belief = _starting_point(config)
        self._floor = Floor(map)
        self._tracker, self._gaits = Tracker(), GaitReader()
        self._reader = LevelEstimator(config, model, belief)
        self._controller = Controller(self._floor, config, model)
        self._scan: Array | None = None
        self._last: tuple[float, RobotState] | None = None

    @property
    def belief(self) -> GammaBelief:
        """The belief about λ, the population's mean level."""
        return self._reader.belief

    @belief.setter
    def belief(self, belief: GammaBelief) -> None:
        if not isinstance(belief, GammaBelief):
            raise InputError(f"belief must be a GammaBelief, not {belief!r}")
        self._reader.belief = belief

    @property
    def config(self) -> PlannerConfig:
        """It may be replaced by one that differs only in what is safe to change while driving."""
        return self._config

    @config.setter
    def config(self, config: PlannerConfig) -> None:
        for name, declared in settings_of(config).items():
            if not declared.live and getattr(config, name) != getattr(self._config, name):
                raise InputError(f"{name} cannot be changed in a running planner")
        self._config = self._reader.config = config
        self._controller.configure(config)

    @property
    def route(self) -> Array:
        """[point, xy]: the way from the robot to its goal; empty while there is none."""
        return np.empty((0, 2)) if self._last is None else self._controller.route(self._last[1])

    def set_goal(self, x: float, y: float, yaw: float | None = None) -> None:
        """Drive to (x, y), and there turn to `yaw` if one is given."""
        self._controller.set_goal(x, y, yaw)

    def set_route(self, points: ArrayLike, yaw: float | None = None) -> None:
        """Follow points[N, 2] to the last, leaving them only to get round people and obstacles."""
        self._controller.set_route(points, yaw)

    def cancel_goal(self) -> None:
        self._controller.cancel()

    def set_map(self, map: OccupancyMap | None) -> None:
        """Replace the map. The goal, the tracks and the belief stay."""
        if self._scan is None and len(self._floor.hits.points):
            self._scan = self._floor.hits.points
        self._floor = Floor(map)
        self._controller.set_floor(self._floor)

    def set_obstacles(self, points: ArrayLike) -> None:
        """Replace the scanned points[N, 2]. Those on tracked people are left out."""
        self._scan = np.array(points, float).reshape(-1, 2)

    def relocate(self, x: float, y: float, yaw: float) -> None:
        """Localisation has moved the robot and its detections: the old frame is now at this pose.

        Optional, but without it a correction too small to notice looks like people's own motion.
        """
        turn, offset = cmath.rect(1, yaw), complex(x, y)
        if self._last is None or not cmath.isfinite(turn + offset):
            return
        t, robot = self._last
        point = turn * complex(robot.x, robot.y) + offset
        self._last = t, replace(robot, x=point.real, y=point.imag, yaw=robot.yaw + yaw)
        self._tracker.move(turn, offset)
        self._gaits.turn(turn)
        self._reader.move(turn, offset)
        self._controller.note_correction(abs(point - complex(robot.x, robot.y)))

    def end_encounters(self) -> tuple[Encounter, ...]:
        """Close the encounters under way, so that the belief holds all that has been seen."""
        return self._reader.end_encounters()

    def step(
        self,
        t: float,
        robot: RobotState,
        people: Iterable[Person] = (),
        observed_at: float | None = None,
    ) -> Decision:
        """The command for time `t`. `observed_at` is when the people were seen, if not just now."""
        people, observed_at = list(people), t if observed_at is None else observed_at
        if reason := _refusal(t + observed_at, robot, len(people)):
            self._controller.forget_motion()
            return Decision(0.0, 0.0, "stopped", reason)
        period, ended = self._keep_time(t, robot)
        tracks = self._tracker.update(t, people, observed_at, self._floor)
        self._take_scan(tracks)
        self._controller.find_way(t, robot, tracks)

        times = Pace.of(self._config).times(FAR_STEPS)
        contact = self._config.robot_radius + self._config.person_radius
        gaits = self._gaits.update(period, tracks)
        intended = self._controller.intended_path(robot, times)
        predictions = look_out(self._floor, tracks, gaits, intended, times, contact)
        ended += self._reader.watch(t, robot, tracks, predictions, self._floor, self._tracker.noise)
        levels = dict(zip((track.key for track in tracks), self._levels(tracks), strict=True))
        near_levels = np.array([levels[track.key] for track in predictions.tracks])
        decision, answers = self._controller.decide(
            t, period, robot, predictions, near_levels, self.belief.mean
        )
        paths = {predictions.tracks[index].key: path for index, path in answers.items()}
        estimates = tuple(
            _estimate(track, levels[track.key], paths.get(track.key)) for track in tracks
        )
        return replace(decision, people=estimates, encounters=ended)

    def _known_level(self, person_id: str) -> int | None:
        """The benchmark overrides this to tell the planner the truth."""
        return None

    def _levels(self, tracks: list[Track]) -> Array:
        levels = self._reader.levels(tracks)
        for row, track in zip(levels, tracks, strict=True):
            if (known := self._known_level(track.id)) is not None:
                row[:] = np.arange(len(row)) == min(known, len(row) - 1)
        return levels

    def _keep_time(self, t: float, robot: RobotState) -> tuple[float, tuple[Encounter, ...]]:
        """The period to plan for, and the encounters that a jump in time cut short."""
        last, self._last = self._last, (t, robot)
        period = self._config.control_period
        if last is None:
            return period, ()
        elapsed = t - last[0]
        if 0 <= elapsed <= _LONGEST_PAUSE:
            if jump := _pose_jump(last[1], robot, elapsed):
                self._tracker.shift(*jump)
            return min(elapsed, 2.5 * period), ()
        self._tracker.clear()
        self._controller.forget_motion()
        return period, self.end_encounters()

    def _take_scan(self, tracks: list[Track]) -> None:
        if self._scan is None:
            return
        points, self._scan = self._scan, None
        if tracks and len(points):
            bodies = as_complex(np.array([track.position for track in tracks]))
            nearest = np.abs(as_complex(points)[:, None] - bodies).min(axis=1)
            points = points[nearest > self._config.person_radius + _BODY_SLACK]
        self._floor.set_obstacles(points)


def _starting_point(config: PlannerConfig) -> tuple[PersonModel, GammaBelief]:
    belief = GammaBelief(config.prior_shape, config.prior_rate)
    if not config.calibration:
        return PersonModel(), belief
    calibration = Calibration.load(config.calibration)
    is_default = belief == GammaBelief(PlannerConfig.prior_shape, PlannerConfig.prior_rate)
    return calibration.person, calibration.prior if is_default else belief


def _refusal(time: float, robot: RobotState, people: int) -> str:
    if not math.isfinite(time):
        return "the time is not a finite number"
    if not abs(robot.x) + abs(robot.y) + abs(robot.yaw + robot.linear + robot.angular) < 1e9:
        return "the robot's pose or speed is not a finite number"
    if people > MAX_PEOPLE:
        return f"{people} people are more than the limit of {MAX_PEOPLE}"
    return ""


def _pose_jump(before: RobotState, now: RobotState, dt: float) -> tuple[complex, complex] | None:
    """The turn and shift of the frame, if localisation moved the robot and not its wheels."""
    turned = (before.angular + now.angular) / 2 * dt
    stride = (before.linear + now.linear) / 2 * dt
    expected = complex(before.x, before.y) + cmath.rect(stride, before.yaw + turned / 2)
    position, turn = complex(now.x, now.y), cmath.rect(1, now.yaw - before.yaw - turned)
    # Odometry may give no speeds at all, and then a step's ordinary motion is no jump.
    slack = dt * (0.4 if before.linear or before.angular or now.linear or now.angular else 2.0)
    if abs(position - expected) < _JUMP[0] + slack and abs(cmath.phase(turn)) < _JUMP[1] + slack:
        return None
    return turn, position - turn * expected


def _estimate(track: Track, levels: Array, paths: Array | None) -> PersonEstimate:
    (x, y), (vx, vy) = track.position.tolist(), track.velocity.tolist()
    return PersonEstimate(track.id, x, y, vx, vy, tuple(levels.tolist()), paths)
