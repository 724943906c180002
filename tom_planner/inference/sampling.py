"""Detections at any rate, made into samples about one step of the game apart."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from tom_planner._native.levels import Sample
from tom_planner.games.geometry import Room, clearances_at, passing_of, probes, room_from
from tom_planner.games.passing_game import TIME_STEP
from tom_planner.inference.bystanders import meeting_others
from tom_planner.maps.floor import Floor
from tom_planner.tracking.track import Track

_LONGEST_SILENCE = 1.0  # s without a sample, after which the track may have jumped
_JUMP = 0.3**2  # m²
_HEADING_SPEED = 0.15  # m/s, below which the last heading stays
_JITTER_MEMORY, _FIRST_JITTERS = 200, 4  # samples
_FIRST_JITTER, _LEAST_JITTER = 0.02**2, 0.005**2  # m²
_OUTLIER = 5.0  # times the variance: this cap keeps a swerve from passing for noise

_STARTING = 0.1, 0.75  # m/s: between these a person is probably starting or stopping
_WALL_TIMES = 0.75, 1.5  # s ahead at which a wall is looked for
_OPEN = Room(), False


class Surroundings(NamedTuple):
    """The robot and everyone's motion at one moment, as complex numbers."""

    t: float
    robot: complex
    robot_velocity: complex
    positions: list[complex]
    velocities: list[complex]
    floor: Floor
    contact: float  # m between centres at which a person touches the robot's side
    person_radius: float


class Jitter:
    """The variance of samples about a smooth walk, along the heading and across it.

    It is measured from how far three samples are from a steady walk, for neighbours and for every
    second one. White noise gives the same both ways. The errors of a tracker that smooths or
    interpolates show more over the longer span, and the excess is allowed for twice.
    """

    def __init__(self) -> None:
        self._variances = [[_FIRST_JITTER] * 2, [_FIRST_JITTER] * 2]  # [span, axis]
        self._count = _FIRST_JITTERS

    def variances(self, least: float) -> list[float]:
        (near_x, near_y), (far_x, far_y) = self._variances
        return [max(least, 2 * far_x - near_x, far_x), max(least, 2 * far_y - near_y, far_y)]

    def learn(self, trail: list[tuple[float, complex]], heading: complex) -> None:
        """From the times and places of five samples in a row."""
        self._count = min(self._count + 1, _JITTER_MEMORY)
        for variances, three in zip(self._variances, (trail[2:], trail[::2]), strict=True):
            (t0, first), (t1, second), (t2, third) = three
            ratio = (t2 - t1) / (t1 - t0)
            bend = (third - second - ratio * (second - first)) / heading
            for axis, part in enumerate((bend.real, bend.imag)):
                old = variances[axis]
                new = min(part * part / (2 * (1 + ratio + ratio * ratio)), _OUTLIER * old)
                variances[axis] = max(old + (new - old) / self._count, _LEAST_JITTER)


@dataclass(slots=True)
class Walk:
    """One person's samples. Each is told in the axes of their heading at the one before."""

    speed: float  # at the start
    speed_variance: float
    time: float  # of the last sample
    origin: complex
    heading: complex
    samples: list[Sample] = field(default_factory=list)
    _before: tuple[float, ...] = ()  # the part of the next sample that is known already
    _turn: complex = 1
    _trail: list[tuple[float, complex]] = field(default_factory=list)
    _times: float = 0.0  # sums over the detections since the last sample
    _points: complex = 0j
    _count: int = 0
    _doubtful: bool = False

    @classmethod
    def of(cls, track: Track, t: float) -> "Walk":
        velocity = track.velocity
        origin = track.position - velocity * (t - track.measured_at)
        heading = velocity / abs(velocity) if velocity else 1 + 0j
        return cls(abs(velocity), track.velocity_std**2, track.measured_at, origin, heading)

    @property
    def is_due(self) -> bool:
        return self._times > self._count * TIME_STEP / 3

    def move(self, turn: complex, offset: complex) -> None:
        self.origin, self.heading = turn * self.origin + offset, turn * self.heading
        self._points *= turn
        self._trail = [(time, turn * point + offset) for time, point in self._trail]

    def see(self, track: Track) -> None:
        if track.measurement is not None and track.measured_at > self.time:
            self._times += track.measured_at - self.time
            self._points += track.measurement - self.origin
            self._count += 1
            self._doubtful |= track.doubtful

    def take_sample(self, noise: float, jitter: Jitter) -> Sample:
        """The mean of the detections since the last."""
        dt, moved = self._times / self._count, self._points / self._count
        step = moved / self.heading
        doubt = _JUMP * (self._doubtful or dt > _LONGEST_SILENCE)
        variances, turn = jitter.variances(noise * noise / self._count), self._turn
        motion = turn.real, turn.imag, step.real, step.imag
        sample = Sample._make((dt, doubt, *variances, *motion, *self._before))
        self.samples.append(sample)
        self.time, self.origin = self.time + dt, self.origin + moved
        self._trail = [*([] if doubt else self._trail[-4:]), (self.time, self.origin)]
        if len(self._trail) == 5 and abs(step) > _STARTING[1] * dt:
            jitter.learn(self._trail, self.heading)
        self._times, self._points, self._count, self._doubtful = 0.0, 0j, 0, False
        return sample

    def face(self, velocity: complex, now: Surroundings, room: Room, distracted: bool) -> None:
        """Note how things stand, for the next sample."""
        speed = abs(velocity)
        heading = velocity / speed if speed > _HEADING_SPEED else self.heading
        self._turn, self.heading = self.heading / heading, heading
        robot = (now.robot - now.robot_velocity * (now.t - self.time) - self.origin) / heading
        driving = now.robot_velocity / heading
        starting = _STARTING[0] < speed < _STARTING[1]
        motion = robot.real, robot.imag, driving.real, driving.imag
        self._before = (*motion, *room, starting, distracted)


def face_all(walks: Sequence[Walk], indices: list[int], now: Surroundings) -> None:
    """Let each walk, of the person at that index, note how things stand."""
    crowded = meeting_others(now.positions, now.velocities, indices)
    for bit, (room, walled) in enumerate(_walls(indices, now)):
        walks[bit].face(now.velocities[indices[bit]], now, room, walled or crowded >> bit & 1 == 1)


def _walls(indices: list[int], now: Surroundings) -> list[tuple[Room, bool]]:
    """The room for each passing, and whether the person is heading for a wall."""
    if now.floor.map is None:
        return [_OPEN] * len(indices)
    points = []
    for index in indices:
        position, velocity = now.positions[index], now.velocities[index]
        passing = passing_of(position - now.robot, velocity - now.robot_velocity)
        ahead = [position + time * velocity for time in _WALL_TIMES]
        points.append(probes(position, velocity, now.robot, passing, now.contact) + ahead)
    radius, last = now.person_radius, -len(_WALL_TIMES)
    return [
        (room_from(clearances[:last], radius), min(clearances[last:]) < radius)
        for clearances in clearances_at(now.floor, points).tolist()
    ]
