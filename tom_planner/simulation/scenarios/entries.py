"""Take checked values out of the mappings of a scenario file."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tom_planner.errors import InputError
from tom_planner.textfiles import did_you_mean

FARTHEST = 1e7  # m
MOST_ITEMS = 1000  # in any list


class Entries:
    """One mapping. Every error names the place in the file, such as `people[2].speed`."""

    def __init__(self, content: Any, place: str, keys: Sequence[str]) -> None:
        if not isinstance(content, dict):
            raise refusal(place or "a scenario", f"a mapping of {', '.join(keys)}", content)
        self._prefix = f"{place}." if place else ""
        self._values = {}
        for key, value in content.items():
            if (name := str(key).strip()) not in keys:
                hint = did_you_mean(name, keys) or f"; use {', '.join(keys)}"
                raise InputError(f"unknown key {self._prefix + name[:40]!r}{hint}")
            if value is not None:
                self._values[name] = value

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def place(self, key: str) -> str:
        """The key's full name."""
        return self._prefix + key

    def get(self, key: str, default: Any = None) -> Any:
        """The value as it stands. Without a default, the key is required."""
        if key not in self and default is None:
            raise InputError(f"{self.place(key)} is missing")
        return self._values.get(key, default)

    def text(self, key: str, default: str | None = None) -> str:
        """Text, or a plain value that YAML took for something else."""
        return text(self.get(key, default), self.place(key))

    def choice(self, key: str, choices: Sequence[str], default: str) -> str:
        """One of some words, in any case."""
        if (word := self.text(key, default).lower()) not in choices:
            raise refusal(self.place(key), f"one of {', '.join(choices)}", word)
        return word

    def flag(self, key: str) -> bool:
        """True or false, and false if absent."""
        word = self.text(key, "false").lower()
        if word not in ("true", "false", "1", "0"):
            raise refusal(self.place(key), "true or false", self.get(key))
        return word in ("true", "1")

    def number(self, key: str, low: float, high: float, default: float | None = None) -> float:
        """A number within limits."""
        return number(self.get(key, default), self.place(key), low, high)

    def span(self, key: str, low: float, high: float, default: Any) -> tuple[float, float]:
        """A range to draw from, given as [least, most] or as one number."""
        value = self.get(key, default)
        ends = value if isinstance(value, list | tuple) else [value, value]
        least, most = sorted(numbers(ends, self.place(key), "[least, most]", (2,), low, high))
        return least, most

    def items(self, key: str, most: int) -> list[tuple[str, Any]]:
        """The place and the value of each item in a list, which may be absent."""
        return items(self.get(key, []), self.place(key), most)


def items(value: Any, place: str, most: int) -> list[tuple[str, Any]]:
    """The place and the value of each item in a list. Places count from 1."""
    if not isinstance(value, list):
        raise refusal(place, "a list", value)
    if len(value) > most:
        raise InputError(f"{place} has {len(value)} items, over the limit of {most}")
    return [(f"{place}[{index}]", item) for index, item in enumerate(value, 1)]


def text(value: Any, place: str) -> str:
    """A plain value as text."""
    if isinstance(value, list | dict):
        raise refusal(place, "text", value)
    return str(value).strip()


def number(value: Any, place: str, low: float = -FARTHEST, high: float = FARTHEST) -> float:
    """A number within limits. It may be quoted."""
    try:
        result = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not low <= result <= high:
        limits = f" from {low:g} to {high:g}" if math.isfinite(result) else ""
        has_comma = isinstance(value, str) and re.fullmatch(r"-?\d+,\d+", value)
        raise refusal(place, "a number" + (" with a decimal point" if has_comma else limits), value)
    return result


def numbers(
    value: Any,
    place: str,
    form: str = "[x, y]",
    counts: Sequence[int] = (2,),
    low: float = -FARTHEST,
    high: float = FARTHEST,
) -> list[float]:
    """A short list of numbers."""
    if not isinstance(value, list | tuple) or len(value) not in counts:
        raise refusal(place, form, value)
    return [number(item, place, low, high) for item in value]


def point(value: Any, place: str) -> tuple[float, float]:
    """[x, y]."""
    x, y = numbers(value, place)
    return x, y


def beside(folder: Path, name: str) -> Path:
    """A path that the file gives, from its own folder."""
    path = folder / Path(name).expanduser()
    return path if path.exists() else folder / name.replace("\\", "/")


def refusal(place: str, expected: str, value: Any) -> InputError:
    """The error for a wrong value. A list is not spelt out, since aliases can make it huge."""
    if isinstance(value, list | dict):
        shown = f"a list of {len(value)}" if isinstance(value, list) else "a mapping"
    else:
        shown = "nothing" if value is None else repr(value)[:40]
    return InputError(f"{place} must be {expected}, not {shown}")
