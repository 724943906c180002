"""Read tables of who was where when: ETH/UCY text, or CSV with time or frame, id, x and y."""

import argparse
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tom_planner.analysis.tracks.table import METRES, MOTION, SECONDS, Table, parse_table
from tom_planner.analysis.tracks.values import clock_times, numbers, optional_numbers, person_id
from tom_planner.errors import InputError
from tom_planner.textfiles import read_text
from tom_planner.types import Array

_ETH_FRAME_STEP = 10
_ETH_FRAME_RATE = 25.0
# Beyond these, seconds and metres are not believed unless the file or an option says so.
_SLOWEST_WALK = 0.15  # m/s
_FASTEST_RUN = 12.0  # m/s
_LONGEST_STEP = 15.0  # s between one person's rows
_SHORTEST_WALK = 2.0  # m; those who cover less may be standing


@dataclass(frozen=True)
class TrackOptions:
    """The time base and the units, for files that do not state them."""

    frame_rate: float | None = None
    time_unit: str | None = None
    length_unit: str | None = None

    def __post_init__(self) -> None:
        rate = self.frame_rate
        if rate is not None and not (isinstance(rate, int | float) and 0 < rate < math.inf):
            raise InputError(f"the frame rate must be a number above 0, not {rate!r}")
        units = [("time", self.time_unit, SECONDS), ("length", self.length_unit, METRES)]
        for kind, unit, known in units:
            if unit not in (None, *known):
                raise InputError(f"the {kind} unit must be one of {', '.join(known)}, not {unit!r}")


def add_track_arguments(parser: argparse.ArgumentParser) -> None:
    """Give a command the flags that `track_options` reads."""
    group = parser.add_argument_group("track tables")
    group.add_argument(
        "--frame-rate",
        type=float,
        metavar="HZ",
        help="frames a second, for a frame column (ETH/UCY text: 25 unless set)",
    )
    group.add_argument("--time-unit", choices=SECONDS, help="unit of times, if no header gives it")
    group.add_argument("--length-unit", choices=METRES, help="unit of x and y, likewise")


def track_options(arguments: argparse.Namespace) -> TrackOptions:
    """The options that the flags of `add_track_arguments` set."""
    return TrackOptions(arguments.frame_rate, arguments.time_unit, arguments.length_unit)


def read_tracks(
    path: str | Path,
    options: TrackOptions | None = None,
    warn: Callable[[str], object] | None = None,
) -> dict[str, Array]:
    """Rows of t, x, y in seconds and metres, in order of time, by id in natural order.

    `warn` is told, in one line, of any rows that were left out.
    """
    tracks = read_tracks_with_motion(path, options, warn)
    return {person: track[:, :3].copy() for person, track in tracks.items()}


def read_tracks_with_motion(
    path: str | Path, options: TrackOptions | None, warn: Callable[[str], object] | None
) -> dict[str, Array]:
    """With two more columns: any heading and speed, in the table's own units, or else NaN."""
    text = read_text(path)
    try:
        table = parse_table(text)
        tracks = _tracks(table, options or TrackOptions())
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if warn and (lines := table.left_out):
        others = f" and {len(lines) - 1:,} more" if len(lines) > 1 else ""
        warn(f"{Path(path).name}: left out line {lines[0]}{others}, with no position of a person")
    return tracks


def _tracks(table: Table, options: TrackOptions) -> dict[str, Array]:
    clock = clock_times(table) if "time" in table.cells else None
    role = "time" if "time" in table.cells else "frame"
    times = numbers(table, role) if clock is None else clock
    motion = [optional_numbers(table, name) for name in MOTION]
    columns = [times, numbers(table, "x"), numbers(table, "y"), *motion]
    tracks = _by_person(table, np.column_stack(columns))

    if role == "frame":
        seconds: float | None = _frame_period(table, options, _typical_step(tracks))
    else:
        seconds = _scale(table, "time", options.time_unit, SECONDS) if clock is None else 1.0
    x_unit, y_unit = (_scale(table, axis, options.length_unit, METRES) for axis in "xy")
    scale = np.array([seconds or 1.0, x_unit or y_unit or 1.0, y_unit or x_unit or 1.0, 1, 1])
    tracks = {person: track * scale for person, track in tracks.items()}

    if seconds is None and (doubt := _doubt_of_seconds(tracks)):
        if options.frame_rate is None:
            raise InputError(f"{doubt}; set --time-unit, or --frame-rate if time counts frames")
        for track in tracks.values():
            track[:, 0] /= options.frame_rate
    if (speed := _walking_speed(tracks)) > _FASTEST_RUN:
        if not (x_unit or y_unit):
            raise InputError(f"in metres, people would move at {speed:.0f} m/s; set --length-unit")
        if seconds is None and options.frame_rate is None:
            raise InputError(f"in seconds, people would move at {speed:.0f} m/s; set --time-unit")
    return tracks


def _by_person(table: Table, points: Array) -> dict[str, Array]:
    rows: dict[str, list[int]] = defaultdict(list)
    for index, person in enumerate(_ids(table)):
        rows[person].append(index)
    _join_spellings(rows, points[:, 0])
    tracks = {}
    for person in sorted(rows, key=_natural_order):
        order = np.array(rows[person])[np.argsort(points[rows[person], 0], kind="stable")]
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


def _frame_period(table: Table, options: TrackOptions, step: float) -> float:
    if options.frame_rate is not None:
        return 1 / options.frame_rate
    if table.has_header:
        raise InputError("it counts frames, not seconds; set --frame-rate (CITR: 29.97)")
    if options.time_unit is not None:
        return SECONDS[options.time_unit]
    if step not in (0, _ETH_FRAME_STEP):
        raise InputError(
            f"it has no header, and its first column steps by {step:g} where ETH/UCY frames step "
            f"by {_ETH_FRAME_STEP}; set --frame-rate, or --time-unit if it holds times"
        )
    return 1 / _ETH_FRAME_RATE


def _scale(table: Table, role: str, option: str | None, known: dict[str, float]) -> float | None:
    """SI units in one unit of the column, if its header or else an option says."""
    unit = table.units.get(role)
    if unit in known:
        return known[unit]
    if unit and not option:
        flag = "--time-unit" if role == "time" else "--length-unit"
        raise InputError(f"{role} is in {unit[:40]!r}; convert it, or set {flag} if it is known")
    return known[option] if option else None


def _doubt_of_seconds(tracks: dict[str, Array]) -> str:
    if (step := _typical_step(tracks)) > _LONGEST_STEP:
        return f"in seconds, a person's rows would be {step:g} s apart"
    if (speed := _walking_speed(tracks)) < _SLOWEST_WALK:
        return f"in seconds, people would walk at {speed:.2g} m/s"
    return ""


def _typical_step(tracks: dict[str, Array]) -> float:
    steps = np.concatenate([np.diff(track[:, 0]) for track in tracks.values()])
    return float(np.median(steps)) if steps.size else 0.0


def _walking_speed(tracks: dict[str, Array]) -> float:
    """A brisk speed among those who go somewhere; NaN if nobody does."""
    steps = [
        np.diff(track[:, :3], axis=0)
        for track in tracks.values()
        if np.ptp(track[:, 1:3], axis=0).max() > _SHORTEST_WALK
    ]
    if not steps:
        return math.nan
    dt, dx, dy = np.concatenate(steps).T
    speeds = np.hypot(dx, dy) / dt
    return float(np.percentile(speeds[speeds > 0], 75))
