"""Who is meeting the robot now, and what each meeting has shown so far."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.games.person_model import PersonModel
from tom_planner.games.response import Mover
from tom_planner.inference.evidence import Evidence, Reasoning, is_telling
from tom_planner.maps.floor import Floor
from tom_planner.plane import swept_distance
from tom_planner.tracking.track import Track
from tom_planner.types import Array, RobotState

MOST_ENCOUNTERS = 8

_OPENING_GAP, _CLOSING_GAP = 1.0, 1.6  # m, as predicted
_MEETING_GAP = 1.5  # m; with no evidence and no closer pass, it was no encounter
_WALKING_SPEED = 0.4  # m/s
_KNOWN_VELOCITY = 0.25  # m/s of error
_LINGER = 0.8  # s for which a meeting must seem over
_LONGEST = 60.0  # s
_LONGEST_SILENCE = 0.75  # s without detections that the filters may bridge
_GAVE_WAY = 0.2  # m/s of change in the robot's velocity
_TOO_NEAR = 0.9  # m between centres
_BEND_DRIFT = 0.18  # m²/s³ for each (m/s)² of turn that the map is about to force
_OPENING_DRIFT = 0.4  # m²/s³ where they are free to turn off
_CROWD_DRIFT = 0.01  # m²/s³ while about to meet somebody else


@dataclass
class Meeting:
    """An encounter under way."""

    key: int
    person: str
    start: float
    active_at: float
    robot_velocity: complex  # at the start
    likelihood: Array
    closest_gap: float = math.inf
    robot_gave_way: bool = False

    @property
    def informative(self) -> bool:
        return is_telling(self.likelihood)

    @property
    def outcome(self) -> str:
        if self.likelihood[0] < 0.3:
            return "both gave way" if self.robot_gave_way else "person gave way"
        return "robot gave way" if self.robot_gave_way else "passed freely"


class Encounters:
    """Opens a meeting when paths converge, weighs the motion in it, and closes it once."""

    def __init__(self, config: PlannerConfig, model: PersonModel) -> None:
        self._config = config
        self._evidence = Evidence(model, config.max_level, config.person_radius)
        self._meetings: list[Meeting] = []
        self._observed_at = -math.inf
        self._robot = Mover.one(0, 0, config.robot_radius)

    def likelihoods(self) -> dict[int, Array]:
        """By track key."""
        return {meeting.key: meeting.likelihood for meeting in self._meetings}

    def move(self, turn: complex, offset: complex) -> None:
        """Change frames: a point p becomes turn * p + offset."""
        self._evidence.move(turn, offset)
        robot = self._robot
        position, velocity = turn * robot.position + offset, turn * robot.preferred
        self._robot = Mover(position, velocity, turn * robot.departure, robot.radius)
        for meeting in self._meetings:
            meeting.robot_velocity *= turn

    def end_all(self) -> list[Meeting]:
        return self._end(np.zeros(len(self._meetings), bool))

    def weigh(
        self,
        tracks: Sequence[Track],
        predictions: Any,
        floor: Floor,
        noise: float,
        mean: float,
    ) -> None:
        """Take in the new detections. `mean` is λ."""
        stamps = [track.measured_at for track in tracks if track.measurement is not None]
        if not stamps:
            return
        dt, self._observed_at = max(stamps) - self._observed_at, max(stamps)
        by_key = {track.key: track for track in tracks}
        met = [by_key.get(meeting.key) for meeting in self._meetings]
        if not met or dt <= 0:
            return
        seen, points = np.zeros(len(met), bool), np.zeros(len(met), complex)
        counts = np.zeros(len(met), bool)
        reasoning = Reasoning(self._config.max_level, self._config.hierarchy, mean)
        distraction = _distraction([meeting.key for meeting in self._meetings], predictions)
        self._evidence.predict(min(dt, 1.0), floor, self._robot, reasoning, distraction)
        for index, track in enumerate(met):
            if track is None or track.measurement is None:
                continue
            if track.doubtful or dt > _LONGEST_SILENCE:
                self._restart(index, track, complex(*track.measurement))
            else:
                seen[index], points[index] = True, complex(*track.measurement)
                counts[index] = _is_closing(track, self._robot)
        self._evidence.observe(seen, points, max(noise, 0.015), counts)
        likelihoods = self._evidence.likelihoods(reasoning.kind)
        for meeting, likelihood in zip(self._meetings, likelihoods, strict=True):
            meeting.likelihood = likelihood

    def follow(self, t: float, robot: RobotState, predictions: Any) -> list[Meeting]:
        """Open and close meetings. Returns those that ended and count as encounters."""
        position, velocity = complex(robot.x, robot.y), cmath.rect(robot.linear, robot.yaw)
        self._robot = Mover.one(position, velocity, self._config.robot_radius)
        contact = self._config.robot_radius + self._config.person_radius
        index_of = {track.key: index for index, track in enumerate(predictions.tracks)}
        kept = np.zeros(len(self._meetings), bool)
        for slot, meeting in enumerate(self._meetings):
            index = index_of.pop(meeting.key, None)
            if index is None:
                continue
            offset = complex(predictions.positions[index] - position)
            gap = abs(offset) - contact
            meeting.person = predictions.tracks[index].id
            meeting.closest_gap = min(meeting.closest_gap, gap)
            ahead = predictions.meeting_times[index] > 0
            if gap < _OPENING_GAP or (ahead and predictions.gaps[index] < _CLOSING_GAP):
                meeting.active_at = t
            if ahead:
                _note_robot(meeting, velocity, -offset, predictions.velocities[index])
            kept[slot] = t - meeting.active_at < _LINGER and t - meeting.start < _LONGEST
        ended = self._end(kept)
        for index in index_of.values():
            track = predictions.tracks[index]
            converging = (
                predictions.gaps[index] < _OPENING_GAP and predictions.meeting_times[index] > 0.5
            )
            if converging and _is_walking(track) and len(self._meetings) < MOST_ENCOUNTERS:
                flat = np.ones(self._config.max_level + 1)
                self._meetings.append(Meeting(track.key, track.id, t, t, velocity, flat))
                self._evidence.add(1)
                self._restart(len(self._meetings) - 1, track, _then(track, t))
        return ended

    def _restart(self, index: int, track: Track, position: complex) -> None:
        self._evidence.restart(index, position, complex(*track.velocity), track.velocity_std)

    def _end(self, kept: Array) -> list[Meeting]:
        if kept.all():
            return []
        ended = [self._meetings[index] for index in np.flatnonzero(~kept)]
        self._meetings = [self._meetings[index] for index in np.flatnonzero(kept)]
        self._evidence.keep(kept)
        return [met for met in ended if met.informative or met.closest_gap < _MEETING_GAP]


def _is_walking(track: Track) -> bool:
    known = track.confirmed and track.velocity_std < _KNOWN_VELOCITY and not track.doubtful
    return known and track.measurement is not None and math.hypot(*track.velocity) > _WALKING_SPEED


def _then(track: Track, t: float) -> complex:
    """Where the track was when it was last measured."""
    return complex(*(track.position - track.velocity * (t - track.measured_at)))


def _is_closing(track: Track, robot: Mover) -> bool:
    offset = complex(*track.position) - robot.position[0]
    return bool((offset.conjugate() * (complex(*track.velocity) - robot.preferred[0])).real < 0)


def _note_robot(meeting: Meeting, velocity: complex, offset: complex, walk: complex) -> None:
    """It gave way if it changed a velocity that would now lead it too near to the person."""
    before = meeting.robot_velocity
    if abs(velocity) > abs(before) and (
        abs(before) < _GAVE_WAY or abs(cmath.phase(velocity / before)) < 0.1
    ):
        meeting.robot_velocity = velocity  # it is only getting up to speed
    elif abs(velocity - before) > _GAVE_WAY and not meeting.robot_gave_way:
        kept, now = swept_distance(np.array(offset), (np.array([before, velocity]) - walk) * 6)
        meeting.robot_gave_way = bool(kept < min(now - _GAVE_WAY, _TOO_NEAR))


def _distraction(keys: list[int], predictions: Any) -> Array:
    """Drift to allow each person for walls and other people, which also make them swerve."""
    soon = int(np.searchsorted(predictions.times, 1.5))
    moves = predictions.paths[:, soon] - predictions.positions
    bend = np.abs(moves / predictions.times[soon] - predictions.velocities) ** 2
    apart = swept_distance(
        predictions.positions[:, None] - predictions.positions, moves[:, None] - moves
    )
    crossing = np.abs(moves[:, None] - moves) > 0.8
    drift = _BEND_DRIFT * bend + _CROWD_DRIFT * ((apart < 0.9) & crossing).any(axis=1)
    for index, junction in predictions.junctions.items():
        drift[index] += _OPENING_DRIFT * junction.at_opening
    by_key = {track.key: value for track, value in zip(predictions.tracks, drift, strict=True)}
    return np.array([by_key.get(key, 0.0) for key in keys])
