"""A run's pictures, packed small and thinned so that any length of run fits one budget."""

import math
from dataclasses import dataclass
from typing import get_args

import numpy as np

from tom_planner.types import Array, Decision, RobotState, Status

STATUSES: tuple[str, ...] = get_args(Status)
GUARDED = 1 << len(STATUSES)  # in `Frame.seen`, after one bit for each status

_BUDGET = 5_000_000  # bytes
_FRAME_OVERHEAD = 600  # bytes of Python objects
_MOST_PEOPLE, _FEWEST_PEOPLE = 96, 12
_SMOOTH_SPACING = 0.4  # s; distant people are dropped before playback gets coarser than this
_PATH_POINTS = 8
_MOST_GAMES = 4
_CENTIMETRES = 100


@dataclass(slots=True)
class Frame:
    """One kept step. It also stands for the steps that were dropped after it."""

    t: float
    pose: tuple[float, float, float]
    command: tuple[float, float]
    recorded: tuple[float, float] | None
    status: str
    reason: str
    action: str
    goal: tuple[float, float] | None
    seen: int  # a bit for each status, and GUARDED, over all the steps that it stands for
    ids: tuple[str, ...]  # those in a game first, then the nearest
    games: int  # how many have predicted paths
    levels: bytes  # uint8 [person, level]
    bodies: bytes  # int16 [person, (x, y, vx, vy)], in centimetres from the robot
    paths: bytes  # int16 [path, point, xy], likewise: the robot's, then each game's by level

    def positions(self) -> Array:
        """[person, xy] in the map's frame."""
        offsets = np.frombuffer(self.bodies, "<i2").reshape(-1, 4)[:, :2]
        return offsets / _CENTIMETRES + self.pose[:2]

    def probabilities(self) -> Array:
        """[person, level]."""
        return np.frombuffer(self.levels, np.uint8).reshape(len(self.ids) or 1, -1) / 255

    def path_points(self) -> Array:
        """[path, point, xy] in the map's frame."""
        offsets = np.frombuffer(self.paths, "<i2").reshape(-1, _PATH_POINTS, 2)
        return offsets / _CENTIMETRES + self.pose[:2]

    def keep_people(self, count: int) -> None:
        """Forget all but the first `count` people."""
        if count < len(self.ids):
            self.levels = self.levels[: len(self.levels) // len(self.ids) * count]
            self.bodies = self.bodies[: len(self.bodies) // len(self.ids) * count]
            self.ids = self.ids[:count]

    def size(self) -> int:
        """About how many bytes it holds on to."""
        packed = len(self.levels) + len(self.bodies) + len(self.paths)
        return _FRAME_OVERHEAD + len(self.reason) + 8 * len(self.ids) + packed


class Frames:
    """Evenly spaced frames, and always the latest step."""

    def __init__(self, level_count: int) -> None:
        self.kept: list[Frame] = []
        self.spacing = 0.0  # s; 0 while every step is kept
        self.people_limit = _MOST_PEOPLE
        self._level_count = level_count
        self._size = 0

    def add(
        self,
        t: float,
        robot: RobotState,
        decision: Decision,
        recorded: tuple[float, float] | None,
        goal: tuple[float, float] | None,
    ) -> None:
        """Take a step that is later than all before it."""
        here = np.array([robot.x, robot.y])
        people = sorted(
            (person for person in decision.people if math.isfinite(person.x + person.y)),
            key=lambda p: (p.paths is None, math.hypot(p.x - robot.x, p.y - robot.y)),
        )[: self.people_limit]
        games = [p.paths for p in people[:_MOST_GAMES] if p.paths is not None]
        paths = [decision.path, *(path for game in games for path in game)]
        levels = np.array([p.levels for p in people]).reshape(len(people), self._level_count)
        frame = Frame(
            t=t,
            pose=(float(robot.x), float(robot.y), float(robot.yaw)),
            command=(float(decision.linear), float(decision.angular)),
            recorded=recorded,
            status=decision.status,
            reason=decision.reason[:300],
            action=decision.action,
            goal=goal,
            seen=1 << STATUSES.index(decision.status) | GUARDED * bool(decision.guarded),
            ids=tuple(p.id for p in people),
            games=len(games),
            levels=np.rint(np.nan_to_num(levels) * 255).astype(np.uint8).tobytes(),
            bodies=_pack(np.array([(p.x - robot.x, p.y - robot.y, p.vx, p.vy) for p in people])),
            paths=_pack(np.array([_few_points(path, here) - here for path in paths])),
        )
        self._append(frame)
        while self._size > _BUDGET:
            self._thin()

    def _append(self, frame: Frame) -> None:
        # The last frame is kept only for being the latest, unless it is a whole spacing on.
        if len(self.kept) > 1 and self.kept[-1].t - self.kept[-2].t < 0.99 * self.spacing:
            dropped = self.kept.pop()
            self.kept[-1].seen |= dropped.seen
            self._size -= dropped.size()
        self.kept.append(frame)
        self._size += frame.size()

    def _thin(self) -> None:
        frames, self.kept, self._size = self.kept, [], 0
        step = float(np.median(np.diff([frame.t for frame in frames])))
        if step >= 0.99 * _SMOOTH_SPACING and self.people_limit > _FEWEST_PEOPLE:
            self.people_limit //= 2
        else:
            self.spacing = max(step, self.spacing) * 2
        for frame in frames:
            frame.keep_people(self.people_limit)
            self._append(frame)


def _few_points(path: Array, default: Array) -> Array:
    if len(path) == 0:
        return np.tile(default, (_PATH_POINTS, 1))
    return path[np.arange(_PATH_POINTS) * (len(path) - 1) // (_PATH_POINTS - 1)]


def _pack(metres: Array) -> bytes:
    return np.rint(np.nan_to_num(metres) * _CENTIMETRES).clip(-32767, 32767).astype("<i2").tobytes()
