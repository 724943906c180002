"""Tracks for what only the laser sees move: trolleys, robots, people out of the camera's view."""

import math
from dataclasses import dataclass

import numpy as np

from tom_planner.maps.floor import Floor
from tom_planner.tracking.track import Track
from tom_planner.tracking.tracker import Tracker
from tom_planner.types import Array, Person

FIRST_KEY = 2**40  # far above any person's
# The hits on a fixed thing shift by up to about its radius as the robot's view of it changes.
LEAST_WAY, LEAST_WAY_IN_RADII = 0.25, 0.75  # m that a cluster must have come to be a mover
LEG, STRIDE = 0.2, 0.7  # m: the largest radius of a leg's hits, and the way to the other leg
LEAST_SPEED = 0.2  # m/s
LEAST_STEPS = 3  # at that speed: a slip of the localisation moves a thing once, and no more
SHRINKING = 0.02  # m a scan by which a mover's radius may fall, since part of it may be hidden
LONGEST_SILENCE = 1.5  # s without a scan
SAME_BODY = 0.3  # m outside a person, within which a mover's centre is that person
NEWCOMER = 1.0  # s for which a person's velocity may be known less well than the mover's


@dataclass
class _Suspect:
    """A track that is no mover yet."""

    start: complex
    last: complex
    last_at: float
    steps: int = 0

    def has_moved(self, track: Track) -> bool:
        """Take in the track's newest detection."""
        if track.measurement is None:
            return False
        place, velocity = track.measurement, track.velocity
        speed, gained = abs(velocity), ((place - self.last) * velocity.conjugate()).real
        least = max(LEAST_SPEED, speed / 3) * (track.measured_at - self.last_at)
        self.steps += gained > least * speed
        self.last, self.last_at = place, track.measured_at
        is_far = abs(place - self.start) >= max(LEAST_WAY, LEAST_WAY_IN_RADII * track.radius)
        return is_far and self.steps >= LEAST_STEPS and speed >= LEAST_SPEED


class Movers:
    def __init__(self, least_radius: float) -> None:
        self._tracker = Tracker(least_radius, FIRST_KEY)
        self.clear()

    def clear(self) -> None:
        self._tracker.clear()
        self._clusters: list[Person] = []
        self._scanned_at = -math.inf
        self._suspects: dict[int, _Suspect] = {}
        self._radii: dict[int, float] = {}  # of the movers
        self._reported: list[Track] = []
        self.ended: list[Track] = []  # by the last scan

    def move(self, turn: complex, offset: complex) -> None:
        """Change frames: a point p becomes turn * p + offset."""
        self._tracker.move(turn, offset)
        for suspect in self._suspects.values():
            suspect.start, suspect.last = (turn * p + offset for p in (suspect.start, suspect.last))

    def take(self, clusters: Array, scanned_at: float, floor: Floor) -> None:
        """Take in one scan's moving clusters[cluster, (x, y, radius)]."""
        self._clusters = _bodies(clusters)
        self._scanned_at, suspects, radii = scanned_at, {}, {}
        for track in self._tracker.update(scanned_at, self._clusters, scanned_at, floor):
            place = track.position
            suspect = self._suspects.get(track.key) or _Suspect(place, place, scanned_at)
            if track.key in self._radii or suspect.has_moved(track):
                radii[track.key] = max(track.radius, self._radii.get(track.key, 0.0) - SHRINKING)
            else:
                suspects[track.key] = suspect
        self._suspects, self._radii = suspects, radii
        # Their hits were left out of this scan, so they must last until the next.
        self.ended = [mover for mover in self._reported if mover.key not in radii]

    def tracks(self, t: float, floor: Floor) -> list[Track]:
        """The movers, predicted to `t`."""
        if not (self._radii or self.ended or self._reported):
            return []
        if (self._radii or self.ended) and t - self._scanned_at > LONGEST_SILENCE:
            self.clear()
        tracks = []
        if self._radii:
            tracks = self._tracker.update(t, self._clusters, self._scanned_at, floor)
        self._reported = [track for track in tracks if track.key in self._radii]
        for mover in self._reported:
            mover.id, mover.is_person = f"mover#{mover.key - FIRST_KEY + 1}", False
            mover.radius = self._radii[mover.key]
        return self._reported


def _bodies(clusters: Array) -> list[Person]:
    """A detection for each cluster, or for each two that are as small and as near as legs."""
    bodies, waiting = [], sorted(clusters.tolist(), reverse=True)
    while waiting:
        x, y, radius = waiting.pop()
        for index in reversed(range(len(waiting) if radius < LEG else 0)):
            other_x, other_y, other_radius = waiting[index]
            if other_x > x + STRIDE:
                break
            if other_radius < LEG and (apart := math.hypot(other_x - x, other_y - y)) < STRIDE:
                x, y, radius = (x + other_x) / 2, (y + other_y) / 2, apart / 2
                del waiting[index]
                break
        bodies.append(Person(None, x, y, radius=radius))
    return bodies


def without_people(movers: list[Track], people: list[Track]) -> list[Track]:
    """The movers that are none of the people. One that is hands on its velocity."""
    if not people:
        return movers
    others, places = [], np.array([person.position for person in people])
    for mover in movers:
        distances = abs(places - mover.position)
        person = people[nearest := distances.argmin()]
        if distances[nearest] > person.radius + SAME_BODY:
            others.append(mover)
        elif person.age < NEWCOMER and mover.velocity_std < person.velocity_std:
            person.velocity, person.velocity_std = mover.velocity, mover.velocity_std
    return others
