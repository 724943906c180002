"""The people input: every tracker's lists and ROS4HRI's frames, in the planning frame."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from tom_planner.config import MAX_PEOPLE
from tom_planner.errors import InputError
from tom_planner.inputs.clock_skew import ClockSkew
from tom_planner.inputs.detection import Detection, TooManyPeople
from tom_planner.inputs.filter_watch import FilterWatch
from tom_planner.inputs.fusion import SAME_PERSON, Fusion, View
from tom_planner.inputs.geometry import stamp_of
from tom_planner.inputs.hri_persons import HriPersons
from tom_planner.inputs.locator import Locator
from tom_planner.inputs.markers import MarkerBoard, merge_parts
from tom_planner.inputs.options import InputOptions
from tom_planner.inputs.people import (
    MARKERS,
    ROS4HRI,
    frame_of,
    full_type_name,
    located,
    read_people,
)
from tom_planner.inputs.sources import Origin, Source, Sources
from tom_planner.types import Person

LONGEST_WAIT = 0.25  # s for tf to catch up with a message, before it is extrapolated
REPEAT_AFTER = 0.35  # s; a slow source's people are given again before their tracks end
# A whole list beyond this is in pixels or millimetres. A building's tracker sees further.
FARTHEST = {True: 100.0, False: 250.0}  # m, by whether the sensor is on the robot
FARTHEST_IN_RANGES = 5  # of `tracker_range`, if that is more

_FRAMES = Origin(frame="tf")


@dataclass
class _Look:
    """One message's people."""

    detections: list[Detection]
    arrived_at: float
    seen_at: float | None = None  # its stamp less the skew; set once, or it would count twice
    given_for: float | None = None  # the time under which the planner got it


class Tracker(Source):
    """One source of people."""

    def __init__(self, timeout: float) -> None:
        super().__init__(timeout)
        self.skew = ClockSkew()
        self.markers: MarkerBoard | None = None
        self.used_until = -math.inf  # a stamp


