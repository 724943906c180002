"""Who is meeting the robot now: when each meeting opens and ends, and what happens in it."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tom_planner._native.levels import Sample
from tom_planner.config import PlannerConfig
from tom_planner.control.footprint import distance_from, footprint_of
from tom_planner.games.geometry import Passing, passing_of
from tom_planner.games.passing_game import TIME_STEP
from tom_planner.inference.sampling import Jitter, Surroundings, Walk, face_all
from tom_planner.maps.floor import Floor
from tom_planner.tracking.track import Track
from tom_planner.types import RobotState

MOST_ENCOUNTERS = 24
NOTICE = 6.0  # s before the passing at which a meeting opens, so that the course is known in time

_SAME_TIME = 1e-4  # s
_FRESH = 0.5  # s since its detection, for which a track is as good as seen
_LEAST_NOTICE = 0.5  # s
_OPENING_GAP = 1.0  # m, as predicted
_MEETING_GAP = 1.5  # m; with no evidence and no closer pass, it was no encounter
_CLOSING_SPEED = 0.25  # m/s
_KNOWN_VELOCITY = 0.4  # m/s of error
_LINGER = 0.8  # s for which a meeting must seem over
_LONGEST = 60.0  # s
_GAVE_WAY = 0.2  # m/s of change in the robot's velocity
_TOO_NEAR = 0.35  # m of gap: a course that would leave less is a collision course
_MORE_ROOM = 0.2  # m that the robot must add to the miss, to have given way


@dataclass(slots=True)
class Meeting:
    """An encounter under way."""

    slot: int  # below MOST_ENCOUNTERS, and no other open meeting's
    key: int
    person: str
    start: float
    active_at: float
    robot_velocity: complex  # before any swerve
    walk: Walk
    closest_gap: float = math.inf
    least_foreseen_gap: float = math.inf  # of the courses that were surely collision courses
    robot_gave_way: bool = False

    @property
    def came_near(self) -> bool:
        return self.closest_gap < _MEETING_GAP

    @property
    def left_collision_course(self) -> bool:
        return self.least_foreseen_gap < self.closest_gap


@dataclass(slots=True)
class News:
    """What one step brought."""

    sampled: list[tuple[Meeting, Sample]]
    ended: list[Meeting]
    opened: list[Meeting]


class Encounters:
    """Opens a meeting when paths converge, samples the walk, and ends it once the two part."""

    def __init__(self, config: PlannerConfig) -> None:
        self.meetings: dict[int, Meeting] = {}  # by track key
        self._footprint, self._person_radius = footprint_of(config), config.person_radius
        self._reach, self._half_width = self._footprint.reach, self._footprint.half_width
        self._is_round, self._jitter = len(self._footprint.corners) == 1, Jitter()
        self._due = -math.inf

    def move(self, turn: complex, offset: complex) -> None:
        """Change frames: a point p becomes turn * p + offset."""
        for meeting in self.meetings.values():
            meeting.walk.move(turn, offset)
            meeting.robot_velocity *= turn

    def end_all(self) -> list[Meeting]:
        ended, self.meetings = list(self.meetings.values()), {}
        return ended

    def follow(
        self, t: float, robot: RobotState, tracks: Sequence[Track], floor: Floor, noise: float
    ) -> News:
        """Take in one step. Meetings are sampled, ended and opened once a step of the game."""
        tracked, place = 0, complex(robot.x, robot.y)
        for track in tracks if self.meetings else ():
            if meeting := self.meetings.get(track.key):
                tracked += 1
                meeting.person = track.id
                meeting.walk.see(track)
                self._note_gap(meeting, t, track, robot, place)
        if self.meetings and tracked == len(self.meetings) and t < self._due - _SAME_TIME:
            return News([], [], [])
        if not self.meetings or t > self._due + TIME_STEP:
            self._due = t
        if t >= self._due - _SAME_TIME:
            self._due += TIME_STEP
        people = [track for track in tracks if track.is_person]
        now = Surroundings(
            t,
            place,
            complex(robot.linear, robot.lateral) * cmath.rect(1, robot.yaw),
            [track.position for track in people],
            [track.velocity for track in people],
            floor,
            self._half_width + self._person_radius,
            self._person_radius,
        )
        news = self._review(people, now, noise)
        for track in people if news.opened else ():
            if meeting := self.meetings.get(track.key):
                self._note_gap(meeting, t, track, robot, place)
        return news

    def _review(self, people: list[Track], now: Surroundings, noise: float) -> News:
        news, lasting, facing, comers = News([], [], []), {}, {}, []
        robot, robot_velocity = now.robot, now.robot_velocity
        for index, track in enumerate(people):
            offset, closing = track.position - robot, track.velocity - robot_velocity
            nearing = (offset * closing.conjugate()).real < 0 and abs(closing) > _CLOSING_SPEED
            passing = passing_of(offset, closing) if nearing else None
            contact = self._half_width + track.radius
            if (meeting := self.meetings.get(track.key)) is None:
                if passing and _is_coming(track, passing, contact):
                    comers.append((passing.time, index))
                continue
            if meeting.walk.is_due:
                news.sampled.append((meeting, meeting.walk.take_sample(noise, self._jitter)))
                facing[index] = meeting.walk
            if nearing or abs(offset) - contact < _OPENING_GAP:
                meeting.active_at = now.t
            if passing and passing.time < NOTICE:
                gap = abs(passing.miss) - contact
                if gap + passing.time * track.velocity_std < _TOO_NEAR:
                    meeting.least_foreseen_gap = min(meeting.least_foreseen_gap, gap)
                _note_robot(meeting, robot_velocity, offset, track.velocity, contact)
            if now.t - meeting.active_at < _LINGER and now.t - meeting.start < _LONGEST:
                lasting[track.key] = meeting
        news.ended = [meeting for key, meeting in self.meetings.items() if key not in lasting]
        if comers:
            # A slot that was given up in this step still holds its evidence.
            free = set(range(MOST_ENCOUNTERS)) - {met.slot for met in self.meetings.values()}
            for slot, (_, index) in zip(sorted(free), sorted(comers), strict=False):
                track, t = people[index], now.t
                facing[index] = walk = Walk.of(track, t)
                news.opened.append(
                    Meeting(slot, track.key, track.id, t, t, now.robot_velocity, walk)
                )
                lasting[track.key] = news.opened[-1]
        self.meetings = lasting
        if facing:
            face_all(list(facing.values()), list(facing), now)
        return news

    def _note_gap(
        self, meeting: Meeting, t: float, track: Track, robot: RobotState, place: complex
    ) -> None:
        gap = abs(track.position - place) - self._reach - track.radius
        is_fresh = track.measurement is not None or t - track.measured_at <= _FRESH
        if gap < meeting.closest_gap and is_fresh:
            if not self._is_round:
                distance = distance_from(self._footprint, robot, np.array(track.position))
                gap = float(distance) - track.radius
            meeting.closest_gap = min(meeting.closest_gap, gap)


def _is_coming(track: Track, passing: Passing, contact: float) -> bool:
    near = _LEAST_NOTICE < passing.time < NOTICE and abs(passing.miss) - contact < _OPENING_GAP
    known = track.confirmed and track.velocity_std < _KNOWN_VELOCITY and not track.doubtful
    return near and known and track.measurement is not None


def _note_robot(
    meeting: Meeting, velocity: complex, offset: complex, walk: complex, contact: float
) -> None:
    """It gave way if it changed a velocity that would now lead it too near to the person."""
    before = meeting.robot_velocity
    if abs(velocity) > abs(before) and (
        abs(before) < _GAVE_WAY or abs(cmath.phase(velocity / before)) < 0.1
    ):
        meeting.robot_velocity = velocity  # it is only getting up to speed
    elif abs(velocity - before) > _GAVE_WAY and not meeting.robot_gave_way:
        kept, now = (_nearest(offset, walk - each) for each in (before, velocity))
        meeting.robot_gave_way = kept < min(now - _MORE_ROOM, contact + _TOO_NEAR)


def _nearest(offset: complex, closing: complex) -> float:
    return abs(offset + min(max(passing_of(offset, closing).time, 0), NOTICE) * closing)
