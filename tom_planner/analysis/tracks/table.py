"""Find the time, id, x and y columns in a text table, however it was saved."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from tom_planner.errors import InputError

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "days": 86400.0}
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}

_SEPARATORS = ("\t", ";", "|", ",", " ")
_MAX_LINES = 2_000_000
_MAX_TITLE_ROWS = 100
# Matched against a header in lower case, without its unit, spaces and punctuation.
_HEADERS = {
    "time": r"t|(elapsed|date)?time|(time)?stamp|secs?|seconds",
    "frame": r"frame(id|no|nr|num|number|index|idx)?",
    "id": r"(person|ped|pedestrian|agent|track|human|object)?id|person|pedestrian|agent|track|name",
    "x": r"(pos|position|p|world)?x(est|pos|position)?",
    "y": r"(pos|position|p|world)?y(est|pos|position)?",
    "label": r"label",
    "heading": r"(heading|yaw|psi|theta)(est|rad|deg)?",
    "speed": r"(speed|vel|velocity|v)(est)?",
}
MOTION = ("heading", "speed")
_UNITS = {
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|millis|milliseconds?",
    "us": r"[uμ]s|usecs?|microseconds?",
    "ns": r"ns|nsecs?|nanoseconds?",
    "min": r"mins?|minutes?",
    "days": r"days?",
    "m": r"m|met(re|er)s?",
    "cm": r"cm|centimet(re|er)s?",
    "mm": r"mm|millimet(re|er)s?",
    "ft": r"ft|feet",
    "px": r"px|pixels?",
}
# By width: ETH/UCY text, and ETH's obsmat.txt (frame, id, x, z, y and three velocities).
_HEADERLESS = {4: {"frame": 0, "id": 1, "x": 2, "y": 3}, 8: {"frame": 0, "id": 1, "x": 2, "y": 4}}
_NUMERIC = re.compile(r"[-+−]?[.,]?\d[\d.,．]*([eE][-+]?\d+)?")
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum|average", re.IGNORECASE)
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Table:
    """The cells of the columns that matter, by role. Those of `MOTION` may be empty."""

    cells: dict[str, list[str]]
    lines: list[int]  # where each row is in the file
    units: dict[str, str]  # as far as the header gives them
    has_header: bool
    left_out: list[int]  # the lines of totals and lost positions


def parse_table(text: str) -> Table:
    """Skip titles, comments, blank rows, repeated headers, totals and lost positions."""
    if text.count("\n") > _MAX_LINES:
        raise InputError(f"more than the limit of {_MAX_LINES:,} lines; split the table")
    for separator in _SEPARATORS:
        rows = _rows(text, separator)
        for _, row in islice(rows, _MAX_TITLE_ROWS):
            columns, units = _header(row)
            if {"id", "x", "y"} <= columns.keys() and columns.keys() & {"time", "frame"}:
                return _collect(rows, columns, units, row)
    for separator in _SEPARATORS:
        for index, (_, row) in enumerate(islice(_rows(text, separator), _MAX_TITLE_ROWS)):
            filled = [column for column, cell in enumerate(row) if cell]
            # One odd cell does not make a title: that row must be reported, not passed over.
            words = sum(not _NUMERIC.fullmatch(row[column]) for column in filled)
            if len(row) == 4 and len(filled) == 3 and not words:
                filled = [0, 1, 2, 3]
            if len(filled) in _HEADERLESS and words <= 1:
                _refuse_unknown_header(islice(_rows(text, separator), index), len(filled))
                columns = {role: filled[at] for role, at in _HEADERLESS[len(filled)].items()}
                return _collect(islice(_rows(text, separator), index, None), columns, {}, None)
    raise InputError(
        "not a track table: it needs a header with time or frame, id, x and y, "
        "or ETH/UCY rows of frame, id, x, y"
    )


def _rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that hold anything, with their line numbers."""
    lines: Iterable[str] = io.StringIO(text, newline=None)
    if separator == " ":
        # "x (m)" is one header, not two.
        lines = (re.sub(r" (?=[(\[])", "", " ".join(line.split())) for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: not a track table ({error})") from None


def _header(row: list[str]) -> tuple[dict[str, int], dict[str, str]]:
    """The column and the unit of each role that this row names."""
    # numpy.savetxt writes "# t id x y", whose mark is no column.
    cells = row[1:] if row[0] in ("#", "%") and len(row) == 5 else row
    names, units = zip(*map(_name_and_unit, cells), strict=True)
    columns = {}
    for role, pattern in _HEADERS.items():
        if fits := [column for column, name in enumerate(names) if re.fullmatch(pattern, name)]:
            # "id" or "track id" outranks "name", which several people may share.
            columns[role] = min(fits, key=lambda at: (names[at] != role, role not in names[at]))
    return columns, {role: units[column] for role, column in columns.items() if units[column]}


def _name_and_unit(header: str) -> tuple[str, str]:
    header = unicodedata.normalize("NFKC", header).lower()
    name, *bracketed = re.split(r"[(\[]", header, maxsplit=1)
    words = re.findall(r"[^\W_]+", name)
    if bracketed:
        return "".join(words), _unit(bracketed[0]) or bracketed[0].strip(" )]")
    if len(words) > 1 and (unit := _unit(words[-1])):
        return "".join(word for word in words[:-1] if word != "in"), unit
    return "".join(words), ""


def _unit(text: str) -> str:
    word = unicodedata.normalize("NFKC", text).lower().strip(" ()[]")
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, word)), "")