class Sightings:
    """Gives the planner each list once, so that no source hides another's people."""

    def __init__(self, options: InputOptions, locator: Locator) -> None:
        self._options = options
        self._locator = locator
        self.sources = Sources(Tracker, options.input_timeout, options.people_topics)
        self.hri = HriPersons(options.ignored_ids)
        self.on_board = False  # the last people seen were placed by way of localisation
        self._filters: dict[str, FilterWatch] = {}  # by topic
        self._fusion, self._stamp = Fusion(), -math.inf
        self._framed = _Look([], -math.inf)

    @property
    def warning(self) -> str:
        """What looks wrong, and does not stop the robot."""
        warnings = [self.hri.warning, *(watch.warning for watch in self._filters.values())]
        return "; ".join(filter(None, warnings))

    def source_of(self, message: Any, topic: str, publisher: Hashable, now: float) -> Tracker:
        """The source of a list that has just come."""
        frame = frame_of(message)
        return self.sources.hear(Origin(topic, frame, publisher), now, bool(frame))

    def on_ids(self, message: Any, topic: str) -> None:
        """Take in an hri_msgs/IdsList."""
        self.hri.on_list(message.ids, topic)
        self.sources.note_topic(topic)

    def on_list(self, source: Tracker, message: Any, kind: str, topic: str, now: float) -> None:
        """Take in a message of any other readable type."""
        if kind == MARKERS:
            source.markers = source.markers or MarkerBoard(self._options)
            stamp, people = source.markers.read(message, now)
        else:
            listing = read_people(message, kind, self._options)
            if topic not in self._filters:
                self._filters[topic] = FilterWatch()
            self._filters[topic].check(listing)
            source.markers, people = None, listing.people
            stamp = stamp_of(message.header) if hasattr(message, "header") else None
        source.is_identified |= bool(people)
        source.feed.add(_Look(located(people), now), stamp, now)

    def restart(self) -> None:
        """Forget all that was timed by a clock that has since jumped back."""
        self.sources.restart()
        self.hri.restart()
        self._fusion, self._stamp = Fusion(), -math.inf

    def live(self, now: float, patience: float) -> dict[Origin, Tracker]:
        """The sources to use. Raises `InputError` if a list of people is due and has not come."""
        if self._options.require_people and not (self.sources.is_needed or self._uses_frames()):
            raise InputError("nothing received")
        return self.sources.live(now, patience)

    def people(
        self, now: float, patience: float, own_radius: float, tracker_range: float
    ) -> tuple[float, list[Person]]:
        """When people were last seen, and where. Raises `InputError` if that is not known."""
        looks = {key: self._looks(each, now) for key, each in self.live(now, patience).items()}
        if self._uses_frames():
            stamp, detections = self.hri.people(now, patience)
            if stamp != self._framed.seen_at or detections != self._framed.detections:
                self._framed = _Look(detections, now, stamp)
            if detections or not looks:
                looks[_FRAMES] = [self._framed]
        if not looks:
            return now, []
        stamp = max(self._stamp, *(listed[0].seen_at or 0.0 for listed in looks.values()))
        views = []
        for origin, listed in looks.items():
            for look in listed:
                is_due = look.given_for is None or stamp - look.given_for > REPEAT_AFTER
                is_news = (is_due and look is listed[0]) or look.given_for in (None, stamp)
                if is_news and stamp > self._stamp:
                    look.given_for = stamp
                if look is listed[0] or (is_news and not _adds_nobody(look, listed[0])):
                    people = self._place(origin, look, own_radius, tracker_range)
                    views.append(View(origin, look.seen_at or 0.0, people, is_news))
        self._stamp = stamp
        people = self._fusion.fuse(views, stamp)
        if len(people) > MAX_PEOPLE:
            raise TooManyPeople(len(people))
        return stamp, people

    def _uses_frames(self) -> bool:
        if not self.hri.is_heard or self.hri.has_list:
            return self.hri.is_heard
        chosen = self._options.people_type
        return full_type_name(chosen) == ROS4HRI if chosen else not self.sources.all

    def _looks(self, source: Tracker, now: float) -> list[_Look]:
        """The newest list that tf has caught up with, and then the recent ones before it."""
        recent = source.feed.recent
        newest = chosen = recent[-1][0]
        skew = source.skew.update(newest, source.feed.lead, self._locator.odometry.lead)
        oldest = max(newest - LONGEST_WAIT, min(newest, source.used_until))
        for stamp, look in reversed(recent):
            if stamp < oldest:
                break
            frames = {detection.frame for detection in look.detections}
            if all(self._locator.covers(frame, stamp - skew) for frame in frames):
                chosen = stamp
                break
        source.used_until = chosen
        looks: list[_Look] = []
        for stamp, look in reversed(recent):
            if looks and now - look.arrived_at >= LONGEST_WAIT:
                continue
            if stamp <= chosen and (not looks or look.given_for in (None, self._stamp)):
                if look.seen_at is None:
                    look.seen_at = stamp - skew
                looks.append(look)
        return looks

    def _place(
        self, origin: Origin, look: _Look, own_radius: float, tracker_range: float
    ) -> list[Person]:
        if not look.detections:
            return []
        locator, stamp = self._locator, look.seen_at or 0.0
        frames = dict.fromkeys(detection.frame for detection in look.detections)
        poses = {frame: locator.place(frame, stamp) for frame in frames}
        self.on_board = all(map(locator.is_corrected, frames))
        robot, people, nearest = locator.base_pose(stamp).translation, [], math.inf
        for name, position, velocity, frame, radius, group, _, _ in look.detections:
            x, y, z = poses[frame].apply(position)
            nearest = min(nearest, math.dist((x, y, z), robot))
            vx, vy = poses[frame].rotate(velocity)[:2] if velocity else (None, None)
            people.append(Person(name or None, x, y, vx, vy, radius, group))
        if nearest > FARTHEST[True] and nearest > max(
            FARTHEST[all(map(locator.is_on_robot, frames))], FARTHEST_IN_RANGES * tracker_range
        ):
            where = f"the nearest is {nearest:,.0f} m away{self.sources.naming(origin)}"
            raise InputError(f"its positions cannot be metres, perhaps pixels or mm: {where}")
        if self.hri.has_parts if origin == _FRAMES else self.sources.all[origin].markers:
            people = merge_parts(people)
        # Nobody can stand at the robot's own centre: that entry is the robot.
        people = [p for p in people if math.hypot(p.x - robot[0], p.y - robot[1]) > own_radius / 2]
        if len(people) > MAX_PEOPLE:
            raise TooManyPeople(len(people))
        return people


def _adds_nobody(older: _Look, newer: _Look) -> bool:
    """A quick test that spares a fast tracker's earlier lists the work of fusion."""
    return len(older.detections) <= len(newer.detections) and all(
        a.frame == b.frame and math.dist(a.position, b.position) < SAME_PERSON
        for a, b in zip(older.detections, newer.detections, strict=False)
    )
