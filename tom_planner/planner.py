"""The planner: one call for each control period."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from tom_planner.config import MAX_PEOPLE, PlannerConfig
from tom_planner.control.controller import Controller, Moment
from tom_planner.control.motion_models import Velocity
from tom_planner.control.odometry import Odometry
from tom_planner.control.optimizer import Mind
from tom_planner.control.weights import Weights
from tom_planner.errors import InputError
from tom_planner.frozen import changed
from tom_planner.games.person_model import PersonModel
from tom_planner.inference.calibration import Calibration
from tom_planner.inference.estimates import estimates_of
from tom_planner.inference.level_estimator import LevelEstimator, Levels
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.prediction.crowd import crowd_of
from tom_planner.prediction.gaits import Gaits
from tom_planner.reasoning.belief import GammaBelief
from tom_planner.routing.router import Router
from tom_planner.settings import settings_of
from tom_planner.tracking.perception import Perception
from tom_planner.tracking.track import Track
from tom_planner.types import Array, Decision, Encounter, Person, RobotState

_LONGEST_PAUSE = 2.0  # s between steps, after which nothing seen before is trusted
_JITTER = 0.2  # share of the control period by which a step may be off and count as on time
_NO_ENCOUNTERS: tuple[Encounter, ...] = ()
_WRONG_TWIST = "the odometry's twist disagrees with its pose, and is not used"


class Planner:
    """Drives to a goal among people, and learns how deeply they reason about the robot.

    With no map the floor is open. It reads no clock: the same calls give the same decisions.
    """

    # The benchmark changes these, and `_known_level`, to see what each part is worth.
    _weights = Weights()
    _answers = _qmdp = True

    def __init__(
        self, map: OccupancyMap | None = None, config: PlannerConfig | None = None
    ) -> None:
        self._config = config = config or PlannerConfig()
        self._odometry, self._perception = Odometry(), Perception(map, config)
        self._estimator = LevelEstimator(config, *_starting_point(config))
        self._floor, self._gaits = self._perception.floor, Gaits()
        self._router = Router(self._floor, config)
        self._controller = Controller(config, self._perception, self._router)
        self._last: tuple[float, RobotState] | None = None

    def step(
        self,
        t: float,
        robot: RobotState,
        people: Iterable[Person] = (),
        observed_at: float | None = None,
    ) -> Decision:
        """The command for time `t`. `observed_at` is when the people were seen, if not just now."""
        t, people = float(t), list(people)
        observed_at = t if observed_at is None else float(observed_at)
        if reason := _refusal(t + observed_at, robot, len(people)):
            self._controller.forget_motion()
            return Decision(0.0, 0.0, "stopped", reason)
        period, robot, ended = self._keep_time(t, robot)

        # Observe levels, and update the belief about λ with each encounter that ends.
        perception, estimator = self._perception, self._estimator
        tracks = perception.update(t, robot, people, observed_at)
        ended += estimator.observe(t, robot, tracks, perception.floor, perception.noise)
        levels = self._levels(tracks)
        # Take the hierarchy for that λ, and best respond to it by QMDP.
        decision, answers = self._decide(t, period, robot, tracks, levels)

        reason = decision.reason or (_WRONG_TWIST if self._odometry.is_twist_wrong else "")
        estimates = estimates_of(t, tracks, levels, answers)
        return changed(decision, reason=reason, people=estimates, encounters=ended)

    @property
    def belief(self) -> GammaBelief:
        """The belief about λ, the population's mean level."""
        return self._estimator.belief

    @belief.setter
    def belief(self, belief: GammaBelief) -> None:
        if not isinstance(belief, GammaBelief):
            raise InputError(f"belief must be a GammaBelief, not {belief!r}")
        self._estimator.belief = belief

    @property
    def config(self) -> PlannerConfig:
        """It may be replaced by one that differs only in what is safe to change while driving."""
        return self._config

    @config.setter
    def config(self, config: PlannerConfig) -> None:
        for name, declared in settings_of(config).items():
            if not declared.live and getattr(config, name) != getattr(self._config, name):
                raise InputError(f"{name} cannot be changed in a running planner")
        self._config = self._estimator.config = config
        for part in (self._perception, self._router, self._controller):
            part.configure(config)

    @property
    def route(self) -> Array:
        """[point, xy]: the way from the robot to its goal; empty while there is none."""
        if self._last is None or self._controller.has_ended:
            return np.empty((0, 2))
        return self._router.route(self._last[1])

    def set_goal(self, x: float, y: float, yaw: float | None = None) -> None:
        """Drive to (x, y), and there turn to `yaw` if one is given."""
        self._router.set_goal(x, y, yaw)
        self._controller.note_task()

    def set_route(self, points: ArrayLike, yaw: float | None = None) -> None:
        """Follow points[N, 2] to the last, leaving them only to get round people and obstacles."""
        self._router.set_route(points, yaw)
        self._controller.note_task()

    def cancel_goal(self) -> None:
        """The following steps brake to rest."""
        self._router.cancel()
        self._controller.note_task()

    def set_map(self, map: OccupancyMap | None) -> None:
        """Replace the map. The goal, the tracks and the belief stay."""
        self._perception.set_map(map)

    def set_obstacles(
        self,
        points: ArrayLike,
        scanners: Sequence[tuple[float, float, int]] | None = None,
        observed_at: float | None = None,
    ) -> None:
        """Give the latest scan's points[N, 2], and perhaps when it was taken.

        Each of `scanners` is a laser's x and y, and how many consecutive points are its own.
        Without them there is one laser, at the robot's origin.
        """
        self._perception.set_obstacles(points, scanners, observed_at)

    def set_keepout(self, map: OccupancyMap | None) -> None:
        """Cells of 100 are closed to the robot, but not to people or to sight."""
        self._router.set_keepout(map)

    def set_speed_zones(self, map: OccupancyMap | None) -> None:
        """A cell is a percentage of `max_speed`, and 0 is no limit."""
        self._router.set_speed_zones(map)

    def set_speed_limit(self, speed: float | None) -> None:
        """In m/s, or None for no limit."""
        self._router.set_speed_limit(speed)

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
        self._perception.move(turn, offset)
        self._gaits.turn(turn)
        self._estimator.move(turn, offset)
        self._controller.note_correction(abs(point - complex(robot.x, robot.y)))

    def end_encounters(self) -> tuple[Encounter, ...]:
        """Close the encounters under way, so that the belief holds all that has been seen."""
        return self._estimator.end_encounters()

    def _known_level(self, person_id: str) -> int | None:
        return None

    def _levels(self, tracks: list[Track]) -> list[Levels]:
        levels, top = self._estimator.levels(tracks), self._config.max_level
        for index, track in enumerate(tracks):
            if (known := self._known_level(track.id)) is not None:
                levels[index] = tuple(float(level == min(known, top)) for level in range(top + 1))
        return levels

    def _overruled(self, command: Velocity | None) -> None:
        """Something else drives, as in a replay. This is what it last commanded, if known."""
        self._controller.note_other_command(command)

    def _decide(
        self, t: float, period: float, robot: RobotState, tracks: list[Track], levels: list[Levels]
    ) -> tuple[Decision, dict[int, Array]]:
        if self._perception.floor is not self._floor:
            self._floor = self._perception.floor
            self._router.set_floor(self._floor)
        mind = Mind(self._weights, self._estimator.tables, self._answers, self._qmdp)
        chances = np.array(levels) if tracks else np.empty((0, self._config.max_level + 1))
        self._gaits.update(period, tracks)
        preferred = self._estimator.preferred_velocities(tracks)
        crowd = crowd_of(t, tracks, chances, preferred, self._gaits)
        return self._controller.decide(Moment(t, period, robot, crowd), mind)

    def _keep_time(
        self, t: float, robot: RobotState
    ) -> tuple[float, RobotState, tuple[Encounter, ...]]:
        """The period to plan for, the robot as it truly moves, and the encounters cut short."""
        last, self._last = self._last, (t, robot)
        period, ended = self._config.control_period, _NO_ENCOUNTERS
        if last is not None and 0 <= (elapsed := t - last[0]) <= _LONGEST_PAUSE:
            if jump := self._odometry.update(last[1], robot, elapsed):
                self._perception.shift(*jump)
            if abs(elapsed - period) > _JITTER * period:
                period = round(min(max(elapsed, 0.001), 2.5 * period), 3)
        else:
            self._odometry.restart(robot)
            self._perception.clear()
            self._controller.forget_motion()
            ended = self.end_encounters()
        if self._odometry.is_twist_wrong:
            robot = replace(robot, **self._odometry.velocity._asdict())
        return float(period), robot, ended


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
    if not sum(map(abs, vars(robot).values())) < 1e9:
        return "the robot's pose or speed is not a finite number"
    if people > MAX_PEOPLE:
        return f"{people} people are more than the limit of {MAX_PEOPLE}"
    return ""
