"""One list of people from several, each person once and all at one time."""

import cmath
from collections import deque
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tom_planner.inputs.sources import MAX_SOURCES, Origin
from tom_planner.types import Person

SAME_PERSON = 0.5  # m between two sensors' entries; two bodies' centres are no nearer
UNKNOWN_MOTION = 1.0  # m/s by which that grows with the time between the two
FASTEST_WALK = 2.5  # m/s
BASELINE = 0.25, 0.8  # s back to the list that gives a velocity: nearer is noisy, further is old
SAME_TIME = 0.01  # s
NAME_MEMORY = 2.0  # s


class View(NamedTuple):
    """One list of one source, in the planning frame."""

    origin: Origin
    stamp: float
    people: list[Person]
    is_news: bool = True  # otherwise the planner has had it, and it only helps to name people


class Fusion:
    """The newest entry places a person. Entries of one list are never merged with each other."""

    def __init__(self) -> None:
        self._history: dict[Origin, deque[View]] = {}
        self._names: dict[Hashable, tuple[str, float]] = {}  # by origin and id, and when last used

    def fuse(self, views: Sequence[View], stamp: float) -> list[Person]:
        """Everybody in the new views, carried on to `stamp`."""
        for view in views:
            self._remember(view)
        if len(views) == 1:
            return self._carried_on(views[0], stamp)
        bodies: list[list[tuple[View, Person]]] = []
        for view in sorted(views, key=lambda view: (not view.is_news, -view.stamp)):
            people = self._carried_on(view, stamp)
            gate = SAME_PERSON + UNKNOWN_MOTION * (stamp - view.stamp)
            known = pair_up(people, [body[0][1] for body in bodies], gate)
            for index, person in enumerate(people):
                if index in known:
                    bodies[known[index]].append((view, person))
                else:
                    bodies.append([(view, person)])
        if len({view.origin for view in views}) == 1:
            return [body[0][1] for body in bodies]
        self._names = {k: was for k, was in self._names.items() if stamp - was[1] < NAME_MEMORY}
        taken: set[str] = set()
        return [self._as_one(body, stamp, taken) for body in bodies if body[0][0].is_news]

    def _remember(self, view: View) -> None:
        if not view.people:
            return
        if view.origin not in self._history and len(self._history) >= MAX_SOURCES:
            del self._history[next(iter(self._history))]
        history = self._history.setdefault(view.origin, deque(maxlen=50))
        if not history or history[-1].stamp != view.stamp:
            history.append(view)

    def _carried_on(self, view: View, stamp: float) -> list[Person]:
        """By the source's own lists: the tracks' velocities would feed back into themselves."""
        lag = stamp - view.stamp
        if lag < SAME_TIME or not view.people:
            return view.people
        moves = {}
        for old in reversed(self._history[view.origin]):
            if BASELINE[0] <= (gap := view.stamp - old.stamp) <= BASELINE[1]:
                pairs = pair_up(view.people, old.people, FASTEST_WALK * gap).items()
                moves = {
                    i: (_point(view.people[i]) - _point(old.people[j])) / gap for i, j in pairs
                }
                break
        people = []
        for index, person in enumerate(view.people):
            given = complex(person.vx or 0.0, person.vy or 0.0)
            move = lag * (given if given and cmath.isfinite(given) else moves.get(index, 0j))
            people.append(replace(person, x=person.x + move.real, y=person.y + move.imag))
        return people

    def _as_one(self, body: list[tuple[View, Person]], stamp: float, taken: set[str]) -> Person:
        """Two trackers number people and groups each in its own way."""
        named = [(view.origin, person.id) for view, person in body if person.id]
        names = (self._names[key][0] for key in named if key in self._names)
        name = next((name for name in names if name not in taken), None)
        if name is None and named:
            origin, name = named[0]
            if name in taken or any(name == used for used, _ in self._names.values()):
                name = f"{origin.topic or origin.frame}:{name}"
        if name:
            taken.add(name)
            self._names |= dict.fromkeys(named, (name, stamp))
        groups = [f"{view.origin}:{person.group}" for view, person in body if person.group]
        radius = max((person.radius or 0.0 for _, person in body)) or None
        return replace(body[0][1], id=name, radius=radius, group=min(groups, default=None))


def pair_up(people: list[Person], others: list[Person], gate: float) -> dict[int, int]:
    """One-to-one indices of those within `gate` of each other, the nearest first."""
    if not people or not others:
        return {}
    gaps = abs(np.array(list(map(_point, people)))[:, None] - list(map(_point, others)))
    rows, columns = np.nonzero(gaps < gate)
    order = np.argsort(gaps[rows, columns], kind="stable")
    pairs: dict[int, int] = {}
    used = set()
    for row, column in zip(rows[order].tolist(), columns[order].tolist(), strict=True):
        if row not in pairs and column not in used:
            pairs[row] = column
            used.add(column)
    return pairs


def _point(person: Person) -> complex:
    return complex(person.x, person.y)
