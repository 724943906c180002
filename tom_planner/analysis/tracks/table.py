"""Gather the cells that matter from a text table, however it was saved."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from tom_planner.analysis.tracks import published
from tom_planner.analysis.tracks.layout import (
    MAPPING_HINT,
    OPTIONAL,
    ROBOT,
    Layout,
    header_layout,
    numbered_layout,
    roles_named,
    unit_named,
)
from tom_planner.analysis.tracks.rows import (
    NUMERIC,
    SEPARATORS,
    Row,
    looks_like_positions,
    split_rows,
)
from tom_planner.errors import InputError

_MAX_LINES = 2_000_000
_MAX_TITLE_ROWS = 100
_MAX_COLUMNS = 2_000
_ROWS_SAMPLED = 200  # to tell one published layout from another
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum|average", re.IGNORECASE)
_COMMENT = re.compile(r"#(\s|$)")
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}


@dataclass
class Table:
    """The cells of each position, by role. Those of `OPTIONAL` may be empty."""

    layout: Layout
    frame_rate: float | None = None  # if the file states it
    cells: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    lines: list[int] = field(default_factory=list)  # where each position is in the file
    left_out: list[int] = field(default_factory=list)  # totals, lost positions and stray rows

    @property
    def units(self) -> dict[str, str]:
        """By role, as far as the file gives them."""
        return self.layout.units


def parse_table(text: str, mapping: dict[str, str], robot: str | None = ROBOT) -> Table:
    """Skip titles, comments, blank rows, repeated headers, totals and lost positions.

    Columns such as robot_x are passed over if `robot` has rows of its own, or is None.
    """
    if text.count("\n") > _MAX_LINES:
        raise InputError(f"more than the limit of {_MAX_LINES:,} lines; split the table")
    layout, above, rows = _by_header(text, mapping) or _by_place(text, mapping)
    titles = "\n".join(" ".join(row) for _, row in above)
    if unit := published.stated_length_unit(titles):
        layout.units.setdefault("x", unit)
    table = Table(layout, published.stated_frame_rate(titles))
    table.left_out += [line for line, row in above if _is_stray(row)]
    if ROBOT in layout.bodies and "id" in layout.columns:
        rows = iter(body := list(rows))
        ids = {cell.casefold() for _, row in body for cell in row[layout.columns["id"] :][:1]}
        if robot is None or ids & {ROBOT, robot.casefold()}:
            del layout.bodies[ROBOT]
    elif robot is None and len(layout.bodies) > 1:
        layout.bodies.pop(ROBOT, None)
    _collect(rows, table)
    if not table.lines:
        raise InputError("the table holds no positions")
    return table


def _by_header(
    text: str, mapping: dict[str, str]
) -> tuple[Layout, list[Row], Iterator[Row]] | None:
    for separator in SEPARATORS:
        rows, above = split_rows(text, separator), list[Row]()
        for line, row in islice(rows, _MAX_TITLE_ROWS):
            # numpy.savetxt and PeTrack write "# t id x y", whose mark is no column.
            names = row[1:] if row[0] in ("#", "%") and separator == " " else row
            if 2 < len(names) <= _MAX_COLUMNS and (layout := header_layout(names, mapping)):
                if names is not row and _first_width(text, line) == len(row):
                    layout = header_layout(row, mapping) or layout  # "#" heads the rows' numbers
                return layout, above, rows
            above.append((line, row))
    return None


def _first_width(text: str, after: int) -> int:
    rows = (row for line, row in split_rows(text, " ") if line > after and row[0][:1] != "#")
    return len(next(rows, []))


def _by_place(text: str, mapping: dict[str, str]) -> tuple[Layout, list[Row], Iterator[Row]]:
    is_numbered = all(column.isdecimal() and len(column) < 6 for column in mapping.values())
    is_whole = {"id", "x", "y"} <= mapping.keys() and mapping.keys() & {"time", "frame"}
    if mapping and not (is_numbered and is_whole):
        raise InputError(
            "no header has the columns of --columns and the rest of time or frame, id, x and y; "
            "without a header, give all four by number"
        )
    for separator in SEPARATORS:
        top = list(islice(split_rows(text, separator), _MAX_TITLE_ROWS + _ROWS_SAMPLED))
        for index, (_, row) in enumerate(top[:_MAX_TITLE_ROWS]):
            if _starts_the_values(row, is_mapped=bool(mapping)):
                if mapping:
                    if not all(0 < int(column) <= len(row) for column in mapping.values()):
                        raise InputError(f"--columns must be from 1 to {len(row)}")
                    layout = numbered_layout(len(row), mapping)
                else:
                    _refuse_unknown_header(top[:index], sum(map(bool, row)))
                    sample = [cells for _, cells in top[index:] if len(cells) == len(row)]
                    layout = published.headerless_layout(sample)
                return layout, top[:index], islice(split_rows(text, separator), index, None)
    raise InputError(
        "not a track table: it needs a header with time or frame, id, x and y, "
        "or ETH/UCY rows of frame, id, x, y; for other headers, set --columns"
    )


def _starts_the_values(row: list[str], is_mapped: bool) -> bool:
    if _COMMENT.match(row[0]) or len(row) > _MAX_COLUMNS:
        return False
    filled = [cell for cell in row if cell]
    words = sum(not NUMERIC.fullmatch(cell) for cell in filled)
    # One odd cell does not make a title: that row must be reported, not passed over.
    is_plain = (len(filled) >= 4 and words <= 1) or (len(row) == 4 and len(filled) == 3 > words * 3)
    return is_plain or (is_mapped and looks_like_positions(row))


def _refuse_unknown_header(above: Iterable[Row], width: int) -> None:
    """Columns with names of their own may be in any order, so no order can be assumed."""
    for line, row in above:
        names = [cell for cell in row if cell not in ("", "#", "%")]
        is_words = not any(map(NUMERIC.fullmatch, names))
        if len(names) == width and is_words and (roles_named(names) or row[0][:1] != "#"):
            raise InputError(
                f"line {line}: the header must name time or frame, id, x and y, "
                f"not {', '.join(names)[:120]!r}; {MAPPING_HINT}"
            )


def _is_stray(row: list[str]) -> bool:
    """A row of values that is above the header, or that has another separator."""
    if _COMMENT.match(row[0]):
        return False
    cells = re.split(r"[\s;|,]+", " ".join(row))
    return looks_like_positions(cells) and sum(not NUMERIC.fullmatch(c) for c in cells if c) <= 2


def _collect(rows: Iterable[Row], table: Table) -> None:
    layout = table.layout
    header, width, clock = layout.header, layout.width, layout.clock
    own = {role: column for role, column in layout.columns.items() if role not in OPTIONAL}
    optional = {role: column for role, column in layout.columns.items() if role in OPTIONAL}
    needed = [own[role] for role in (clock, "id", "x", "y") if role in own]
    needed += [body[axis] for body in layout.bodies.values() for axis in "xy"]
    shortest = max(needed) + 1
    for line, row in rows:
        if _COMMENT.match(row[0]):
            continue
        filled = list(filter(None, row))
        if _TOTAL.fullmatch(filled[0]) or (len(filled) == 1 and _is_stray(row)):
            table.left_out.append(line)
            continue
        if len(filled) == 1 and not NUMERIC.fullmatch(row[0]):  # a note
            continue
        if any(row[width:]):
            raise InputError(
                f"line {line}: {len(row)} values under {width} "
                f"{'headers' if header else 'columns'}; quote values that hold the separator"
            )
        if len(row) < shortest:
            raise InputError(f"line {line}: only {len(row)} of {width} values")
        row += [""] * (width - len(row))
        if header and all(row[column] == header[column] for column in needed):
            named = roles_named(row)  # of another file that was joined on
            optional = {role: named[role] for role in OPTIONAL if role in named.keys() - own.keys()}
            continue
        cells = {role: row[column] for role, column in own.items()}
        if not table.lines and all(unit_named(row[column]) for column in needed[-2:]):
            places = next(iter(layout.bodies.values()), {}) | own
            units = {role: unit_named(row[column]) for role, column in places.items()}
            layout.units.update({role: unit for role, unit in units.items() if unit})
            continue
        found = "x" in own and _add(table, line, cells | _picked(row, optional))
        for person, columns in layout.bodies.items():
            found |= _add(table, line, cells | {"id": person, "class": ""} | _picked(row, columns))
        if not found:
            table.left_out.append(line)


def _picked(row: list[str], columns: dict[str, int]) -> dict[str, str]:
    return dict.fromkeys(OPTIONAL, "") | {role: row[column] for role, column in columns.items()}


def _add(table: Table, line: int, cells: dict[str, str]) -> bool:
    """Whether the cells hold a position."""
    if cells["x"].lower() in _MISSING or cells["y"].lower() in _MISSING:
        return False
    for role in (table.layout.clock, "id"):
        if not cells[role]:
            raise InputError(f"line {line}: a position with no {role}")
    table.lines.append(line)
    cells.setdefault("class", "")
    for role, cell in cells.items():
        table.cells[role].append(cell)
    return True
