"""A track table as the node's inputs: one id gives the odometry, and the others are people."""

import math
from collections.abc import Callable, Collection, Iterator
from itertools import pairwise, repeat
from pathlib import Path

import numpy as np

from tom_planner.analysis import messages
from tom_planner.analysis.bags.records import Warn
from tom_planner.analysis.replay.events import Event
from tom_planner.analysis.replay.options import SourceOptions
from tom_planner.analysis.tracks.layout import ROBOT as ROBOT
from tom_planner.analysis.tracks.reader import read_tracks_with_motion
from tom_planner.analysis.tracks.values import person_id
from tom_planner.errors import InputError
from tom_planner.types import Array, Person, RobotState

_LONGEST_BRIDGE = 2.0  # s between rows; nobody is made up for a longer gap
_BASELINE = 0.2  # s either side, over which the robot's motion is measured
_SLOWEST_WITH_HEADING = 0.1  # m/s; below it the direction of motion is noise
_MISFIT = 0.2  # share of the motion; a column that is further off has other axes or units
_IDS_LISTED = 8


class TableSource:
    """The table while the robot is in it, at its own rows and at least once each `period`."""

    def __init__(self, path: Path, options: SourceOptions, period: float, frame: str) -> None:
        self._warnings: list[str] = []
        robot, people = read_table(path, options, self._warnings.append)
        if robot is None:
            raise InputError(f"{path}: name the robot with --robot; its ids are {_listed(people)}")
        if not (pieces := _pieces(robot)):
            raise InputError(f"{path}: the robot needs two rows within {_LONGEST_BRIDGE:g} s")
        self._states = np.concatenate([_driven(piece, period) for piece in pieces])
        self._walks = sorted(
            ((name, piece) for name, track in people.items() for piece in _pieces(track)),
            key=lambda walk: walk[1][0, 0],
        )
        if lone := sorted(people.keys() - {name for name, _ in self._walks}):
            self._warnings.append(
                f"Left out, with no two rows within {_LONGEST_BRIDGE:g} s: {_listed(lone)}"
            )
        self._frame = frame
        self.roles = {"odom", "people"}
        self.duration = float(np.ptp(self._states[:, 0]))
        self.played = 0.0  # s of `duration`
        self.facts = {"Robot": options.robot or getattr(options.robot_table, "name", ROBOT)}

    def events(self, roles: Collection[str]) -> Iterator[Event]:
        """Odometry, and people if they are among the roles."""
        times = self._states[:, 0]
        crowds = self._people(times) if "people" in roles else repeat([])
        for row, people in zip(self._states, crowds, strict=False):
            t, *state = row.tolist()
            robot = RobotState(*state)
            self.played = t - times[0]
            yield Event(t, "odom", messages.odometry(t, robot, self._frame))
            if "people" in roles:
                yield Event(t, "people", messages.people(t, people, self._frame), messages.PEOPLE)

    def notes(self) -> list[str]:
        """What the user should know of the table."""
        start, end = self._states[[0, -1], 0]
        if any(walk[0, 0] <= end and walk[-1, 0] >= start for _, walk in self._walks):
            return list(self._warnings)
        alone = f"Nobody else is in the table while the robot is, from {start:g} to {end:g} s"
        return [*self._warnings, alone]

    def _people(self, times: Array) -> Iterator[list[Person]]:
        """A walk is interpolated whole when it begins, which is far quicker than row by row."""
        spans = np.array([walk[[0, -1], 0] for _, walk in self._walks]).reshape(-1, 2)
        firsts, ends = np.searchsorted(times, spans + np.array([-1e-6, 1e-6])).T.tolist()
        present: list[tuple[str, int, int, Array]] = []
        begun = 0
        for index in range(len(times)):
            while begun < len(self._walks) and (first := firsts[begun]) <= index:
                (name, walk), end = self._walks[begun], ends[begun]
                begun += 1
                if end > first:
                    present.append((name, first, end, _curve(walk)(times[first:end])))
            present = [each for each in present if each[2] > index]
            yield [
                Person(name, *places[index - first].tolist()) for name, first, _, places in present
            ]


