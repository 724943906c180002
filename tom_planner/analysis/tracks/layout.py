"""Which column of a track table holds what, from its header or from the user's own mapping."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field

from tom_planner.analysis.tracks.rows import NUMERIC
from tom_planner.errors import InputError

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "days": 86400.0}
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
ROBOT = "robot"
OPTIONAL = ("heading", "speed", "z")  # numbers that may be empty or faulty
MAPPABLE = ("time", "nanosec", "frame", "id", "x", "y", "heading", "speed")
MAPPING_HINT = "set --columns, as in --columns time=1,id=2,x=3,y=4"

_AXIS = r"(field)?(pose)*(pos|position|p|world|center|centre)?{}(est|pos|position|center|centre)?"
# Matched against a header in lower case, without its unit, spaces and punctuation.
_HEADERS = {
    "time": r"t|(elapsed|date)?time|(field)?(header)?(time)?stamp|secs?|seconds",
    "date": r"date|day",
    "frame": r"frame(id|no|nr|num|number|index|idx)?|fr",
    "id": r"(field|pers|person|ped|pedestrian|agent|track|human|object)?id"
    r"|person|pedestrian|agent|track|name",
    **{axis: _AXIS.format(axis) for axis in "xyz"},
    "label": r"label",
    "class": r"(agent|object)?(class|type)",
    "heading": r"(heading|yaw|psi|theta)(est|rad|deg)?",
    "speed": r"(speed|vel|velocity|v)(est)?",
}
_UNITS = {
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|millis|millisec(ond)?s?",
    "us": r"[uμ]s|usecs?|micros|microsec(ond)?s?",
    "ns": r"ns|nsecs?|nanos|nanosec(ond)?s?",
    "min": r"mins?|minutes?",
    "days": r"days?",
    "m": r"m|met(re|er)s?",
    "cm": r"cm|centimet(re|er)s?",
    "mm": r"mm|millimet(re|er)s?",
    "ft": r"ft|feet",
    "px": r"px|pixels?",
}
_FRACTIONS = ("ms", "us", "ns")
# Whose column it is, in a table with several bodies to a row: robot_x, x1, person2_x.
_BODY = r"robot|person|human|pedestrian|(?:p|person|ped|pedestrian|human|agent)?\d+"
_OWNED = (
    re.compile(rf"(?P<body>{_BODY})(?P<role>\D+)"),
    re.compile(rf"(?P<role>\D+?)(?P<body>{_BODY})"),
)

Columns = dict[str, int]


@dataclass
class Layout:
    """Columns by role. A row holds one position under `columns`, and one for each of `bodies`."""

    columns: Columns
    units: dict[str, str] = field(default_factory=dict)  # by role, as far as the file gives them
    bodies: dict[str, Columns] = field(default_factory=dict)  # by id
    header: list[str] | None = None
    width: int = 0  # values in a row
    is_assumed: bool = False  # nothing but their number says that the columns are ETH/UCY's

    @property
    def clock(self) -> str:
        """The role that says when."""
        return "time" if "time" in self.columns else "frame"


def parse_mapping(text: str) -> dict[str, str]:
    """For each role a header or a number from 1, from text such as `time=1,x=east`."""
    mapping: dict[str, str] = {}
    for entry in text.split(","):
        role, _, column = (part.strip() for part in entry.partition("="))
        if role not in MAPPABLE or not column or role in mapping:
            raise InputError(
                f"--columns needs ROLE=COLUMN, once for any of {', '.join(MAPPABLE)}, "
                f"not {entry[:40]!r}"
            )
        mapping[role] = column
    return mapping


def header_layout(row: list[str], mapping: dict[str, str]) -> Layout | None:
    """The layout, if this row is a header that with `mapping` names all that is needed."""
    names, units = zip(*map(_name_and_unit, row), strict=True)
    mapped = {role: _column_named(wanted, row, names) for role, wanted in mapping.items()}
    columns = {role: column for role, column in mapped.items() if column is not None}
    if len(columns) < len(mapped) or any(NUMERIC.fullmatch(row[c]) for c in columns.values()):
        return None
    free = {column: name for column, name in enumerate(names) if column not in columns.values()}
    fits = {role: _best_fits(role, free) for role in _HEADERS if role not in columns}
    if "frame" in mapping:
        fits.pop("time", None)
    if "y" in mapping:
        del fits["z"]
    columns |= {role: found[0] for role, found in fits.items() if found}
    bodies = _bodies(free, numbered="id" not in columns and "x" not in columns)
    if ROBOT in bodies and "id" not in columns and "column" in names:
        columns["id"] = names.index("column")  # NavWareSet's name for the person's slot
    has_own = {"x", "y"} <= columns.keys() and ("id" in columns or ROBOT in bodies)
    if not (columns.keys() & {"time", "frame"} and (has_own or bodies)):
        return None
    for role in "id", "x", "y":
        if len(rivals := fits.get(role, [])) > 1:
            listed = " and ".join(repr(row[column][:40]) for column in rivals[:3])
            raise InputError(f"{listed} could each be {role}; set --columns {role}=NAME or number")
    if not has_own:
        columns = {role: columns[role] for role in ("time", "date", "frame") if role in columns}
    elif "id" not in columns:
        bodies["person"] = {r: columns.pop(r) for r in ("x", "y", *OPTIONAL) if r in columns}

    layout = Layout(columns, {}, bodies, row, len(row))
    for body in *bodies.values(), columns:
        for role in {"time", "x", "y"} & body.keys():
            if (unit := units[body[role]]) and layout.units.setdefault(role, unit) != unit:
                raise InputError(f"{role} is in both {layout.units[role]!r} and {unit[:40]!r}")
    if "time" in columns:
        columns.pop("frame", None)
        _add_fraction(layout, names, units, mapping)
    return layout


def numbered_layout(width: int, mapping: dict[str, str]) -> Layout:
    """The layout of a table whose columns the user gave by number."""
    columns = {role: int(column) - 1 for role, column in mapping.items()}
    if "time" in columns:
        columns.pop("frame", None)
    layout = Layout(columns, width=width)
    if "nanosec" in columns:
        columns["fraction"] = columns.pop("nanosec")
        layout.units |= {"time": "s", "fraction": "ns"}
    return layout


def roles_named(row: list[str]) -> Columns:
    """The likeliest column for each role that this row names."""
    names = {column: _name_and_unit(cell)[0] for column, cell in enumerate(row)}
    return {role: found[0] for role in _HEADERS if (found := _best_fits(role, names))}


def unit_named(text: str) -> str:
    """Our name for a unit, or "" if the text is none."""
    word = unicodedata.normalize("NFKC", text).lower().strip(" ()[]")
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, word)), "")


def _name_and_unit(header: str) -> tuple[str, str]:
    header = unicodedata.normalize("NFKC", header).lower()
    name, *bracketed = re.split(r"[(\[]", header, maxsplit=1)
    words = re.findall(r"[^\W_]+", name)
    if bracketed:
        return "".join(words), unit_named(bracketed[0]) or bracketed[0].strip(" )]")
    if len(words) > 1 and (unit := unit_named(words[-1])):
        return "".join(word for word in words[:-1] if word != "in"), unit
    return "".join(words), ""


def _column_named(wanted: str, row: list[str], names: tuple[str, ...]) -> int | None:
    if wanted.isdecimal():
        return int(wanted) - 1 if len(wanted) < 6 and 0 < int(wanted) <= len(row) else None
    if wanted in row:
        return row.index(wanted)
    name = _name_and_unit(wanted)[0]
    return names.index(name) if name and names.count(name) == 1 else None


def _best_fits(role: str, names: dict[int, str]) -> list[int]:
    """The columns that fit equally well. "id" outranks "track id", and that "name"."""
    ranks = {
        column: (name != role, role not in name, name == "name")
        for column, name in names.items()
        if re.fullmatch(_HEADERS[role], name)
    }
    best = min(ranks.values(), default=None)
    return [column for column, rank in ranks.items() if rank == best]


def _bodies(names: dict[int, str], numbered: bool) -> dict[str, Columns]:
    """Beside an id or a plain x, numbered columns are a box's corners and not people."""
    bodies: dict[str, Columns] = defaultdict(dict)
    for column, name in names.items():
        for owned in filter(None, (pattern.fullmatch(name) for pattern in _OWNED)):
            body = re.sub(r"\D", "", owned["body"]) or owned["body"]
            for role in ("x", "y", "heading", "speed") if numbered or body == ROBOT else ():
                if not re.fullmatch(_HEADERS[role], owned["role"]):
                    continue
                if bodies[body].setdefault(role, column) != column and role in "xy":
                    raise InputError(f"two columns could be {role} of {body[:40]!r}")
    return {body: columns for body, columns in bodies.items() if {"x", "y"} <= columns.keys()}


def _add_fraction(
    layout: Layout, names: tuple[str, ...], units: tuple[str, ...], mapping: dict[str, str]
) -> None:
    """ROS splits a stamp into `sec` and `nanosec`."""
    columns = layout.columns
    if "nanosec" in columns:
        columns["fraction"] = columns.pop("nanosec")
        layout.units |= {"time": "s", "fraction": "ns"}
        return
    stem = names[columns["time"]]
    parts = {}
    for column, name in enumerate(names):
        is_stamp = units[column] == "ns" and re.fullmatch(_HEADERS["time"], name)
        if unit := units[column] if name == stem or is_stamp else unit_named(name):
            parts[unit] = column
    has_whole = "s" in parts and (names[parts["s"]] == stem or layout.units.get("time") == "ns")
    if has_whole and "time" not in mapping and layout.units.get("time") in _FRACTIONS:
        columns["time"], layout.units["time"] = parts["s"], "s"
    if layout.units.get("time", "s") == "s":
        for unit in (unit for unit in _FRACTIONS if unit in parts):
            columns["fraction"], layout.units["fraction"] = parts[unit], unit
