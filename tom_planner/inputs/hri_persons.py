"""ROS4HRI's people, who are frames on tf, with a list of those who are tracked now."""

import math
from collections.abc import Collection, Iterable
from typing import NamedTuple

from tom_planner.errors import InputError
from tom_planner.inputs.detection import MAX_ENTRIES, Detection
from tom_planner.inputs.feed import off_the_clock
from tom_planner.inputs.geometry import Vector

PERSON_FRAME = "person_"
PART_FRAMES = ("body_", "face_")  # people only when a list names them, as a robot has such too
FRAME_SPREAD = 0.15  # s by which one person's frame may trail the newest

_FRAMES = PERSON_FRAME, *PART_FRAMES


class _Frame(NamedTuple):
    name: str
    stamp: float
    position: Vector
    has_moved: bool


class HriPersons:
    """The list is latched and comes only on change, so its silence means nothing."""

    def __init__(self, ignored_ids: Collection[str]) -> None:
        self.is_heard = False
        self.has_parts = False  # bodies or faces, so that one person may have several frames
        self._ignored = ignored_ids
        self._lists: dict[str, set[str]] = {}  # by topic
        self._tracked: set[str] = set()
        self.restart()

    @property
    def has_list(self) -> bool:
        """Whether a list of tracked ids has come."""
        return bool(self._lists)

    @property
    def warning(self) -> str:
        """A person who is only heard has no frame, so this does not stop the robot."""
        if self._tracked and not self._frames:
            return "ROS4HRI lists people, but tf has no frame for any of them"
        return ""

    def restart(self) -> None:
        """Forget all that was timed by a clock that has since jumped back."""
        self._frames: dict[str, _Frame] = {}  # by id, the least recent first
        self._last = (-math.inf, -math.inf)  # a frame's stamp, and when it arrived

    def on_list(self, ids: Iterable[str], topic: str) -> None:
        """Take in the ids of an hri_msgs/IdsList."""
        self._lists[topic] = set(ids).difference(self._ignored)
        self.is_heard, self._tracked = True, set().union(*self._lists.values())

    def on_frame(self, frame: str, stamp: float, position: Vector, now: float) -> bool:
        """Note a moving frame from tf. Returns whether it is a person's."""
        if not frame.startswith(_FRAMES):
            return False
        name = frame.partition("_")[2]
        is_part = frame.startswith(PART_FRAMES)
        if (is_part and name not in self._tracked) or name in self._ignored:
            return False
        self.is_heard, self._last = True, (stamp, now)
        self.has_parts |= is_part
        before = self._frames.pop(name, None)
        has_moved = before is not None and before.position != position
        self._frames[name] = _Frame(frame, stamp, position, has_moved)
        if len(self._frames) > MAX_ENTRIES:
            del self._frames[next(iter(self._frames))]
        return True

    def people(self, now: float, patience: float) -> tuple[float, list[Detection]]:
        """When the frames were stamped, and a person at the origin of each."""
        fresh = {key: at for key, at in self._frames.items() if abs(now - at.stamp) <= patience}
        last_stamp, heard_at = self._last
        complaint = now - heard_at <= patience and off_the_clock(last_stamp, heard_at, patience)
        if complaint and not fresh:
            raise InputError(f"nothing usable: {complaint}")
        # With nobody in view tf is silent, so only the list of ids can show that it should not be.
        if not fresh and not self._tracked.isdisjoint(self._frames):
            raise InputError("stale: the frames of tracked persons have stopped")
        if self._lists:
            # A lost person's last pose is repeated for 10 s. One who moves is there, listed or not.
            fresh = {key: at for key, at in fresh.items() if key in self._tracked or at.has_moved}
        stamp = max((at.stamp for at in fresh.values()), default=now)
        return stamp, [
            Detection(name, (0.0, 0.0, 0.0), frame=at.name)
            for name, at in sorted(fresh.items())
            if stamp - at.stamp <= FRAME_SPREAD
        ]
