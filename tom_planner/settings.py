"""Declare a parameter once: its checks, its ROS declaration and its docs all derive from this."""

import math
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any

from tom_planner.errors import InputError


@dataclass(frozen=True)
class Setting:
    """All that is known of a parameter beside its name. Its type is that of its default."""

    default: Any
    text: str
    unit: str = ""
    limits: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    live: bool = False  # safe to change while driving

    def problem(self, value: Any) -> str | None:
        """What the value must be, if it is not."""
        kind = type(self.default)
        if kind in (bool, str):
            if self.choices and value not in self.choices:
                return "one of " + ", ".join(self.choices)
            expected = "true or false" if kind is bool else "text"
            return None if isinstance(value, kind) else expected
        if kind is tuple:
            is_list = isinstance(value, tuple | list) and all(isinstance(v, str) for v in value)
            return None if is_list else "a list of text"
        if isinstance(value, bool) or not isinstance(value, Integral if kind is int else Real):
            return "a whole number" if kind is int else "a number"
        low, high = self.limits or (-math.inf, math.inf)
        return None if low <= float(value) <= high else f"from {low:g} to {high:g}"


def setting(default: Any, text: str, unit: str = "", **details: Any) -> Any:
    """A dataclass field that carries a `Setting`."""
    return field(default=default, metadata={"setting": Setting(default, text, unit, **details)})


def settings_of(config: Any) -> dict[str, Setting]:
    """The settings of a dataclass, or of an instance, by name."""
    return {entry.name: entry.metadata["setting"] for entry in fields(config)}


def check_settings(config: Any) -> None:
    """Raise `InputError` for the first value that its declaration forbids."""
    for name, declared in settings_of(config).items():
        value = getattr(config, name)
        if expected := declared.problem(value):
            raise InputError(f"{name} must be {expected}, not {value!r}")
