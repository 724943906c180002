"""Turn a column of a track table into numbers or ids."""

import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

import numpy as np

from tom_planner.analysis.tracks.table import Table
from tom_planner.errors import InputError
from tom_planner.types import Array

_LARGEST = 1e20  # Unix time in ns is 2e18
_GROUPING_SPACE = re.compile(r"(?<=\d)[\s'’](?=\d{3})")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+") for mark in ".,"}
_NUMERIC_ID = re.compile(r"-?\d+([.,]\d+(e\+\d\d)?)?", re.IGNORECASE)


def numbers(table: Table, role: str) -> Array:
    """A column's numbers, with either decimal mark and any grouping of thousands."""
    cells = table.cells[role]
    mark = _decimal_mark(cells) or _mark_of_positions(table)
    if mark == ".":
        with suppress(ValueError):  # most columns need nothing done to them
            plain_values = np.array(list(map(float, cells)))
            if (abs(plain_values) < _LARGEST).all():
                return plain_values
    grouping = "," if mark == "." else "."
    values = np.empty(len(cells))
    for index, cell in enumerate(cells):
        plain = unicodedata.normalize("NFKC", cell).replace("−", "-")
        whole, point, fraction = _GROUPING_SPACE.sub("", plain).partition(mark)
        if _GROUPED[grouping].fullmatch(whole):
            whole = whole.replace(grouping, "")
        try:
            values[index] = float((whole + point + fraction).replace(",", "."))
        except ValueError:
            values[index] = math.nan
        if not abs(values[index]) < _LARGEST:
            fault = "too large" if math.isfinite(values[index]) else "not a number"
            raise InputError(f"line {table.lines[index]}: {role} is {cell[:40]!r}, {fault}")
    return values


def optional_numbers(table: Table, role: str) -> Array:
    """Likewise for a column of small numbers that can be done without: any fault is a NaN."""
    values = np.full(len(table.lines), math.nan)
    for index, cell in enumerate(table.cells[role]):
        if cell:
            with suppress(ValueError):
                values[index] = float(cell.replace("−", "-").replace(",", "."))
    return np.where(abs(values) < _LARGEST, values, math.nan)


def _mark_of_positions(table: Table) -> str:
    positions = table.cells["x"] + table.cells["y"]
    if mark := _decimal_mark(positions):
        return mark
    marked = next((cell for cell in positions if "," in cell or "." in cell), "")
    has_hundreds = any(re.fullmatch(r"-?\d{3}", cell) for cell in positions)
    if marked and (has_hundreds or table.units.get("x") in ("cm", "mm")):
        line = table.lines[positions.index(marked) % len(table.lines)]
        raise InputError(
            f"line {line}: {marked!r} may hold thousands or thousandths; "
            "save the numbers without thousands separators"
        )
    return "," if "," in marked else "."


def _decimal_mark(cells: Sequence[str]) -> str | None:
    """The mark that some cell proves to be decimal, as "1,23" does and "1,234" does not."""
    for cell in cells:
        mark = cell[max(cell.rfind("."), cell.rfind(","), 0) :][:1]
        if mark in _GROUPED and not _GROUPED[mark].fullmatch(cell):
            return mark
    return None


def person_id(cell: str) -> str:
    """One spelling for 1, 1.0, 1,0 and 1.000e+00. Any other name stays as it is."""
    if _NUMERIC_ID.fullmatch(plain := unicodedata.normalize("NFKC", cell)):
        cell = plain
    if _NUMERIC_ID.fullmatch(cell) and not cell.isdigit():
        number = Decimal(cell.replace(",", "."))
        if number == number.to_integral_value():
            return f"{number.to_integral_value():f}"
    return unicodedata.normalize("NFC", cell)
