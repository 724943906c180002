"""What a kernel's arguments must be. boundary.cpp checks the same, but does not say why."""

import re
import struct
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

_SCALARS = {"int": "i", "double": "d", "complex": "c"}
_TUPLE_TYPES = "f4", "f8", "i8"
_MOST_ARGUMENTS, _MOST_SIZES, _MOST_AXES, _DEEPEST = 32, 32, 6, 4  # as in boundary.cpp


class Parameter(NamedTuple):
    form: str  # "i", "d" or "c" for a scalar, "r" or "w" for an array, and "t" for a tuple
    dtype: np.dtype = np.dtype(float)
    axes: tuple[str, ...] = ()

    @classmethod
    def of(cls, declared: str) -> "Parameter":
        if declared in _SCALARS:
            return cls(_SCALARS[declared])
        if match := re.fullmatch(r"(out )?(\w+)\[(.*)\]", declared):
            form = "w" if match[1] else "r"
        elif match := re.fullmatch(
            rf"()({'|'.join(_TUPLE_TYPES)})\((\w+(, [1-9]\d*)?)\)", declared
        ):
            form = "t"
        if match is None or match[3].count(",") >= _MOST_AXES:
            raise TypeError(f"{declared!r} declares no kernel argument")
        return cls(form, np.dtype(match[2]), tuple(map(str.strip, match[3].split(","))))

    def shape_of(self, given: Any) -> tuple[int, ...]:
        """Raises TypeError with what it must be, if it is of another type."""
        if self.form == "t":
            count, width = sum(_counts(given)), int((*self.axes, "1")[1])
            return (count // width, width)[: len(self.axes)] if count % width == 0 else (count,)
        if not self.axes:
            if self.form == "i" and not hasattr(given, "__index__"):
                raise TypeError("a whole number")
            if not (_is_real(given) or (self.form == "c" and isinstance(given, complex))):
                raise TypeError("a number")
            return ()
        if not (type(given) is np.ndarray and given.dtype == self.dtype):
            raise TypeError(f"an array of {self.dtype}")
        if not given.flags.c_contiguous or (self.form == "w" and not given.flags.writeable):
            raise TypeError("contiguous" + " and writeable" * (self.form == "w"))
        return given.shape


def check(name: str, parameters: Sequence[Parameter], arguments: Sequence[Any]) -> None:
    if len(arguments) != len(parameters):
        raise TypeError(f"{name} takes {len(parameters)} arguments")
    named: dict[str, int] = {}
    for index, (parameter, given) in enumerate(zip(parameters, arguments, strict=True)):
        try:
            shape, axes = parameter.shape_of(given), parameter.axes
        except TypeError as needed:
            raise TypeError(f"argument {index} of {name} must be {needed}") from None
        wanted = [
            int(axis) if axis.isdigit() else named.setdefault(axis, size)
            for axis, size in zip(axes, shape, strict=False)
        ]
        if len(axes) != len(shape) or tuple(wanted) != shape:
            raise TypeError(
                f"argument {index} of {name} has the shape {shape}, "
                f"and not [{', '.join(axes)}] with {named}"
            )


def plan_of(entry: int, parameters: Sequence[Parameter]) -> bytes:
    """The `Plan` of boundary.cpp, for the `KernelEntry` at that address."""
    plan = struct.pack("PPPn", entry, id(np.ndarray), id(np.complexfloating), len(parameters))
    names: dict[str, int] = {}
    for form, dtype, axes in parameters:
        sizes = [int(a) if a.isdigit() else -1 - names.setdefault(a, len(names)) for a in axes]
        head = form.encode(), dtype.kind.encode(), dtype.itemsize, len(axes)
        plan += struct.pack(f"ccbb{_MOST_AXES}h", *head, *sizes, *[0] * (_MOST_AXES - len(axes)))
    if len(parameters) > _MOST_ARGUMENTS or len(names) > _MOST_SIZES:
        raise TypeError("a kernel cannot have so many arguments or sizes")
    return plan


def _counts(given: Any, depth: int = 0) -> Iterator[int]:
    if isinstance(given, tuple | list) and depth < _DEEPEST:
        for item in given:
            yield from _counts(item, depth + 1)
    elif isinstance(given, complex | np.complexfloating):
        yield 2
    elif _is_real(given):
        yield 1
    else:
        raise TypeError("a tuple or list of numbers")


def _is_real(given: Any) -> bool:
    return hasattr(given, "__float__") and not np.ndim(given)
