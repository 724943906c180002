"""Find the moments at which a recorded walker is about to meet somebody."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tom_planner.plane import swept_distance
from tom_planner.types import Array

STEP = 0.4  # s between samples, whatever the recording's rate, so that figures compare
LONGEST = 15  # steps of one meeting
PREDICTED = 5  # steps of a 2 s prediction

_SHORTEST = 3
_LONGEST_GAP = 1.0  # s in a track that is interpolated
_WALKING, _CLOSING = 0.4, 0.6  # m/s; companions close more slowly
_NEAR_MISS = 1.0  # m between centres, as predicted


@dataclass(frozen=True)
class Meeting:
    """Complex positions, a step apart, from one step before the meeting opens."""

    walker: Array  # up to PREDICTED steps longer than `other`
    other: Array  # until they pass
    with_robot: bool


def find_meetings(tracks: dict[str, Array], robot: str) -> list[Meeting]:
    """In order of time. A walker is in one meeting at a time, so no motion counts twice."""
    present: dict[int, dict[str, complex]] = {}
    for name, track in tracks.items():
        for step, place in _samples(track):
            present.setdefault(step, {})[name] = place
    busy_until: dict[str, int] = {}
    meetings = []
    for step in sorted(present):
        for walker, other in _converging(present.get(step - 1, {}), present[step]):
            if walker == robot or busy_until.get(walker, step) > step:
                continue
            ours, theirs = (_run(present, name, step - 1) for name in (walker, other))
            shared = min(len(ours), len(theirs), LONGEST + 2)
            end = int(np.abs(ours[:shared] - theirs[:shared]).argmin()) + 1
            if end >= _SHORTEST + 2:
                busy_until[walker] = step + end - 2
                meetings.append(Meeting(ours[: end + PREDICTED], theirs[:end], other == robot))
    return meetings


def _samples(track: Array) -> Iterator[tuple[int, complex]]:
    for part in np.split(track, np.flatnonzero(np.diff(track[:, 0]) > _LONGEST_GAP) + 1):
        if len(part) > 1:
            first, last = np.ceil(part[0, 0] / STEP - 1e-6), np.floor(part[-1, 0] / STEP + 1e-6)
            steps = np.arange(int(first), int(last) + 1)
            places = np.interp(steps * STEP, part[:, 0], part[:, 1] + 1j * part[:, 2])
            yield from zip(steps.tolist(), places.tolist(), strict=True)


def _converging(before: dict[str, complex], now: dict[str, complex]) -> Iterator[tuple[str, str]]:
    """Each walker, with the one whom they would nearly hit first."""
    names = [name for name in now if name in before]
    places = np.array([now[name] for name in names], complex)
    velocities = (places - np.array([before[name] for name in names], complex)) / STEP
    offsets, closing = places[:, None] - places, velocities[:, None] - velocities
    when = -(offsets * closing.conj()).real / np.maximum(np.abs(closing) ** 2, 1e-9)
    meets = swept_distance(offsets, closing * LONGEST * STEP) < _NEAR_MISS
    meets &= (np.abs(closing) > _CLOSING) & (when > _SHORTEST * STEP)
    for index in np.flatnonzero(meets.any(axis=1) & (np.abs(velocities) > _WALKING)):
        yield names[index], names[int(np.where(meets[index], when[index], np.inf).argmin())]


def _run(present: dict[int, dict[str, complex]], name: str, start: int) -> Array:
    places = []
    for step in range(start, start + LONGEST + PREDICTED + 2):
        if name not in present.get(step, {}):
            break
        places.append(present[step][name])
    return np.array(places)
