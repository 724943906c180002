"""The main baseline: a sampling MPC which predicts that everyone keeps their velocity.

It has the planner's tracker, map and latency compensation, and no theory of mind.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tom_planner.control.footprint import footprint_of
from tom_planner.control.latency import Latency
from tom_planner.control.motion_models import Velocity
from tom_planner.control.rollout import Start
from tom_planner.plane import as_xy, step_distances
from tom_planner.simulation.pedestrians.routes import floor_of, way_to
from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.tracking.perception import Perception
from tom_planner.tracking.track import Track
from tom_planner.types import Array, Decision, Person, RobotState

SAMPLES = 400
HORIZON = 4.0  # s

_STEP = 0.2  # s
_TIMES = np.arange(round(HORIZON / _STEP) + 1, dtype=np.float32) * _STEP
_KNOTS = (0.0, 0.6, 1.3, 2.1, 3.0, HORIZON)  # s; noise is drawn at these, and joined by lines
_JOIN = np.array([np.interp(_TIMES[:-1], _KNOTS, one) for one in np.eye(len(_KNOTS))], "f4").T
_ELITE = 12  # best samples, whose mean is a candidate at the next step
_WALL_TOUCH = 0.25  # of `wall_gap`
_WALL_COST = 60.0
_FACING_COST = 0.4
_REVERSING_COST = 2.0


@dataclass(frozen=True)
class MpcWeights:
    """Costs are in metres of progress. The defaults are tuned: see docs/tuning.md."""

    comfort_gap: float = 0.58  # m below which closeness costs
    gap_growth: float = 0.002  # m/s by which that gap widens along the prediction
    closeness: float = 40.0  # for each second at no gap
    contact: float = 160.0  # for each second in contact
    haste: float = 5.0  # for each second at no gap, and each (m/s)² of speed
    wall_gap: float = 0.1  # m below which a wall costs
    foresight: float = 2.4  # s over which the costs of people fall to 1/e
    smoothness: float = 0.02
    terminal: float = 4.5  # share of the last distance to go, against its mean
    exploration: float = 0.8  # the widest noise, as a share of the limits


class Mpc:
    """Samples control sequences about the last best one, and drives the cheapest."""

    def __init__(self, scenario: Scenario, weights: MpcWeights | None = None) -> None:
        self._config = config = scenario.config
        self._weights = weights or MpcWeights()
        self._floor = floor_of(scenario.map)
        self._radius, self._latency = footprint_of(config).reach, Latency()
        start = scenario.start.x, scenario.start.y
        self._way = way_to(scenario.map, start, scenario.goal, self._radius)
        self._goal = complex(*scenario.goal)
        self._perception = Perception(scenario.map, config)
        self._random = np.random.default_rng([scenario.seed, 4])
        # Controls are [time, (linear, angular), sample].
        self._low = np.array([[-config.max_reverse_speed], [-config.max_turn_rate]], "f4")
        self._high = np.array([[config.max_speed], [config.max_turn_rate]], "f4")
        self._most_change = np.array([[config.max_accel], [config.max_turn_accel]], "f4") * _STEP
        self._noise_scale = self._high * np.geomspace(0.05, 1, SAMPLES, dtype="f4")
        self._noise_scale *= self._weights.exploration
        self._manoeuvres = self._fixed_manoeuvres()
        self._warm = np.zeros((len(_JOIN), 2, 2), "f4")  # the best, and the mean of the elite
        self._warm[:, 0] = config.max_speed

    def step(
        self, t: float, robot: RobotState, people: Sequence[Person], observed_at: float
    ) -> Decision:
        """The first command of the cheapest sequence."""
        tracks = self._perception.update(t, robot, list(people), observed_at)
        self._latency.learn(t, Velocity.of(robot))
        start = self._latency.start(t, robot, Velocity.of(robot), self._config.command_latency)
        last = _column(start.command)
        commands = self._sample(last)
        controls = _through_lag(commands, start)
        turns = controls[:, 1] * _STEP
        yaws = turns.cumsum(axis=0) - turns / 2 + np.float32(start.yaw)
        paths = np.zeros((len(_TIMES), SAMPLES), np.complex64)  # from where the robot is
        paths.real[1:] = (controls[:, 0] * _STEP * np.cos(yaws)).cumsum(axis=0)
        paths.imag[1:] = (controls[:, 0] * _STEP * np.sin(yaws)).cumsum(axis=0)
        here = start.position
        points = as_xy(paths[1:].astype(complex) + here)

        has_arrived = abs(paths - (self._goal - here)) < 0.8 * self._config.goal_tolerance
        under_way = ~np.logical_or.accumulate(has_arrived, axis=0)[:-1]
        running = self._wall_costs(points, here) + self._people_costs(
            paths, controls[:, 0], start, tracks
        )
        to_go = self._way.distance(points) * under_way
        costs = (running * under_way).sum(axis=0) * _STEP
        costs += to_go.mean(axis=0) + self._weights.terminal * to_go[-1]
        # Without these two, a robot that has turned away backs all the way to its goal.
        facing = np.cos(yaws[-1] - self._way.heading(points[-1]))
        costs += _FACING_COST * (1 - facing) * under_way[-1]
        costs -= _REVERSING_COST * np.minimum(controls[:, 0], 0).mean(axis=0)
        costs += self._weights.smoothness * (np.diff(controls, axis=0) ** 2).sum(axis=(0, 1))

        order = np.argsort(costs)
        best = commands[..., order[0]]
        self._keep_warm(np.stack([best, commands[..., order[:_ELITE]].mean(axis=-1)], axis=-1))
        change = self._most_change * (self._config.control_period / _STEP)
        linear, angular = best[0, :, None].clip(last - change, last + change).ravel().tolist()
        self._latency.note(t, Velocity(linear, 0.0, angular))
        return Decision(linear, angular, "driving")

    def _fixed_manoeuvres(self) -> Array:
        """Stop, back off, go on, turn and change lane: ways out of a local minimum."""
        times, config = _TIMES[:-1], self._config
        first, second = times < 0.7, (times > 1.1) & (times < 1.9)
        turns = [0 * times] + [
            share * config.max_turn_rate * shape
            for share in (-1, -0.6, -0.3, 0.3, 0.6, 1)
            for shape in (1.0 * first, 1.0 * first - second, 1.0 * (times < 1.7))
        ]
        speeds = (-config.max_reverse_speed, 0.0, config.max_speed / 2, config.max_speed)
        paces = [speed + 0 * times for speed in speeds] + [config.max_speed * (times > 1.1)]
        return np.array([(pace, turn) for pace in paces for turn in turns], "f4").T

    def _sample(self, before: Array) -> Array:
        noise = self._random.standard_normal((len(_KNOTS), 2 * SAMPLES), np.float32)
        controls = (_JOIN @ noise).reshape(-1, 2, SAMPLES) * self._noise_scale
        controls[..., :2] = 0
        controls[..., ::2] += self._warm[..., :1]
        controls[..., 1::2] += self._warm[..., 1:]
        # Noise that is clipped at the top speed could only ever slow the robot down.
        controls[:, 0, 2::3] += self._noise_scale[0, 2::3]
        controls[..., 2 : 2 + self._manoeuvres.shape[-1]] = self._manoeuvres
        np.clip(controls, self._low, self._high, out=controls)
        # The first control is a mean over its step, so it cannot differ by a whole change.
        change = self._most_change * np.float32(0.5 + self._config.control_period / _STEP / 2)
        for row in controls:
            np.minimum(row, before + change, out=row)
            np.maximum(row, before - change, out=row)
            before, change = row, self._most_change
        return controls

    def _keep_warm(self, controls: Array) -> None:
        share = min(self._config.control_period / _STEP, 1.0)
        controls[:-1] += share * np.diff(controls, axis=0)
        self._warm = controls

    def _wall_costs(self, points: Array, here: complex) -> Array:
        if self._floor.map is None:
            return np.zeros(points.shape[:-1], np.float32)
        gaps = self._floor.clearance(points) - self._radius
        closeness = np.maximum(1 - gaps / self._weights.wall_gap, 0).clip(max=2)
        # A robot that is too near already must be free to leave.
        room = float(self._floor.clearance([(here.real, here.imag)])[0]) - self._radius
        touches = gaps < min(_WALL_TOUCH * self._weights.wall_gap, room - 1e-3)
        return closeness**2 + _WALL_COST * np.logical_or.accumulate(touches, axis=0)

    def _people_costs(
        self, paths: Array, speeds: Array, start: Start, tracks: Sequence[Track]
    ) -> Array:
        weights, times = self._weights, _TIMES[1:, None]
        radii = self._radius + self._config.person_radius
        comfort = weights.comfort_gap + weights.gap_growth * times
        reach = radii + comfort[-1] + self._config.max_speed * _TIMES
        costs = np.zeros(paths[1:].shape, np.float32)
        haste = weights.haste * speeds**2
        for track in tracks:
            ahead = track.position - start.position + track.velocity * (_TIMES + start.delay)
            if (abs(ahead) < reach).any():
                gaps = step_distances(ahead.astype(np.complex64)[:, None] - paths) - radii
                intrusion = np.maximum(1 - gaps / comfort, 0)
                costs += intrusion * (weights.closeness * intrusion + haste)
                costs += np.float32(weights.contact) * (gaps < 0)
        return costs * np.exp(-times / weights.foresight)


def _column(velocity: Velocity) -> Array:
    return np.array([[velocity.linear], [velocity.angular]], "f4")


def _through_lag(commands: Array, start: Start) -> Array:
    """The mean velocity over each step, of a base that follows the commands with its lag."""
    if not start.lag:
        return commands
    kept = math.exp(-_STEP / start.lag)
    velocities, velocity = np.empty_like(commands), _column(start.velocity)
    for command, mean in zip(commands, velocities, strict=True):
        behind = velocity - command
        mean[:] = command + behind * ((1 - kept) * start.lag / _STEP)
        velocity = command + behind * kept
    return velocities
