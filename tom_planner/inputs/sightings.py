"""The people input: messages of any type, or ROS4HRI frames, to people in the planning frame."""

import math
from typing import Any

from tom_planner.config import MAX_PEOPLE
from tom_planner.errors import InputError
from tom_planner.inputs.clock_skew import ClockSkew
from tom_planner.inputs.feed import Feed, off_the_clock
from tom_planner.inputs.geometry import stamp_of
from tom_planner.inputs.locator import Locator
from tom_planner.inputs.markers import MarkerBoard, merge_parts
from tom_planner.inputs.options import InputOptions
from tom_planner.inputs.people import (
    MARKERS,
    MAX_ENTRIES,
    ROS4HRI,
    Detection,
    TooManyPeople,
    full_type_name,
    located,
    read_people,
)
from tom_planner.types import Person

PERSON_FRAME = "person_"
LONGEST_WAIT = 0.25  # s for tf to catch up with a message, before it is extrapolated
FRAME_SPREAD = 0.15  # s by which one person's frame may trail the newest


class Sightings:
    """Keeps the last few lists of people, and gives the best one for a planning step."""

    def __init__(self, options: InputOptions, locator: Locator) -> None:
        self._options = options
        self._locator = locator
        self.feed: Feed[list[Detection]] = Feed(options.input_timeout)
        self._markers = MarkerBoard(options)
        self.on_board = False  # the last people seen were placed by way of localisation
        self._from_markers = False
        self._has_lists = False
        self._has_frames = False
        self._frame_stamps: dict[str, float] = {}  # by ROS4HRI id, the least recent first
        self._last_frame = (-math.inf, -math.inf)  # its stamp, and when it arrived
        self._tracked_ids: set[str] = set()
        self._excess = 0
        self._skew = ClockSkew()
        self._given = (-math.inf, -math.inf)  # the last stamp given out: as sent, and corrected

    def on_message(self, message: Any, type_name: str, now: float) -> None:
        """Take in a message of one of `PEOPLE_TYPES`."""
        kind = full_type_name(type_name)
        if kind == ROS4HRI:
            self._has_frames, self._tracked_ids = True, set(message.ids)
            return
        self._has_lists, self._from_markers, self._excess = True, kind == MARKERS, 0
        try:
            if self._from_markers:
                stamp, people = self._markers.read(message, now)
            else:
                people = read_people(message, type_name, self._options)
                stamp = stamp_of(message.header)
        except TooManyPeople as error:
            self._excess = error.count
            raise
        self.feed.add(located(people), stamp, now)

    def on_frame(self, frame: str, stamp: float, now: float) -> None:
        """Note a moving frame from tf, in case it is a ROS4HRI person."""
        name = frame.removeprefix(PERSON_FRAME)
        if name != frame and name not in self._options.ignored_ids:
            self._has_frames, self._last_frame = True, (stamp, now)
            self._frame_stamps.pop(name, None)
            self._frame_stamps[name] = stamp
            if len(self._frame_stamps) > MAX_ENTRIES:
                del self._frame_stamps[next(iter(self._frame_stamps))]

    def restart(self) -> None:
        """Forget all that was timed by a clock that has since jumped back."""
        self.feed.restart()
        self._skew = ClockSkew()
        self._frame_stamps.clear()
        self._last_frame = (-math.inf, -math.inf)
        self._given = (-math.inf, -math.inf)

    def people(
        self, now: float, patience: float, robot_radius: float
    ) -> tuple[float, list[Person]]:
        """When people were last seen, and where. Raises `InputError` if that is not known."""
        self.require_fresh(now, patience)
        if self._uses_frames():
            stamp, detections = self._from_frames(now, patience)
        elif self.feed.recent:
            stamp, detections = self._from_lists()
        else:
            return now, []
        people = self._place(detections, stamp)
        if self._from_markers:
            people = merge_parts(people)
        # Nobody can stand at the robot's own centre: that entry is the robot.
        x, y, _ = self._locator.base_pose(stamp).translation
        people = [p for p in people if math.hypot(p.x - x, p.y - y) > robot_radius / 2]
        if len(people) > MAX_PEOPLE:
            raise TooManyPeople(len(people))
        return stamp, people

    def require_fresh(self, now: float, patience: float) -> None:
        """Raise `InputError` if a list of people is due and there is none to use."""
        if self._excess:
            raise TooManyPeople(self._excess)
        if not self._uses_frames() and (self.feed.seen or self._options.require_people):
            self.feed.require_fresh(now, patience)

    def _uses_frames(self) -> bool:
        chosen = self._options.people_type
        if chosen:
            return self._has_frames and full_type_name(chosen) == ROS4HRI
        return self._has_frames and not self._has_lists

    def _from_lists(self) -> tuple[float, list[Detection]]:
        stamp, detections = self.feed.recent[-1]
        skew = self._skew.update(stamp, self.feed.lead, self._locator.odometry.lead)
        oldest = max(stamp - LONGEST_WAIT, min(stamp, self._given[0]))
        for earlier, listed in reversed(self.feed.recent):
            frames = {detection.frame for detection in listed}
            if earlier >= oldest and all(self._locator.covers(f, earlier - skew) for f in frames):
                stamp, detections = earlier, listed
                break
        if stamp != self._given[0]:  # one message keeps one time, or it would count twice
            self._given = (stamp, stamp - skew)
        return self._given[1], detections

    def _from_frames(self, now: float, patience: float) -> tuple[float, list[Detection]]:
        fresh = {name: at for name, at in self._frame_stamps.items() if abs(now - at) <= patience}
        last_stamp, heard_at = self._last_frame
        complaint = now - heard_at <= patience and off_the_clock(last_stamp, heard_at, patience)
        if complaint and not fresh:
            raise InputError(f"nothing usable: {complaint}")
        # With nobody in view tf is silent, so only the list of ids can show that it should not be.
        if not fresh and not self._tracked_ids.isdisjoint(self._frame_stamps):
            raise InputError("stale: the frames of tracked persons have stopped")
        stamp = max(fresh.values(), default=now)
        names = sorted(name for name, at in fresh.items() if stamp - at <= FRAME_SPREAD)
        return stamp, [
            Detection(name, (0.0, 0.0, 0.0), frame=PERSON_FRAME + name) for name in names
        ]

    def _place(self, detections: list[Detection], stamp: float) -> list[Person]:
        frames = dict.fromkeys(detection.frame for detection in detections)
        poses = {frame: self._locator.place(frame, stamp) for frame in frames}
        if frames:
            self.on_board = all(map(self._locator.is_corrected, frames))
        people = []
        for name, position, velocity, frame in detections:
            x, y, _ = poses[frame].apply(position)
            vx, vy = poses[frame].rotate(velocity)[:2] if velocity else (None, None)
            people.append(Person(name or None, x, y, vx, vy))
        return people
