"""One step of a run as a few hundred bytes."""

import math
import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, get_args

import numpy as np

from tom_planner.types import Array, Decision, Person, PersonEstimate, RobotState, Status

STATUSES: tuple[str, ...] = get_args(Status)
# What a body is: seen just now, carried on unseen, a moving thing, or a simulator's own truth.
SEEN, UNSEEN, THING, TRUTH = range(4)
PATH_POINTS = 10
ABSENT = -32768  # in place of a path's points

# Offsets from the robot in cm, the velocity in steps of 5 cm/s, the radius in cm, and the kind.
BODY = np.dtype([("offset", "<i2", 2), ("velocity", "i1", 2), ("radius", "u1"), ("kind", "u1")])
_UNSEEN_AFTER = 0.55  # s since the last detection
_MOST_PLAYERS = 4
_LONGEST_REASON = 300
_OVERHEAD = 400  # bytes of Python objects, for a frame and again for each choice
_NO_PATH = struct.pack("<h", ABSENT) * 2 * PATH_POINTS
_MOTION = struct.Struct("<10d")
_NOTHING = math.nan, math.nan

Names = tuple[tuple[str, ...], tuple[str, ...]]


class Step(NamedTuple):
    """What a frame is packed from."""

    t: float
    robot: RobotState  # the last that was known
    is_located: bool  # it is also that of this step
    decisions: tuple[Decision, ...]  # the planner's, and that of any other beside it
    recorded: tuple[float, float] | None
    goal: tuple[float, float] | None
    truth: Sequence[Person]
    person_radius: float

    @property
    def seen(self) -> int:
        return 1 << STATUSES.index(self.decisions[0].status)


@dataclass(slots=True)
class Choice:
    """One planner's decision, and its grounds."""

    status: str
    reason: str
    action: str
    subject: str
    guarded: bool
    names: Names  # of the actions, and of the cost terms
    # float32: the command's three speeds, the two that the safety filter replaced, the latency,
    # then a value for each of `names`.
    numbers: bytes
    players: tuple[str, ...]  # the subject, then others with predicted paths
    levels: bytes  # uint16 [player, level]
    paths: bytes  # int16 [path, point, xy], in cm from the robot: its own, then by player and level

    @property
    def command(self) -> tuple[float, float]:
        return struct.unpack_from("<2f", self.numbers)

    def probabilities(self) -> Array:
        """[player, level]."""
        return np.frombuffer(self.levels, "<u2").reshape(len(self.players) or 1, -1) / 65535

    def size(self) -> int:
        return _OVERHEAD + len(self.reason) + len(self.numbers) + len(self.levels) + len(self.paths)