def read_table(
    path: Path, options: SourceOptions, warn: Warn
) -> tuple[Array | None, dict[str, Array]]:
    """The robot's track, if one is named, and everyone else's, each with its motion."""
    wanted = person_id(options.robot or ROBOT)
    within = None if options.robot_table else wanted
    holder = people = read_tracks_with_motion(path, options.tracks, warn, within)
    if options.robot_table:
        holder = read_tracks_with_motion(options.robot_table, options.tracks, warn, wanted)
    if options.robot is None and options.robot_table and len(holder) == 1:
        return holder.popitem()[1], people
    alike = [name for name in holder if name.casefold() == wanted.casefold()]
    if alike:
        return holder.pop(wanted if wanted in holder else alike[0]), people
    if options.robot is None and not options.robot_table:
        return None, people
    source = options.robot_table or path
    raise InputError(f"{source}: has no id {wanted!r}; set --robot; its ids are {_listed(holder)}")


def _listed(tracks: Collection[str]) -> str:
    names = [repr(name[:40]) for name in list(tracks)[:_IDS_LISTED]]
    more = f" and {len(tracks) - len(names):,} more" if len(tracks) > len(names) else ""
    return ", ".join(names) + more


def _pieces(track: Array) -> list[Array]:
    gaps = np.flatnonzero(np.diff(track[:, 0]) > _LONGEST_BRIDGE + 1e-6)
    return [piece for piece in np.split(track, gaps + 1) if len(piece) > 1]


def _curve(track: Array) -> Callable[[Array], Array]:
    from scipy.interpolate import PchipInterpolator  # slow to import, and no bag needs it

    # Straight lines would look like a swerve at each row, and a spline overshoots at a stop.
    curve: Callable[[Array], Array] = PchipInterpolator(track[:, 0], track[:, 1:3])
    return curve


def _driven(track: Array, period: float) -> Array:
    """Rows of t, x, y, yaw, linear and angular speed, from the table where it has them."""
    steps = [
        np.linspace(start, end, max(1, math.ceil((end - start) / period - 0.01)), endpoint=False)
        for start, end in pairwise(track[:, 0])
    ]
    times = np.concatenate([*steps, track[-1:, 0]])
    before, after = (
        np.clip(times + shift, *track[[0, -1], 0]) for shift in (-_BASELINE, _BASELINE)
    )
    curve = _curve(track)
    velocity = (curve(after) - curve(before)) @ [1, 1j] / (after - before)
    yaw = _heading(track, times, velocity)
    turn = (np.interp(after, times, yaw) - np.interp(before, times, yaw)) / (after - before)
    forward = (velocity * np.exp(-1j * yaw)).real
    if np.isfinite(track[:, 4]).all():
        stated = np.copysign(np.interp(times, track[:, 0], track[:, 4]), forward)
        if abs(stated - forward).sum() < _MISFIT * abs(forward).sum():
            forward = stated
    return np.column_stack([times, curve(times), yaw, forward, turn])


def _heading(track: Array, times: Array, velocity: Array) -> Array:
    """The table's, if as radians or degrees it fits the motion; or else the way that it moves."""
    moving = abs(velocity) > _SLOWEST_WITH_HEADING
    if not moving.any():
        return np.zeros(len(times))
    course = np.unwrap(np.angle(velocity[moving]))
    if np.isfinite(track[:, 3]).all():
        for angles in track[:, 3], np.radians(track[:, 3]):
            stated = np.interp(times, track[:, 0], np.unwrap(angles))
            if abs(np.sin(stated[moving] - course)).mean() < _MISFIT:  # reversing fits too
                return stated
    return np.interp(times, times[moving], course)
