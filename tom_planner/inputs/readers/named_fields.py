"""Any other type, by the field names in the `people_fields` parameter."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from tom_planner.errors import InputError
from tom_planner.inputs.detection import Detection, group_of, plausible_radius, uuid_text
from tom_planner.inputs.geometry import Vector, frame_name
from tom_planner.textfiles import did_you_mean

KEYS = (
    *("list", "position", "x", "y", "z", "velocity", "vx", "vy", "vz"),
    *("id", "radius", "group", "class", "frame"),
)

_PATH = re.compile(r"[A-Za-z]\w*(\.([A-Za-z]\w*|\d{1,6}))*", re.ASCII)


class NamedFields:
    """Reads by `key=path` pairs. A path is field names and indices, joined by dots."""

    def __init__(self, pairs: Sequence[str]) -> None:
        self._paths: dict[str, list[str]] = {}
        for pair in pairs:
            key, _, path = (part.strip() for part in pair.partition("="))
            if key not in KEYS:
                guess = did_you_mean(key, KEYS) or f"; use {', '.join(KEYS)}"
                raise InputError(f"people_fields: there is no key {key[:40]!r}{guess}")
            if key in self._paths:
                raise InputError(f"people_fields: {key} is given twice")
            if not (_PATH.fullmatch(path) or (key, path) == ("position", ".")):
                raise InputError(f"people_fields: {pair[:80]!r} must be like {key}=pose.position")
            self._paths[key] = [step for step in path.split(".") if step]
        given = self._paths.keys()
        if "list" not in given or not ("position" in given or given >= {"x", "y"}):
            raise InputError("people_fields must name the list, and the position or else x and y")
        if ("vx" in given) != ("vy" in given):
            raise InputError("people_fields must name both vx and vy, or neither")

    def entries(self, message: Any) -> Any:
        """The message's list."""
        return self._value(message, "list")

    def read(self, entry: Any) -> Detection:
        """One entry of that list."""
        name = self._value(entry, "id", "")
        has_velocity = "velocity" in self._paths or "vx" in self._paths
        return Detection(
            uuid_text(name) if hasattr(name, "uuid") else str(name),
            self._vector(entry, "position", ("x", "y", "z")),
            self._vector(entry, "velocity", ("vx", "vy", "vz")) if has_velocity else None,
            frame_name(self._value(entry, "frame", "")),
            plausible_radius(self._value(entry, "radius", 0.0)),
            group_of(self._value(entry, "group", "")),
            str(self._value(entry, "class", "")),
        )

    def _vector(self, entry: Any, whole: str, parts: tuple[str, ...]) -> Vector:
        value = self._value(entry, whole)
        if value is None:
            numbers = [self._value(entry, part, 0.0) for part in parts]
        elif hasattr(value, "x"):
            numbers = [value.x, value.y, getattr(value, "z", 0.0)]
        elif hasattr(value, "__len__") and len(value) in (2, 3):
            numbers = [*value, 0.0][:3]
        else:
            raise InputError(f"people_fields: {whole} has no x and y{_offer(value)}")
        x, y, z = map(float, numbers)
        return x, y, z

    def _value(self, value: Any, key: str, default: Any = None) -> Any:
        if key not in self._paths:
            return default
        for step in self._paths[key]:
            try:
                value = value[int(step)] if step.isdigit() else getattr(value, step)
            except (AttributeError, IndexError, TypeError):
                raise InputError(f"people_fields: {key} finds no {step}{_offer(value)}") from None
        return value


@lru_cache(maxsize=8)
def named_fields(pairs: tuple[str, ...]) -> NamedFields:
    """The reader for a value of the parameter, or `InputError`."""
    return NamedFields(pairs)


def field_names(message: Any) -> list[str]:
    """The fields of a message of rclpy or of rosbags, which lists constants too."""
    listed = getattr(message, "get_fields_and_field_types", None)
    names = listed() if listed else getattr(message, "__dataclass_fields__", ())
    return [name for name in names if name.islower() and not name.startswith("_")]


def _offer(message: Any) -> str:
    return f", only {', '.join(names)}" if (names := field_names(message)) else ""
