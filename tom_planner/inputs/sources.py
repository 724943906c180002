"""The sensors behind one input, each with a time-out of its own."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from typing import Any, Generic, NamedTuple, TypeVar

from tom_planner.errors import InputError
from tom_planner.inputs.feed import Feed

MAX_SOURCES = 32
_BREAK = 2.0  # s past the time-out that end a run: a sensor that is merely too slow is still needed


class Origin(NamedTuple):
    """What tells sources apart. Only a live middleware knows the publisher, and not every one."""

    topic: str = ""
    frame: str = ""
    publisher: Hashable = None

    def __str__(self) -> str:
        topic, frame = self.topic and f"on {self.topic}", self.frame and f"in {self.frame}"
        return f"{topic} {frame}".strip()


class Source:
    """One sensor's recent messages."""

    def __init__(self, timeout: float) -> None:
        self.feed: Feed[Any] = Feed(timeout, in_order=False)
        self.feed.seen = True
        self.alarm = ""  # why its last message stops the robot
        self.is_identified = False  # an empty list without a frame could be anyone's
        self.since = self.heard_at = -math.inf  # its present run of messages, usable or not


Kind = TypeVar("Kind", bound=Source)


class Sources(Generic[Kind]):
    """A topic needs as many live sources as it has ever had at once.

    So a sensor that dies stops the robot, while one that restarts or changes its frame takes its
    own place.
    """

    def __init__(self, kind: Callable[[float], Kind], timeout: float, named: Iterable[str]) -> None:
        self._kind, self._timeout = kind, timeout
        self._unheard = list(named)  # topics that are needed from the start
        self._needed: dict[str, int] = {}  # by topic
        self._ticked_at = -math.inf
        self.all: dict[Origin, Kind] = {}

    @property
    def is_needed(self) -> bool:
        """Whether any source has been heard, or is waited for."""
        return bool(self._needed or self._unheard)

    def resolve(self, name: str, topic: str) -> None:
        """Wait for this topic in place of a name that is relative or remapped."""
        self._unheard = [topic if each == name else each for each in self._unheard]

    def note_topic(self, topic: str) -> None:
        """Something has come on this topic."""
        self._unheard = [name for name in self._unheard if not _names(name, topic)]

    def note_tick(self, now: float) -> None:
        """As `Feed.note_tick`."""
        self._ticked_at = now
        for source in self.all.values():
            source.feed.note_tick(now)

    def hear(self, origin: Origin, now: float, is_identified: bool = True) -> Kind:
        """The source of a message that has just come."""
        if origin not in self.all:
            if len(self.all) >= MAX_SOURCES:
                del self.all[min(self.all, key=lambda other: self.all[other].heard_at)]
            self.all[origin] = self._kind(self._timeout)
            self.all[origin].feed.note_tick(self._ticked_at)
            self._needed.setdefault(origin.topic, 1)
            self.note_topic(origin.topic)
        source = self.all[origin]
        if now - source.heard_at > self._timeout + _BREAK:
            source.since = now
        source.heard_at = now
        source.is_identified |= is_identified
        if len(self.all) > 1:
            runs = [
                other
                for key, other in self.all.items()
                if key.topic == origin.topic
                and other.is_identified
                and other.since < other.heard_at
            ]
            at_once = (sum(a.since <= b.since < a.heard_at for a in runs) for b in runs)
            self._needed[origin.topic] = max(self._needed[origin.topic], *at_once, 1)
        return source

    def live(self, now: float, patience: float) -> dict[Origin, Kind]:
        """Those with a usable message. Raises `InputError` if any that is needed has none."""
        if self._unheard:
            raise InputError(f"nothing received on {', '.join(self._unheard)}")
        live = {key: each for key, each in self.all.items() if each.feed.is_fresh(now, patience)}
        for origin, source in self.all.items():
            if source.alarm and (now - source.heard_at <= patience or not live):
                raise InputError(source.alarm + self.naming(origin))
        if (
            len(live) == len(self.all) == len(self._needed)
            and max(self._needed.values() or [1]) < 2
        ):
            return live
        counts = Counter(origin.topic for origin in live)
        for topic, needed in self._needed.items():
            if counts[topic] < needed:
                silent = [key for key in self.all if key.topic == topic and key not in live]
                raise self._failure(topic, silent)
        return live

    def naming(self, origin: Origin) -> str:
        """Words that say which source is meant, where there are several."""
        if sum(self._needed.values()) < 2:
            return ""
        has_twin = sum(key[:2] == origin[:2] for key in self.all) > 1
        return f" ({'one publisher ' * has_twin}{origin})"

    def restart(self) -> None:
        """Forget all that was timed by a clock that has since jumped back."""
        for origin, old in self.all.items():
            self.all[origin] = self._kind(self._timeout)
            self.all[origin].is_identified = old.is_identified

    def _failure(self, topic: str, silent: list[Origin]) -> InputError:
        if not silent:
            return InputError(f"stale ({Origin(topic)})")
        origin = max(silent, key=lambda key: self.all[key].heard_at)
        return InputError(self.all[origin].feed.failure + self.naming(origin))


def _names(name: str, topic: str) -> bool:
    return name == topic or (not name.startswith("/") and is_topic(topic, name))


def is_topic(topic: str, name: str) -> bool:
    """Whether a name, which may be relative to a namespace, can mean this topic."""
    return topic == name or f"/{topic}".endswith(f"/{name.lstrip('/')}")
