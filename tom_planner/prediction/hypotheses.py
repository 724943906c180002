"""What each person nearby may do: a row for each of their levels, and for each other way."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tom_planner.frozen import quick_init
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.prediction.gaits import Gaits
from tom_planner.prediction.threats import rank_threats
from tom_planner.prediction.walking import STANDING_SPEED, STRAIGHT_ON, walks_of
from tom_planner.tracking.track import Track
from tom_planner.types import Array

MOST_PEOPLE = 12  # more cannot all be in one robot's way; the least threatening are left out
MOST_JOINT_LEVELS = 27  # combinations of the players' levels: three players at three levels

_FIELDS = 13  # of a row
_MOST_PLAYERS = 3
_PLAYING_GAP = 1.5  # m, on either of the robot's paths, within which someone's level matters
_MATTERING_GAP = 3.5  # m, likewise, within which they matter at all
_MOST_AT_DOORS = 2
_WATCHED = 2.5  # s of a track's age, from which a turn into a door counts fully
_LEAST_WATCHED = 0.35  # share of that time with which a new track is credited
_LONGEST_HALT = 10.0  # s after which someone is taken to be staying
_WALKING_ON = 0.5  # share of their pace, since they may set off at any time
_DEPARTING = 0.6  # share of a departure that the expected velocity holds
_MOST_DRIFT = 0.3  # m/s; a lost track would otherwise come to fill the room
_NEW, _FAR = 1.2, 3.0  # s and m: the velocity of so new and far a track is hardly acted on


class Doubt(NamedTuple):
    turn_off_chance: float
    turn_error: float  # m that are added to the radius of one who turns off
    walk_on_chance: float  # of someone who has just halted
    from_tracker: float  # s for which the drift of each track is added to its radius


@quick_init
@dataclass(frozen=True)
class Crowd:
    """All the tracks of one step."""

    tracks: Sequence[Track]
    positions: Array  # complex
    velocities: Array
    radii: Array
    unseen: Array  # s for which each may have been standing, without our knowing
    levels: Array  # [track, level]: the posterior
    preferred: Array  # the velocity less the present departure for the robot
    gaits: Gaits


@quick_init
@dataclass(frozen=True)
class Hypotheses:
    """The rows begin with those of the players, each with all their levels in order."""

    people: list[int]  # of each row, as an index of the crowd
    players: int
    chances: Array  # of each row
    walks: Array  # of each row, if the robot were not there: see `walks_of`
    traits: Array  # f4[row, (level, radius, departure's x and y, drift)]


class Way(NamedTuple):
    """The robot's own. Places are from `origin`, where it will be `delay` from now."""

    origin: complex
    paths: Array  # complex [path, time]: if it just drives on, and if it keeps to its plan
    times: Array
    delay: float


def hypotheses_of(
    crowd: Crowd, map: OccupancyMap | None, way: Way, reach: float, doubt: Doubt, answers: bool
) -> Hypotheses:
    """`reach` is the robot's radius. Without `answers` nobody is a player."""
    origin, robot_paths, times, delay = way
    ranked, depth = np.empty((MOST_PEOPLE, 2)), crowd.levels.shape[1]
    paths = np.ascontiguousarray(robot_paths, np.complex64)
    known = rank_threats(crowd.positions, crowd.velocities, origin, delay, paths, times, ranked)
    players: list[float] = []
    others: list[float] = []
    forks: list[tuple[int, float]] = []  # the first of three rows among the others, and an age
    count = 0
    for person, distance in ranked[:known].tolist():
        index = int(person)
        track, gait = crowd.tracks[index], crowd.gaits[index]
        if (gap := distance - reach - track.radius) > _MATTERING_GAP:
            continue
        velocity = crowd.velocities.item(index)
        body = padded_radius(track, doubt.from_tracker), _drift(track)
        start = crowd.positions.item(index) + (velocity * delay - origin)
        plain = _steadied(gait.expected, start)
        if track.age < _NEW and abs(start) - reach > _FAR:
            others += _row(index, (track.age / _NEW) ** 4, start, plain, body)
            continue
        has_room = count < _MOST_PLAYERS and depth ** (count + 1) <= max(MOST_JOINT_LEVELS, depth)
        if answers and has_room and track.is_person and gap < _PLAYING_GAP:
            count += 1
            chances = crowd.levels[index].tolist()
            departure = velocity - crowd.preferred.item(index)
            own = _steadied(gait.expected - _DEPARTING * departure, start)
            players += _row(index, chances[0], start, plain, body)
            for level in range(1, depth):
                players += _row(index, chances[level], start, own, body, level, departure)
        else:
            others += _row(index, 1.0, start, plain, body)
        if gait.walk and 0 < gait.halted < _LONGEST_HALT:
            chance = doubt.walk_on_chance * math.sqrt(1 - gait.halted / _LONGEST_HALT)
            others += _row(index, chance, start, _WALKING_ON * gait.walk, body)
        if map is not None and len(forks) < _MOST_AT_DOORS and abs(plain) > STANDING_SPEED:
            chance, wide = doubt.turn_off_chance, (body[0] + doubt.turn_error, body[1])
            forks.append((len(others) // _FIELDS, track.age))
            for side, size in (STRAIGHT_ON, body), (1, wide), (-1, wide):
                others += _row(index, chance, start, plain, size, side=side)
    rows = np.array(players + others, np.float32).reshape(-1, _FIELDS)
    walks = walks_of(map, origin, rows[:, 2:8].copy(), times, delay + float(crowd.unseen.min()))
    if forks:
        is_possible = np.isfinite(walks[:, 0, 0])
        for first, age in forks:
            # They may walk on, and a robot that is surprised must brake for that and not flee.
            if not is_possible[row := first + count * depth]:
                rows[row : row + 3, 1] *= min(max(age / _WATCHED, _LEAST_WATCHED), 1) ** 2
        rows, walks = rows[is_possible], walks[is_possible]
    people = rows[:, 0].astype(int).tolist()
    return Hypotheses(people, count, rows[:, 1].copy(), walks, rows[:, 8:].copy())


def padded_radius(track: Track, seconds: float) -> float:
    return track.radius + seconds * _drift(track)


def _drift(track: Track) -> float:
    """The speed at which they may stray from the prediction. It rises as they turn or hide."""
    return min(track.velocity_std, _MOST_DRIFT)


def _row(
    person: int,
    chance: float,
    start: complex,
    velocity: complex,
    body: tuple[float, float],  # the radius and the drift
    level: int = 0,
    departure: complex = 0j,
    side: int = 0,  # to which they turn off
) -> tuple[float, ...]:
    """The person and the chance, then what `walks_of` takes, and then the traits."""
    walk = start.real, start.imag, velocity.real, velocity.imag, side, level
    return person, chance, *walk, level, body[0], departure.real, departure.imag, body[1]


def _steadied(velocity: complex, from_robot: complex) -> complex:
    """A velocity that may be all noise fades out. Whoever stands is taken to face the robot."""
    share = min(max(2 * abs(velocity) / STANDING_SPEED - 1, 0), 1)
    return velocity * share or -1e-4 * from_robot
