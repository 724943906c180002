"""The times of a track table's rows: numbers, split stamps, dates, and clocks that wrap."""

import re
from datetime import datetime

import numpy as np

from tom_planner.analysis.tracks.layout import SECONDS
from tom_planner.analysis.tracks.table import Table
from tom_planner.analysis.tracks.values import numbers
from tom_planner.errors import InputError
from tom_planner.types import Array

_CLOCK = re.compile(
    r"(?:(?P<date>\d{4}[-/]\d\d[-/]\d\d)[T ])?(?:(?P<hours>\d{1,9}):)?(?P<minutes>\d\d?):"
    r"(?P<seconds>\d\d([.,]\d+)?) ?(?:Z|(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d))?"
)
_HOUR, _DAY = 3600.0, 86400.0
_LONGEST_WRAP = 600.0  # s between the last row before a clock wraps and the first after
_UNIX_TIMES = (1e9, 4e9)  # s; the years 2001 to 2096
_SHORTEST_DROP = 5  # typical steps; less is a row that came late
_BREAK = 3  # times a long step, in time or on the floor


def read_times(table: Table) -> tuple[Array, bool]:
    """Each position's time or frame, and whether the cells themselves show it to be seconds."""
    if table.layout.clock == "frame":
        return numbers(table, "frame"), False
    if ":" in table.cells["time"][0]:
        return _with_fraction(table, _clock_times(table)), True
    times = numbers(table, "time")
    whole = _with_fraction(table, times)
    return whole, whole is not times


def unix_unit(times: Array) -> float | None:
    """Seconds in one unit, if these are Unix times in ms, us or ns. No other clock is so large."""
    low, high = _UNIX_TIMES
    units = (SECONDS[name] for name in ("ms", "us", "ns"))
    return next((u for u in units if low < times.min() * u and times.max() * u < high), None)


def check_not_packed(clocks: list[Array]) -> None:
    """Refuse times of day written as 095959.8, which leap by 40 at the end of each minute."""
    if any((times % 100 >= 60).any() for times in clocks):
        return
    for times in clocks:
        before, after = times[:-1], times[1:]
        is_leap = (after - before > 40) & ((before % 100 >= 59) & (after % 100 < 1))
        for at in np.flatnonzero(is_leap)[:1]:
            raise InputError(
                f"its time leaps from {before[at]:.1f} to {after[at]:.1f}, as HHMMSS would; "
                "write it as 09:59:59.8, or set --time-unit s if it is seconds"
            )


def backward_jump(rows: Array) -> int | None:
    """Where, in one person's rows of t, x, y as the file has them, the clock wraps or restarts.

    Time leaps back while the person walks on, and sorting would tear the walk in two.
    Rows that are merely out of order do the opposite.
    """
    steps = np.diff(rows, axis=0)
    forward = steps[:, 0] > 0
    if not (steps[:, 0] < 0).any() or forward.sum() < 2 * (steps[:, 0] < 0).sum():
        return None
    period, strides = np.median(steps[forward, 0]), np.hypot(*steps[:, 1:].T)
    stride = _BREAK * np.percentile(strides[forward], 90)
    drops = np.flatnonzero((steps[:, 0] < -_SHORTEST_DROP * period) & (strides <= stride))
    ordered = np.diff(rows[np.argsort(rows[:, 0], kind="stable")], axis=0)
    is_torn = np.hypot(*ordered[:, 1:].T).max() > stride
    return int(drops[0]) + 1 if drops.size and is_torn else None


def _with_fraction(table: Table, seconds: Array) -> Array:
    if "fraction" not in table.cells or (seconds % 1).any():
        return seconds
    finer = numbers(table, "fraction") * SECONDS[table.units["fraction"]]
    if ((finer >= 0) & (finer < 1)).all():
        return np.asarray(seconds + finer)
    if np.ptp(finer - seconds) <= 1:  # the same clock once more, unrounded
        return finer
    line = table.lines[int(np.argmax(abs(finer - 0.5)))]
    raise InputError(
        f"line {line}: the column of {table.units['fraction']} (such as nanosec) is neither "
        "a part of a second nor the same clock as the seconds; rename it, or add the two up"
    )


def _clock_times(table: Table) -> Array:
    cells = table.cells["time"]
    if len(set(table.cells.get("date", ()))) > 1 and not re.match(r"\d{4}[-/]", cells[0]):
        cells = [f"{date} {time}" for date, time in zip(table.cells["date"], cells, strict=True)]
    times, forms = np.empty(len(cells)), set()
    for index, cell in enumerate(cells):
        try:
            if not (clock := _CLOCK.fullmatch(cell)):
                raise ValueError(cell)
            times[index] = _seconds(clock)
        except (ValueError, OverflowError):
            raise InputError(
                f"line {table.lines[index]}: time is {cell[:40]!r}; "
                "write seconds, or a date as 2024-05-01T09:30:00.4"
            ) from None
        forms.add((bool(clock["date"]), bool(clock["hours"])))
        if (not clock["date"], True) in forms:
            raise InputError(f"line {table.lines[index]}: only some of the times have a date")
    if forms == {(False, False)}:
        return _unwrapped(times, _HOUR)
    return _unwrapped(times, _DAY) if forms == {(False, True)} else times


def _seconds(clock: re.Match[str]) -> float:
    zone = f"{clock['zone'] or '+00'}:{clock['zone_minutes'] or '00'}"
    date = (clock["date"] or "1970-01-01").replace("/", "-")
    midnight = datetime.fromisoformat(f"{date}T00:00{zone}").timestamp()
    minutes = 60 * int(clock["hours"] or 0) + int(clock["minutes"])
    return midnight + 60 * minutes + float(clock["seconds"].replace(",", "."))


def _unwrapped(times: Array, period: float) -> Array:
    """On the clock's face, a recording starts after its longest pause, in any order of rows."""
    seen = np.unique(times)
    pauses, wrap = np.diff(seen), seen[0] + period - seen[-1]
    if not pauses.size or not 0 < wrap < _LONGEST_WRAP or pauses.max() < period / 4:
        return times
    return np.where(times <= seen[pauses.argmax()], times + period, times)