@dataclass(slots=True)
class Frame:
    """One kept step. It also stands for the steps that were dropped after it."""

    t: float
    motion: bytes  # float64: the pose, the goal, 3 measured speeds, the recorded command; or NaN
    choices: tuple[Choice, ...]
    seen: int  # a bit for each status over all the steps that it stands for
    ids: tuple[str, ...]  # the players first, then the nearest
    levels: bytes  # uint8 [body, level]
    bodies: bytes  # BODY [body]
    weight: int = 0  # of the gravest incident that it shows

    @property
    def pose(self) -> tuple[float, float, float]:
        return _MOTION.unpack(self.motion)[:3]

    @property
    def goal(self) -> tuple[float, float] | None:
        return self._pair(3)

    @property
    def measured(self) -> tuple[float, float] | None:
        return self._pair(5)

    @property
    def recorded(self) -> tuple[float, float] | None:
        return self._pair(8)

    @property
    def choice(self) -> Choice:
        return self.choices[0]

    def body_table(self) -> Array:
        return np.frombuffer(self.bodies, BODY)

    def positions(self) -> Array:
        """[body, xy] in the map's frame."""
        return self.body_table()["offset"] / 100 + self.pose[:2]

    def probabilities(self) -> Array:
        """[body, level]."""
        return np.frombuffer(self.levels, np.uint8).reshape(len(self.ids) or 1, -1) / 255

    def path_points(self) -> Array:
        """[path, point, xy] in the map's frame; NaN where there is no path."""
        offsets = np.frombuffer(self.choice.paths, "<i2").reshape(-1, PATH_POINTS, 2)
        return np.where(offsets == ABSENT, np.nan, offsets / 100 + self.pose[:2])

    def keep_people(self, count: int) -> None:
        """Forget all but the first `count` bodies."""
        if count < len(self.ids):
            self.levels = self.levels[: len(self.levels) // len(self.ids) * count]
            self.bodies, self.ids = self.bodies[: BODY.itemsize * count], self.ids[:count]

    def size(self) -> int:
        """About how many bytes it holds on to."""
        own = _OVERHEAD + 8 * len(self.ids) + len(self.levels) + len(self.bodies)
        return own + sum(choice.size() for choice in self.choices)

    def _pair(self, first: int) -> tuple[float, float] | None:
        pair = _MOTION.unpack(self.motion)[first : first + 2]
        return None if math.isnan(pair[0]) else pair


def _kind_of(person: PersonEstimate) -> int:
    return THING if not person.is_person else UNSEEN if person.unseen > _UNSEEN_AFTER else SEEN


def pack(step: Step, most_people: int, level_count: int) -> Frame:
    robot, first = step.robot, step.decisions[0]
    choices = tuple(_choice(decision, robot) for decision in step.decisions)
    none, usual = (0.0,) * level_count, step.person_radius
    rows = [
        (p.id, p.levels or none, p.x - robot.x, p.y - robot.y, p.vx, p.vy, p.radius, _kind_of(p))
        for p in first.people
    ]
    rows += [
        (p.id or "", none, p.x - robot.x, p.y - robot.y, 0.0, 0.0, p.radius, TRUTH)
        for p in step.truth
    ]
    rows = [row for row in rows if math.isfinite(row[2] + row[3] + row[4] + row[5])]
    rows.sort(key=lambda row: (row[0] not in choices[0].players, math.hypot(row[2], row[3])))
    del rows[most_people:]
    bodies = b"".join(
        struct.pack(
            "<2h2b2B",
            *(_whole(100 * x, 32767), _whole(100 * y, 32767)),
            *(_whole(20 * vx, 127), _whole(20 * vy, 127)),
            *(_whole(100 * (radius or usual), 255), kind),
        )
        for _, _, x, y, vx, vy, radius, kind in rows
    )
    speeds = (robot.linear, robot.angular, robot.lateral) if step.is_located else (math.nan,) * 3
    pose, goal, recorded = (robot.x, robot.y, robot.yaw), step.goal, step.recorded
    return Frame(
        t=step.t,
        motion=_MOTION.pack(*pose, *(goal or _NOTHING), *speeds, *(recorded or _NOTHING)),
        choices=choices,
        seen=step.seen,
        ids=tuple(row[0] for row in rows),
        levels=bytes(_shares((row[1] for row in rows), 255)),
        bodies=bodies,
    )


def _choice(decision: Decision, robot: RobotState) -> Choice:
    players = [p for p in decision.people if p.paths is not None or p.id == decision.subject]
    players.sort(key=lambda p: (p.id != decision.subject, math.hypot(p.x - robot.x, p.y - robot.y)))
    del players[_MOST_PLAYERS:]
    numbers = [
        *(decision.linear, decision.angular, decision.lateral),
        *(decision.unfiltered or _NOTHING)[:2],
        *(decision.latency, *decision.q_values.values(), *decision.costs.values()),
    ]
    levels = _shares((p.levels for p in players), 65535)
    return Choice(
        status=decision.status,
        reason=decision.reason[:_LONGEST_REASON],
        action=decision.action,
        subject=decision.subject,
        guarded=bool(decision.guarded),
        names=_shared((tuple(decision.q_values), tuple(decision.costs))),
        numbers=np.array(numbers, "<f4").tobytes(),
        players=tuple(p.id for p in players),
        levels=struct.pack(f"<{len(levels)}H", *levels),
        paths=_paths([(decision.path, 1), *((p.paths, len(p.levels)) for p in players)], robot),
    )


def _paths(bundles: list[tuple[Array | None, int]], robot: RobotState) -> bytes:
    """Each bundle is so many paths [..., time, xy], or None if they were not predicted."""
    parts = []
    for paths, count in bundles:
        if paths is None or not paths.size:
            parts.append(_NO_PATH * count)
            continue
        offsets = np.rint(100 * (paths.take(_few_of(paths.shape[-2]), -2) - (robot.x, robot.y)))
        # fmax takes the other value in place of a NaN.
        parts.append(np.fmax(np.minimum(offsets, 32767), ABSENT).astype("<i2").tobytes())
    return b"".join(parts)


@lru_cache(maxsize=256)
def _shared(names: Names) -> Names:
    """One copy for all the frames that have these names."""
    return names


@lru_cache(maxsize=64)
def _few_of(count: int) -> Array:
    return np.arange(PATH_POINTS) * (count - 1) // (PATH_POINTS - 1)


def _shares(rows: Iterable[Sequence[float]], top: int) -> list[int]:
    return [
        round(top * share) if 0 <= share <= 1 else top * (share > 1) for r in rows for share in r
    ]


def _whole(value: float, limit: int) -> int:
    return round(value) if -limit < value < limit else limit if value > 0 else -limit
