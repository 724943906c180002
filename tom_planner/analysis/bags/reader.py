"""A bag as its topics, and as messages in the order of time. Memory does not grow with it."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from tom_planner.analysis.bags.decoding import Decoder
from tom_planner.analysis.bags.files import scan_file, storage_files
from tom_planner.analysis.bags.records import Channel, Record
from tom_planner.errors import InputError

# Messages stored up to this many nanoseconds late are put in order in memory. Past that, as when a
# script wrote one topic after another, each topic is read in a pass of its own.
_REORDER_LIMIT = 5 * 10**9
_TRIES = 20  # messages, before a topic counts as undecodable
_OPENING = Channel("", "", "", "")  # of no message: the merge opens a file when its time has come


class Message(NamedTuple):
    """A decoded message."""

    time: float  # when it was recorded, in seconds
    topic: str
    value: Any


@dataclass
class Topic:
    """What a bag really holds of one topic."""

    type: str
    count: int = 0
    dropped: int = 0  # how many could not be decoded, the last time that they were read
    problem: str = ""  # why not


@dataclass
class _Span:
    """The times of some stored messages, and how far out of order they are."""

    first: int = 2**64
    last: int = -(2**64)
    lateness: int = 0

    def add(self, time: int) -> None:
        if time < self.first:
            self.first = time
        if time >= self.last:
            self.last = time
        else:
            self.lateness = max(self.lateness, self.last - time)


@dataclass
class _File:
    path: Path
    span: _Span = field(default_factory=_Span)
    topics: dict[str, _Span] = field(default_factory=lambda: defaultdict(_Span))


class Bag:
    """A file or folder, counted message by message: indexes and metadata are not believed."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self.topics: dict[str, Topic] = {}
        self.warnings: list[str] = []
        self._decoder = cache(Decoder)
        self._files = [_File(file) for file in storage_files(self.path, self._warn)]
        failures = []
        for file in self._files:
            try:
                self._count(file)
            except InputError as error:
                failures.append(f"{file.path}: {error}")
                self._warn(f"{file.path.name} {error}")
        if len(failures) == len(self._files):
            raise InputError(failures[0])
        self._files = [file for file in self._files if file.topics]
        self.topics = dict(sorted(self.topics.items()))
        self.start = min((file.span.first for file in self._files), default=0) / 1e9
        self.end = max((file.span.last for file in self._files), default=0) / 1e9

    def messages(self, topics: Collection[str], needed: Collection[str] = ()) -> Iterator[Message]:
        """Decode these topics. A message that cannot be is counted in its `Topic`, and left out
        unless that is one of the `needed`: then its value is the `InputError`.
        """
        wanted = set(topics)
        for name in wanted:
            self.topics[name].dropped = 0
        streams = [stream for file in self._files for stream in _ordered_streams(file, wanted)]
        for record in heapq.merge(*streams, key=attrgetter("time")):
            if (source := record.channel) is _OPENING:
                continue
            if (value := self._decode(record)) is not None:
                yield Message(record.time / 1e9, source.topic, value)
            elif source.topic in needed:
                error = InputError(self.topics[source.topic].problem)
                yield Message(record.time / 1e9, source.topic, error)

    def undecodable(self, topics: Iterable[str]) -> dict[str, str]:
        """Those of these topics whose first few messages all fail to decode, with the reason."""
        tries = {name: min(self.topics[name].count, _TRIES) for name in topics}
        untried, problems = {name for name in tries if tries[name]}, {}
        for file in self._files:
            items = scan_file(file.path, untried, _warned_already)
            while not untried.isdisjoint(file.topics) and (item := next(items, None)):
                if isinstance(item, Record) and (name := item.channel.topic) in untried:
                    tries[name] -= 1
                    if self._decode(item) is not None:
                        untried.remove(name)
                    elif not tries[name]:
                        untried.remove(name)
                        problems[name] = self.topics[name].problem
        return problems

    def _count(self, file: _File) -> None:
        for item in scan_file(file.path, (), partial(self._warn, subject=file.path.name)):
            if isinstance(item, Channel):
                self.topics.setdefault(item.topic, Topic(item.type))
                continue
            time, source, _ = item
            topic = self.topics[source.topic]
            if not topic.count:
                topic.type = source.type
            topic.count += 1
            file.topics[source.topic].add(time)
            file.span.add(time)

    def _decode(self, record: Record) -> Any:
        topic = self.topics[record.channel.topic]
        try:
            if record.channel.type != topic.type:
                raise InputError(f"it also carries {record.channel.type}")
            return self._decoder(record.channel)(record.data)
        except InputError as error:
            topic.dropped += 1
            topic.problem = str(error)
            return None

    def _warn(self, text: str, subject: str = "") -> None:
        if (warning := f"{subject} {text}".lstrip()) not in self.warnings:
            self.warnings.append(warning)


def _warned_already(_: str) -> None:
    """Counting gave every warning that a later pass would."""


def _ordered_streams(file: _File, wanted: set[str]) -> list[Iterator[Record]]:
    present = sorted(wanted & file.topics.keys())
    if present and file.span.lateness <= _REORDER_LIMIT:
        return [_stream(file.path, present, file.span)]
    return [_stream(file.path, [name], file.topics[name]) for name in present]


def _stream(path: Path, topics: list[str], span: _Span) -> Iterator[Record]:
    yield Record(span.first, _OPENING, b"")
    items = scan_file(path, topics, _warned_already)
    records = (item for item in items if isinstance(item, Record) and item.channel.topic in topics)
    yield from _in_order(records, span.lateness) if span.lateness else records


def _in_order(records: Iterable[Record], lateness: int) -> Iterator[Record]:
    held: list[tuple[int, int, Record]] = []
    for number, record in enumerate(records):
        heapq.heappush(held, (record.time, number, record))
        while held and held[0][0] <= record.time - lateness:
            yield heapq.heappop(held)[2]
    yield from (record for _, _, record in sorted(held))
