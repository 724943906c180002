"""Split a text table into rows of cells, and lose none to a stray quote."""

import csv
import io
import re
from collections.abc import Iterable, Iterator

from tom_planner.errors import InputError

SEPARATORS = ("\t", ";", "|", ",", " ")
NUMERIC = re.compile(r"[-+−]?[.,]?\d[\d.,．]*([eE][-+]?\d+)?")

_FEWEST_VALUES = 4  # time, id, x and y

Row = tuple[int, list[str]]


def split_rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that hold anything, with the lines on which they start."""
    lines: Iterable[str] = io.StringIO(text, newline=None)
    if separator == " ":
        # "x (m)" is one header, not two.
        lines = (re.sub(r" (?=[(\[])", "", " ".join(line.split())) + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            if reader.line_num > start and _swallows_rows(row, separator):
                raise InputError(f"line {start}: a quote is not closed, and hides the next rows")
            cells = [cell.strip() for cell in row]
            if any(cells):
                yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        cause = "a quote is not closed" if reader.line_num > start else "not a track table"
        raise InputError(f"line {start}: {cause} ({error})") from None


def looks_like_positions(cells: Iterable[str]) -> bool:
    """Whether these could be a time, an id, x and y, as a title or a note could not."""
    filled = [cell for cell in (cell.strip(' "') for cell in cells) if cell]
    numbers = sum(bool(NUMERIC.fullmatch(cell)) for cell in filled)
    return len(filled) >= _FEWEST_VALUES and numbers >= 2


def _swallows_rows(row: list[str], separator: str) -> bool:
    inner_lines = (line for cell in row for line in cell.split("\n")[1:])
    return any(looks_like_positions(line.split(separator)) for line in inner_lines)
