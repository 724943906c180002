"""Frozen dataclasses that are as quick to make as any other class."""

from dataclasses import MISSING, fields
from functools import update_wrapper
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)
Value = TypeVar("Value")


def quick_init(cls: Class) -> Class:
    """Let a frozen dataclass fill its `__dict__` at once, and not by a call for each field."""
    given: Any = vars(cls)["__init__"]
    names = [field.name for field in fields(cls)]
    scope: dict[str, Any] = {
        "unset": dict(zip(names[::-1], (given.__defaults__ or ())[::-1], strict=False))
    }
    lines = [f"def __init__(self, {', '.join(names)}):", "own = self.__dict__"]
    for field in fields(cls):
        name = value = field.name
        if field.default_factory is not MISSING:
            scope[f"new_{name}"] = field.default_factory
            value = f"new_{name}() if {name} is unset[{name!r}] else {name}"
        lines.append(f"own[{name!r}] = {value}")
    exec("\n    ".join(lines), scope)  # as `dataclass` itself does
    scope["__init__"].__defaults__ = given.__defaults__
    setattr(cls, "__init__", update_wrapper(scope["__init__"], given))  # noqa: B010
    return cls


def changed(value: Value, **changes: Any) -> Value:
    """As `dataclasses.replace`, in a third of the time, where `__init__` takes every field."""
    return type(value)(**vars(value) | changes)
