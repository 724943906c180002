"""What goes into the tracker and what comes out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tom_planner.types import Array, Person

FARTHEST = 1e9  # m
FASTEST = 10.0  # m/s

Detection = tuple[float, float, str, float, float]  # x, y, id or "", vx, vy


@dataclass(slots=True)
class Track:
    """One body, predicted to the time of the update."""

    key: int  # stable for the body, and never reused
    id: str  # the caller's latest id or one made up; no two tracks of an update share it
    position: Array
    velocity: Array
    velocity_std: float  # along one axis
    age: float
    measurement: Array | None  # the detection used in this update
    measured_at: float
    confirmed: bool
    doubtful: bool  # it may have been mixed up with another just now
    radius: float = 0.25
    is_person: bool = True  # false for what only the laser sees move
    position_std: float = 0.0  # along one axis; it grows while the track coasts


def usable(people: Sequence[Person]) -> list[Detection]:
    """The detections that have a position, in an order that does not depend on the list's."""
    detections = []
    for person in people:
        if abs(person.x) < FARTHEST and abs(person.y) < FARTHEST:
            vx, vy = person.vx, person.vy
            if vx is None or vy is None or not math.hypot(vx, vy) < FASTEST:
                vx = vy = 0.0
            name = "" if person.id is None else str(person.id)
            detections.append((person.x, person.y, name, vx, vy))
    return sorted(detections)


def distinct_ids(ids: list[str], keys: Array, seen_at: Array) -> list[str]:
    """An id for each track. Of those that claim one id, the last seen gets it."""
    taken = set(ids)
    if len(taken) == len(ids) and "" not in taken:
        return ids
    names, granted, suffixes = list(ids), {""}, keys.tolist()
    for index in np.argsort(-seen_at, kind="stable").tolist():
        if names[index] in granted:
            names[index] += f"#{suffixes[index]}"
            while names[index] in taken:
                names[index] += "'"
        granted.add(names[index])
    return names
