"""A recording as the node would have met it: its messages in order, on its clock, between ticks."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from tom_planner.errors import InputError
from tom_planner.inputs.geometry import stamp_of
from tom_planner.inputs.pipeline import CLOCK_JUMP, InputPipeline
from tom_planner.types import Decision

TICK = "tick"

_USUAL_LATENCY = 0.2  # s from stamp to recorder; any more is another clock, or a stalled recorder
_LONGEST_HOLD = 5.0  # s that a message waits for the odometry after it
_MOST_HELD = 5000
_LONGEST_PLANNING = 1.0  # s from a tick to the recording of its action
# Nearly midway, so that jitter moves no message across a tick, and off the usual sensor rates.
_TICK_PHASE = 0.45


class Event(NamedTuple):
    """One message for one of the node's inputs, or a `TICK`."""

    time: float
    role: str
    message: Any = None
    type: str = ""
    topic: str = ""


class _Reading(NamedTuple):
    """One moment, on the recorder's clock and on the node's."""

    recorded: float
    now: float


def deliver(pipeline: InputPipeline, event: Event) -> Decision | None:
    """Call the pipeline as the node would. Only a tick returns a decision."""
    now, role, message, type_name, topic = event
    if role == TICK:
        return pipeline.tick(now)
    if role == "odom":
        pipeline.on_odometry(message, now)
    elif role in ("tf", "tf_static"):
        pipeline.on_tf(message, role == "tf_static", now)
    elif role == "people":
        pipeline.on_people(message, type_name, now, topic)
    elif isinstance(message, InputError):
        pipeline.refuse(role, str(message), now)
    elif role in ("scan", "filter_info", "mask"):
        getattr(pipeline, f"on_{role}")(message, now, topic)
    else:
        getattr(pipeline, f"on_{role}")(message, now)
    return None


def on_node_clock(events: Iterable[Event]) -> Iterator[Event]:
    """Change times of recording to the clock of the stamps, which the odometry tells.

    A simulation's bag is often recorded in wall time, while its stamps run at another pace, pause,
    or start again.
    """
    held: deque[Event] = deque()
    last = latest = None  # `latest` is believed only once the next reading has been seen

    def release(until: _Reading) -> Iterator[Event]:
        while held and held[0].time <= until.recorded:
            yield _between(held.popleft(), last or until, until)

    for event in events:
        if event.role == "odom" and (reading := _reading(event)):
            if latest and not _is_stray(last, latest, reading):
                yield from release(latest)
                last = latest
            latest = reading
        held.append(event)
        while held and (event.time - held[0].time > _LONGEST_HOLD or len(held) > _MOST_HELD):
            if latest:
                yield from release(latest)
                last, latest = latest, None
            else:
                yield _between(held.popleft(), last, last)
    if latest:
        yield from release(latest)
        last = latest
    yield from (_between(event, last, last) for event in held)


def with_regular_ticks(events: Iterable[Event], period: float, patience: float) -> Iterator[Event]:
    """Add a tick each period, except where odometry has been silent for over `patience`."""
    start: float | None = None
    count, heard = 0, -math.inf
    for event in events:
        if event.time < heard - CLOCK_JUMP:
            start = None
        while start is not None and (due := start + (count + _TICK_PHASE) * period) < event.time:
            yield Event(due, TICK)
            count += 1
            if due > heard + patience:
                start = None
        if event.role == "odom":
            heard = event.time
            if start is None:
                start, count = heard, 0
        yield event
    if start is not None:
        yield Event(start + (count + _TICK_PHASE) * period, TICK)


def with_recorded_ticks(events: Iterable[Event]) -> Iterator[Event]:
    """Tick at the stamp of each of the node's actions: before what arrived while it planned."""
    held: deque[Event] = deque()
    for event in events:
        if held and event.time < held[-1].time - CLOCK_JUMP:
            yield from held
            held.clear()
        if event.role == "action":
            if event.message.reason.startswith("clock:"):
                continue  # the node reports a paused clock without planning
            due = stamp_of(event.message.header) or event.time
            while held and held[0].time <= due + 1e-6:
                yield held.popleft()
            yield Event(due, TICK)
        else:
            held.append(event)
        while held and (event.time - held[0].time > _LONGEST_PLANNING or len(held) > _MOST_HELD):
            yield held.popleft()


def _reading(event: Event) -> _Reading | None:
    if (stamp := stamp_of(event.message.header)) is None:
        return None
    return _Reading(event.time, event.time if 0 <= event.time - stamp <= _USUAL_LATENCY else stamp)


def _is_stray(before: _Reading | None, reading: _Reading, after: _Reading) -> bool:
    """Whether one stamp is out of line. A clock that has really jumped stays where it went."""
    if before is None or before.now > after.now:
        return False
    return not before.now - CLOCK_JUMP / 2 <= reading.now <= after.now + CLOCK_JUMP / 2


def _between(event: Event, before: _Reading | None, after: _Reading | None) -> Event:
    if before is None or after is None:
        return event
    if before.now == before.recorded and after.now == after.recorded:
        return event
    if event.time == after.recorded:
        return Event(after.now, *event[1:])
    runs_on = after.recorded > before.recorded and after.now > before.now - CLOCK_JUMP
    pace = (after.now - before.now) / (after.recorded - before.recorded) if runs_on else 1.0
    return Event(before.now + (event.time - before.recorded) * pace, *event[1:])
