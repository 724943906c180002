"""The last stage: always keep a way to stop or escape from people who do not yield.

It sees tracks and walls, and never a belief or a game.
"""

from dataclasses import dataclass

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.control.escapes import escapes
from tom_planner.control.kinematics import moved
from tom_planner.control.rollouts import Rollouts, reachable
from tom_planner.maps.floor import Floor
from tom_planner.plane import as_xy, step_distances
from tom_planner.prediction.pace import Pace
from tom_planner.prediction.predictions import Predictions
from tom_planner.types import Array, RobotState

_STEPS = 15  # of a rollout that must be clear
_WALL_MARGIN = 0.018  # m
_WALL_WEIGHT = 20.0  # walls are certain, and predictions of people are not
_MOST_WATCHED = 8


@dataclass(frozen=True)
class Verdict:
    command: tuple[float, float]
    path: Array  # that the command begins
    sample: int  # the rollout to go on from
    overruled: bool


def guard(
    robot: RobotState,
    period: float,
    rollouts: Rollouts,
    costs: Array,
    wall_gaps: Array,
    floor: Floor,
    predictions: Predictions,
    config: PlannerConfig,
) -> Verdict:
    """Pass the cheapest rollout's command if a way out remains after it. Else take a way out."""
    times = Pace.of(config).times(_STEPS)
    watch = _Watch(predictions, times, float(wall_gaps[0, 0]), config)

    def verdict(sample: int, overruled: bool) -> Verdict:
        linear, angular = rollouts.commands[:, sample].tolist()
        return Verdict((linear, angular), rollouts.points[:, sample], sample, overruled)

    def escape_dangers(points: Array, delay: float) -> Array:
        return watch.danger(points, wall_gaps_of(points, floor, config), delay)

    best = int(costs.argmin())
    passed = verdict(best, False)
    if not watch.danger(rollouts.points[:, [best]], wall_gaps[:, [best]])[0]:
        return passed
    later, _ = escapes(moved(robot, *passed.command, period), times, config)
    if not escape_dangers(later, period).all():
        return passed

    dangers = watch.danger(rollouts.points, wall_gaps)
    safest = int((dangers + 1e-4 * np.minimum(costs - costs[best], 50)).argmin())
    if dangers[safest]:
        points, aims = escapes(robot, times, config)
        last_resorts = escape_dangers(points, 0.0)
        escape = int(last_resorts.argmin())
        if last_resorts[escape] < dangers[safest] - 0.003:
            linear, angular = reachable(aims, robot, config, period)[:, escape].tolist()
            return Verdict((linear, angular), points[:, escape], safest, True)
    return verdict(safest, safest != best)


def wall_gaps_of(points: Array, floor: Floor, config: PlannerConfig) -> Array:
    """The room beside the robot at each point, up to as much as matters."""
    return floor.clearance(as_xy(points), config.robot_radius + 0.2) - config.robot_radius


class _Watch:
    """Judges motions against walls, and against people who walk on as they do now."""

    def __init__(
        self, predictions: Predictions, times: Array, wall_gap: float, config: PlannerConfig
    ) -> None:
        self._times = times
        self._paths = predictions.halting_paths[:_MOST_WATCHED, : len(times) + 1, None]
        self._contact = config.robot_radius + config.person_radius
        self._margin = predictions.caution.guard_margin
        # A robot that is already too near to something must only not get nearer.
        self._wall_margin = min(_WALL_MARGIN, wall_gap - 1e-3)

    def danger(self, points: Array, wall_gaps: Array, delay: float = 0.0) -> Array:
        """[sample]: 0 if motions that start after `delay` keep clear, and else how badly not."""
        count, times = len(self._times), self._times[1:, None]
        danger = _WALL_WEIGHT * np.maximum(self._wall_margin - wall_gaps[1:count], 0).max(axis=0)
        if len(self._paths):
            paths = self._paths[:, :-1] + np.diff(self._paths, axis=1) * (delay / times[0])
            paths = (paths - points[0, 0]).astype(np.complex64)
            offsets = (points[:count] - points[0, 0]).astype(np.complex64) - paths
            wanted = np.clip(
                np.abs(paths[:, :1]) - 0.02, self._contact, self._contact + self._margin
            )
            lacking = np.maximum(wanted.astype(np.float32) - step_distances(offsets), 0)
            danger = danger + (lacking / (1 + times)).max(axis=1).sum(axis=0)
        return danger
