"""Who was where in a bag or a table, with no planning: what a calibration is fitted to."""

import argparse
import sys
from array import array
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from tom_planner.analysis.bags.files import is_bag
from tom_planner.analysis.replay.events import deliver
from tom_planner.analysis.replay.options import SourceOptions, source_options
from tom_planner.analysis.replay.playback import POSE_ROLES, Onlooker, Playback
from tom_planner.analysis.replay.table_source import ROBOT, read_table
from tom_planner.config import PlannerConfig
from tom_planner.inputs.options import InputOptions
from tom_planner.maps.floor import Floor
from tom_planner.tracking.tracker import CONFIRMING_HITS, Tracker
from tom_planner.types import Array, Person

__all__ = ["ROBOT", "tracks_of"]

_RESTART_GAP = 10.0  # s left between the parts of a bag whose clock went back


def tracks_of(path: str | Path, arguments: argparse.Namespace) -> dict[str, Array]:
    """Rows of t, x, y in one fixed frame, by id. The robot, if there is one, is `ROBOT`.

    `arguments` holds the flags of `add_source_arguments`. Damage is reported on stderr.
    """
    path, options = Path(path), source_options(arguments)
    robot: Array | None
    if is_bag(path):
        robot, people = _from_bag(path, options)
    else:
        robot, others = read_table(path, options, _warn)
        people = list(others.items())
    tracks = {} if robot is None else {ROBOT: robot[:, :3]}
    for name, track in people:
        while name in tracks:
            name += "'"
        tracks[name] = track[:, :3]
    return tracks


class _Tracks:
    """The detections in one frame, sorted into bodies, since ids may be absent or unreliable."""

    def __init__(self) -> None:
        self.robot = array("d")
        self._rows: dict[int, array[float]] = defaultdict(lambda: array("d"))
        self._names: dict[int, str] = {}
        self._tracker, self._floor = Tracker(), Floor()

    def see(self, t: float, people: list[Person]) -> None:
        for track in self._tracker.update(t, people, t, self._floor):
            if track.measurement is not None:
                self._rows[track.key].extend((t, track.measurement.real, track.measurement.imag))
                self._names[track.key] = track.id

    def people(self) -> list[tuple[str, Array]]:
        tracks = ((self._names[key], _as_rows(rows)) for key, rows in self._rows.items())
        return [(name, track) for name, track in tracks if len(track) >= CONFIRMING_HITS]


def _from_bag(path: Path, options: SourceOptions) -> tuple[Array, list[tuple[str, Array]]]:
    playback = Playback(path, options, PlannerConfig(), InputOptions())
    roles = {*POSE_ROLES, "people"}
    pipeline = playback.pipeline(roles, Onlooker)
    onlooker = pipeline.planner
    assert isinstance(onlooker, Onlooker)
    by_frame: dict[str, _Tracks] = defaultdict(_Tracks)
    problems: Counter[str] = Counter()
    shift, last_step, last_seen = 0.0, -np.inf, -np.inf
    for event in playback.events(roles):
        onlooker.given = None
        if deliver(pipeline, event):
            problems.update(f"{name}: {text}" for name, text in pipeline.problems.items())
        if onlooker.given is None:
            continue
        t, robot, people, observed_at = onlooker.given
        if t + shift < last_step:
            shift = last_step + _RESTART_GAP - t
        if t + shift > last_step:
            last_step = t + shift
            by_frame[pipeline.frame].robot.extend((last_step, robot.x, robot.y))
        if observed_at + shift > last_seen:
            last_seen = observed_at + shift
            by_frame[pipeline.frame].see(last_seen, list(people))
    if not by_frame:
        raise playback.failure(problems)
    for note in playback.source.notes():
        _warn(f"{path.name}: {note}")
    # Until localisation starts, a bag is in the odometry's frame.
    tracks = max(by_frame.values(), key=lambda tracks: len(tracks.robot))
    return _as_rows(tracks.robot), tracks.people()


def _warn(text: str) -> None:
    print(f"Warning: {text}", file=sys.stderr)


def _as_rows(values: "array[float]") -> Array:
    return np.array(values).reshape(-1, 3)
