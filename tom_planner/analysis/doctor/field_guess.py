"""Propose `people_fields` for a type that has no reader."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from tom_planner.inputs.readers.named_fields import field_names

_MOST_MESSAGES = 200
_DEEPEST = 4
_POINTS = {"position": "pos|cent|point|location", "velocity": "vel|twist"}
_VALUES = {"id": r"(track_|tracking_|person_|object_)?(id|uuid)|name", "radius": "radius"}


def guess_fields(messages: Iterable[Any]) -> list[str]:
    """By the first entry that any message lists. It is empty if none has a position."""
    for message in islice(messages, _MOST_MESSAGES):
        for name in field_names(message):
            entries = getattr(message, name)
            if isinstance(entries, list) and entries and (fields := _of_entry(entries[0])):
                return [f"list={name}", *fields]
    return []


def _of_entry(entry: Any) -> list[str]:
    points = list(_points(entry, ""))
    paths = {
        key: next((path for path in points if re.search(pattern, path)), "")
        for key, pattern in _POINTS.items()
    }
    paths["position"] = paths["position"] or "." * ("" in points)
    for key, pattern in _VALUES.items():
        paths[key] = next((name for name in field_names(entry) if re.fullmatch(pattern, name)), "")
    return [f"{key}={path}" for key, path in paths.items() if path] if paths["position"] else []


def _points(value: Any, path: str) -> Iterator[str]:
    names = field_names(value)
    if {"x", "y"} <= set(names) and "w" not in names:
        yield path
    elif path.count(".") < _DEEPEST:
        for name in names:
            yield from _points(getattr(value, name), f"{path}.{name}".lstrip("."))
