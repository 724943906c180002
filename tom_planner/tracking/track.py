"""What goes into the tracker and what comes out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

from tom_planner.types import Person

FARTHEST = 1e9  # m
FASTEST = 10.0  # m/s
WIDEST = 3.0  # m: a larger radius is no body's

# x, y, id, vx, vy, radius and group, with "" or 0 for what is not known.
Detection = tuple[float, float, str, float, float, float, str]


@dataclass(slots=True)
class Track:
    """One body, predicted to the time of the update."""

    key: int  # stable for the body, and never reused
    id: str  # the caller's latest id or one made up; no two tracks of an update share it
    position: complex
    velocity: complex
    velocity_std: float  # along one axis
    age: float
    measurement: complex | None  # the detection used in this update
    measured_at: float
    confirmed: bool
    doubtful: bool  # it may have been mixed up with another just now
    radius: float = 0.25
    is_person: bool = True  # false for what only the laser sees move
    position_std: float = 0.0  # along one axis; it grows to metres while the track coasts


def usable(people: Sequence[Person]) -> list[Detection]:
    """The detections that have a position, in an order that does not depend on the list's."""
    detections = []
    for person in people:
        if abs(person.x) < FARTHEST and abs(person.y) < FARTHEST:
            vx, vy = person.vx, person.vy
            if vx is None or vy is None or not math.hypot(vx, vy) < FASTEST:
                vx = vy = 0.0
            name = "" if person.id is None else str(person.id)
            radius = person.radius if person.radius and 0 < person.radius <= WIDEST else 0.0
            group = "" if person.group is None else str(person.group)
            detections.append((person.x, person.y, name, vx, vy, radius, group))
    return sorted(detections)


class Numbering(dict[str, float]):
    """Texts as the numbers that the kernel compares. The empty text is 0."""

    def __init__(self) -> None:
        super().__init__({"": 0.0})
        self.texts, self._last = {0.0: ""}, 0.0

    def __missing__(self, text: str) -> float:
        self[text] = self._last = self._last + 1
        self.texts[self._last] = text
        return self._last

    def keep(self, numbers: Sequence[float]) -> None:
        self.texts = {number: self.texts[number] for number in (0.0, *numbers)}
        self.clear()
        self.update({text: number for number, text in self.texts.items()})


def make_ids_distinct(tracks: list[Track]) -> None:
    """Of the tracks that claim one id, the last seen keeps it."""
    taken = {track.id for track in tracks}
    if len(taken) == len(tracks) and "" not in taken:
        return
    granted = {""}
    for track in sorted(tracks, key=attrgetter("measured_at"), reverse=True):
        if track.id in granted:
            track.id += f"#{track.key}"
            while track.id in taken:
                track.id += "'"
        granted.add(track.id)
