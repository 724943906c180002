"""Gaps between the robot's outline and people: contacts, close passes and closest instants."""

import cmath
import math
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tom_planner.analysis.incidents.incident import Incident, Incidents, Place
from tom_planner.control.footprint import Footprint
from tom_planner.types import PersonEstimate, RobotState

CLOSE_GAP = 0.2  # m
FAST_SPEED = 0.5  # m/s of the robot

_RELEASE = 0.05  # m by which a gap must open again for a contact or a close pass to be over
_NEAR = 4.0  # m of gap within which each person's closest instant is kept
_PARTING = 1.0  # m by which a gap must grow for the next approach to be a new one
_MEMORY = 1.0  # s for which someone who is not seen is taken to be still at it
_CONTACT_MEMORY = 10.0  # s; trackers lose whoever is right against the robot
_LONGEST_SWEEP = 0.65, 1.5  # s and m; a longer step is no straight line, or not one person
_SWEEP = np.linspace(0, 1, 9)[1:]
_FORGET = 60.0  # s
_LATEST_NEWCOMER = 0.5  # s since the detection of someone who first appears


class Body(NamedTuple):
    id: str
    position: complex
    radius: float


class Closest(NamedTuple):
    gap: float
    at: float
    place: Place


@dataclass(slots=True)
class _Neighbour:
    seen: float
    offset: complex  # in the robot's own axes
    approaches: deque[Closest] = field(default_factory=lambda: deque(maxlen=8))
    is_parting: bool = False
    contact: Incident | None = None
    close_pass: Incident | None = None
    has_touched: bool = False  # since the gap was last wide


class Detections:
    """Tells who has just been detected from who is only predicted, however late the tracker is."""

    def __init__(self, period: float) -> None:
        self._period = period
        self._unseen: dict[str, float] = {}

    def fresh(self, people: Sequence[PersonEstimate]) -> list[PersonEstimate]:
        before, self._unseen = self._unseen, {person.id: person.unseen for person in people}
        return [
            person
            for person in people
            if person.is_person
            and person.unseen < before.get(person.id, _LATEST_NEWCOMER) + self._period / 2
        ]


class Proximity:
    """Measures along each step, so that nobody slips through between two."""

    def __init__(self, footprint: Footprint, incidents: Incidents) -> None:
        self.closest_gap = math.inf
        self.nearest: tuple[float, str] | None = None  # the gap and the id, as last seen
        self._footprint, self._incidents = footprint, incidents
        self._neighbours: dict[str, _Neighbour] = {}
        self._tidied = self._measured = -math.inf

    def add(self, t: float, robot: RobotState, speed: float, bodies: Iterable[Body]) -> None:
        here, turn = complex(robot.x, robot.y), cmath.rect(1, -robot.yaw)
        reach = self._footprint.reach + max(_NEAR, self.closest_gap)
        near = [body for body in bodies if abs(body.position - here) - body.radius < reach]
        if near or t > self._measured + _LONGEST_SWEEP[0]:
            self.nearest = None
        if not near:
            return
        self._measured = t
        ends = [(body.position - here) * turn for body in near]
        starts = [self._start(body.id, t, end) for body, end in zip(near, ends, strict=True)]
        offsets = np.array([[offset for _, offset in starts], ends])[..., None]
        distances = self._footprint.distance(offsets[0] + _SWEEP * (offsets[1] - offsets[0]))
        rows = zip(near, ends, starts, distances.tolist(), strict=True)
        for (name, _, radius), end, (since, _), row in rows:
            least, now = min(row), row[-1] - radius
            at = since + (t - since) * (row.index(least) + 1) / len(row)
            closest = Closest(least - radius, at, (robot.x, robot.y))
            self.closest_gap = min(self.closest_gap, closest.gap)
            self.nearest = min(self.nearest or (now, name), (now, name))
            self._follow(name, t, end, closest, speed)
        if t > self._tidied + _FORGET:
            self._tidied, known = t, self._neighbours.items()
            self._neighbours = {name: each for name, each in known if each.seen > t - _FORGET}

    def closest(self, person: str, start: float, end: float) -> Closest | None:
        """Where the two were nearest in a span that has just ended, if they were near at all."""
        known = self._neighbours.get(person)
        during = (each for each in known.approaches if start <= each.at <= end) if known else ()
        return min(during, default=None)

    def _start(self, name: str, t: float, end: complex) -> tuple[float, complex]:
        last = self._neighbours.get(name)
        if (
            last
            and t - last.seen < _LONGEST_SWEEP[0]
            and abs(end - last.offset) < _LONGEST_SWEEP[1]
        ):
            return last.seen, last.offset
        return t, end

    def _follow(self, name: str, t: float, offset: complex, now: Closest, speed: float) -> None:
        who = self._neighbours.get(name) or self._neighbours.setdefault(name, _Neighbour(t, offset))
        if t - who.seen > _MEMORY:
            who.contact = who.contact if t - who.seen < _CONTACT_MEMORY else None
            who.close_pass, who.has_touched, who.is_parting = None, False, False
            who.approaches.append(now)
        who.seen, who.offset = t, offset
        _note_approach(who, now)
        if now.gap < 0:
            who.contact = self._extended(who.contact, "contact", name, t, now, speed)
            if who.close_pass:
                self._incidents.withdraw(who.close_pass)
            who.close_pass, who.has_touched = None, True
        elif now.gap > _RELEASE:
            who.contact = None
        if now.gap > CLOSE_GAP + _RELEASE:
            who.close_pass, who.has_touched = None, False
        elif now.gap < CLOSE_GAP and speed > FAST_SPEED and not who.has_touched:
            who.close_pass = self._extended(who.close_pass, "close_pass", name, t, now, speed)

    def _extended(
        self, incident: Incident | None, kind: str, name: str, t: float, now: Closest, speed: float
    ) -> Incident:
        if incident is None:
            new = Incident(kind, now.at, t, now.at, now.place, name, now.gap, speed)
            return self._incidents.add(new)
        incident.end = t
        if incident.gap is None or now.gap < incident.gap:
            incident.gap, incident.at, incident.place = now
            incident.speed = max(incident.speed or 0.0, speed)
            self._incidents.on_peak(incident)
        return incident


def _note_approach(who: _Neighbour, now: Closest) -> None:
    """The last entry is the least gap of the present approach, or while parting the greatest."""
    last = who.approaches[-1] if who.approaches else None
    if last is None or (not who.is_parting and now.gap > last.gap + _PARTING):
        who.approaches.append(now)
        who.is_parting = last is not None
    elif now.gap < last.gap or who.is_parting:
        who.approaches[-1], who.is_parting = now, now.gap >= last.gap