def _refuse_unknown_header(above: Iterable[Row], width: int) -> None:
    """Columns with names of their own may be in any order, so ETH's order cannot be assumed."""
    for line, row in above:
        names = [cell for cell in row if cell]
        if len(names) == width and {"x", "y"} & _header(names)[0].keys():
            raise InputError(
                f"line {line}: the header must name time or frame, id, x and y, "
                f"not {', '.join(names)[:80]!r}"
            )


def _collect(
    rows: Iterable[Row], columns: dict[str, int], units: dict[str, str], header: list[str] | None
) -> Table:
    if "time" in columns:
        columns = {role: column for role, column in columns.items() if role != "frame"}
    table = Table({role: [] for role in (*columns, *MOTION)}, [], units, header is not None, [])
    motion = {role: columns.pop(role) for role in MOTION if role in columns}
    clock = "time" if "time" in columns else "frame"
    width = len(header) if header else max(columns.values()) + 1
    for line, row in rows:
        is_note = sum(map(bool, row)) == 1 and not _NUMERIC.fullmatch(row[0])
        if is_note or re.match(r"#(\s|$)", row[0]):
            continue
        if _TOTAL.fullmatch(next(cell for cell in row if cell)):
            table.left_out.append(line)
            continue
        if header and any(row[width:]):
            raise InputError(
                f"line {line}: {len(row)} values under {width} headers; "
                "quote values that hold the separator"
            )
        if len(row) <= max(columns[role] for role in (clock, "id", "x", "y")):
            raise InputError(f"line {line}: only {len(row)} of {width} values")
        cells = {role: row[column] if column < len(row) else "" for role, column in columns.items()}
        if header and all(cell == header[columns[role]] for role, cell in cells.items()):
            motion = _header(row)[0]  # of another file that was joined on
            continue
        if not table.lines and _unit(cells["x"]) and _unit(cells["y"]):  # a row of units
            units.update({role: _unit(cell) for role, cell in cells.items() if _unit(cell)})
            continue
        if cells["x"].lower() in _MISSING or cells["y"].lower() in _MISSING:
            table.left_out.append(line)
            continue
        for role in (clock, "id"):
            if not cells[role]:
                raise InputError(f"line {line}: a position with no {role}")
        table.lines.append(line)
        for role, cell in cells.items():
            table.cells[role].append(cell)
        for role in MOTION:
            table.cells[role].append(row[at] if (at := motion.get(role, width)) < len(row) else "")
    if not table.lines:
        raise InputError("the table holds no positions")
    return table
