"""Read tables of who was where when, in seconds and metres, or say what is in doubt."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np

from tom_planner.analysis.tracks import published
from tom_planner.analysis.tracks.clock import backward_jump, check_not_packed, read_times
from tom_planner.analysis.tracks.layout import OPTIONAL, ROBOT
from tom_planner.analysis.tracks.options import TrackOptions, add_track_arguments, track_options
from tom_planner.analysis.tracks.plausibility import check_assumed_order, check_height, to_si_units
from tom_planner.analysis.tracks.table import Table, parse_table
from tom_planner.analysis.tracks.values import numbers, optional_numbers, person_id
from tom_planner.errors import InputError
from tom_planner.textfiles import read_text
from tom_planner.types import Array

__all__ = [
    "TrackOptions",
    "add_track_arguments",
    "read_tracks",
    "read_tracks_with_motion",
    "track_options",
]

_VEHICLES = {"car", "van", "truck", "bus", "truck_bus", "trailer", "motorcycle", "bicycle"}

Warn = Callable[[str], object]


def read_tracks(
    path: str | Path, options: TrackOptions | None = None, warn: Warn | None = None
) -> dict[str, Array]:
    """Rows of t, x, y in seconds and metres, in order of time, by id in natural order.

    `warn` is told, in one line, of any rows that were left out.
    """
    tracks = read_tracks_with_motion(path, options, warn)
    return {person: track[:, :3].copy() for person, track in tracks.items()}


def read_tracks_with_motion(
    path: str | Path, options: TrackOptions | None, warn: Warn | None, robot: str | None = ROBOT
) -> dict[str, Array]:
    """With two more columns: any heading and speed, in the table's own units, or else NaN.

    Among pedestrians, whatever the table classes as a vehicle is left out, but for `robot`,
    which is None if the robot is in another file.
    """
    text, options = read_text(path), options or TrackOptions()
    try:
        table = parse_table(text, options.mapping, robot)
        classes = _add_side_facts(table, Path(path))
        tracks, vehicles = _tracks(table, options, classes, robot or ROBOT)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if warn and (lines := table.left_out):
        others = f" and {len(lines) - 1:,} more" if len(lines) > 1 else ""
        warn(f"{Path(path).name}: left out line {lines[0]}{others}, with no position of a person")
    if warn and vehicles:
        warn(f"{Path(path).name}: left out the tracks of vehicles: {vehicles:,}")
    return tracks


def _add_side_facts(table: Table, path: Path) -> dict[str, str]:
    """Each id's class."""
    rate, classes = published.side_facts(path)
    if rate:
        table.frame_rate = rate
        table.units.setdefault("x", "m")
    return classes | {
        person_id(cell): kind.lower()
        for cell, kind in set(zip(table.cells["id"], table.cells["class"], strict=True))
        if kind
    }


def _tracks(
    table: Table, options: TrackOptions, classes: dict[str, str], robot: str
) -> tuple[dict[str, Array], int]:
    """Also, how many vehicles were left out."""
    times, is_seconds = read_times(table)
    optional = [optional_numbers(table, role) for role in OPTIONAL]
    points = np.column_stack([times, numbers(table, "x"), numbers(table, "y"), *optional])
    if table.layout.is_assumed:
        check_assumed_order(table, points)
    tracks = _by_person(table, points)
    vehicles = {name for name in tracks if classes.get(name) in _VEHICLES}
    vehicles = {name for name in vehicles if name.casefold() != robot.casefold()}
    if not any(kind.startswith(("ped", "person", "human")) for kind in classes.values()):
        vehicles = set()
    tracks = {name: track for name, track in tracks.items() if name not in vehicles}
    if not tracks:
        raise InputError("the table holds only vehicles")
    check_height(tracks)
    if table.layout.clock == "time" and not is_seconds and not options.time_unit:
        check_not_packed([track[:, 0] for track in tracks.values()])
    motion = {name: track[:, :5] for name, track in tracks.items()}
    return to_si_units(motion, table, options, is_seconds), len(vehicles)


def _by_person(table: Table, points: Array) -> dict[str, Array]:
    rows: dict[str, list[int]] = defaultdict(list)
    for index, person in enumerate(_ids(table)):
        rows[person].append(index)
    _join_spellings(rows, points[:, 0])
    tracks = {}
    for person in sorted(rows, key=_natural_order):
        written = np.sort(rows[person])
        if (jump := backward_jump(points[written, :3])) is not None:
            raise InputError(
                f"line {table.lines[written[jump]]}: the clock wraps or goes back while "
                f"id {person[:40]!r} walks on; give times that keep rising, or dates"
            )
        order = written[np.argsort(points[written, 0], kind="stable")]
        steps = np.diff(points[order, :3], axis=0)
        repeated = steps[:, 0] == 0
        for clash in np.flatnonzero(repeated & steps.any(axis=1))[:1]:
            first, second = (table.lines[row] for row in order[clash : clash + 2])
            raise InputError(
                f"lines {first} and {second}: id {person[:40]!r} is in two places at one time"
            )
        tracks[person] = points[order[np.append(True, ~repeated)]]
    return tracks


def _join_spellings(rows: dict[str, list[int]], times: Array) -> None:
    """Ids such as "robot" and "ROBOT" are one person, unless both are seen at once."""
    usual: dict[str, str] = {}
    for person in sorted(rows, key=lambda person: (-len(rows[person]), person)):
        main = usual.setdefault(unicodedata.normalize("NFKC", person).casefold(), person)
        if main != person and not np.isin(times[rows[person]], times[rows[main]]).any():
            rows[main] += rows.pop(person)


def _ids(table: Table) -> list[str]:
    spelling = {cell: person_id(cell) for cell in set(table.cells["id"])}
    ids = [spelling[cell] for cell in table.cells["id"]]
    # CITR numbers its pedestrians and its vehicles each from 1.
    if set(labels := table.cells.get("label", ())) == {"ped", "veh"}:
        return [f"veh{i}" if label == "veh" else i for label, i in zip(labels, ids, strict=True)]
    return ids


def _natural_order(person: str) -> tuple[str, str]:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), person), person
