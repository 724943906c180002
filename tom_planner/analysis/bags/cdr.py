"""Decode little-endian CDR several times as quickly as rosbags, into the same objects.

rosbags makes a call for each field and each nested message. Here a type becomes one function, which
unpacks all the numbers between two strings or sequences at once. Its source is made of our own
names and of whole numbers: no text from a bag enters it.
"""

from collections.abc import Callable
from functools import partial
from struct import Struct, calcsize
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.typesys.store import Typestore

_CODES = {"bool": "?", "byte": "b", "char": "B", "float32": "f", "float64": "d"}
_CODES |= {"int8": "b", "int16": "h", "int32": "i", "int64": "q"}
_CODES |= {"uint8": "B", "uint16": "H", "uint32": "I", "uint64": "Q"}
_HEAD = 4  # bytes of encapsulation, after which alignment counts
_MOST_PADDING = 3  # bytes after a message
_MOST_NAMES = 2000  # nesting can double them with each level


def cdr_decoder(store: Typestore, type_name: str) -> Callable[[bytes], Any] | None:
    """As `store.deserialize_cdr`, but it may raise any error. None for an unusual type."""
    big_endian = partial(store.deserialize_cdr, typename=type_name)
    try:
        return _Source(store).compiled(type_name, big_endian)
    except (KeyError, NotImplementedError, RecursionError, SyntaxError, MemoryError):
        return None


class _Source:
    """Writes a function of `data`, in which `at` is the next byte."""

    def __init__(self, store: Typestore) -> None:
        self._store = store
        self._lines: list[str] = []
        self._depth = 1
        self._names: dict[str, Any] = {}
        self._run: list[tuple[str, str, int]] = []  # not yet unpacked: name, format, alignment

    def compiled(self, type_name: str, general: Callable[[bytes], Any]) -> Callable[[bytes], Any]:
        self._write("if not data.startswith(b'\\0\\1'): return general(data)", f"at = {_HEAD}")
        message = self._value((Nodetype.NAME, type_name))
        self._unpack()
        self._write(f"if at + {_MOST_PADDING} < len(data): raise ValueError", f"return {message}")
        scope: dict[str, Any] = self._names | {"general": general, "frombuffer": np.frombuffer}
        exec("\n".join(["def decode(data):", *self._lines]), scope)
        decode: Callable[[bytes], Any] = scope["decode"]
        return decode

    def _value(self, field: Any) -> str:
        """An expression for the next field, which holds once the run has been unpacked."""
        node, details = field
        if node == Nodetype.NAME:
            values = [self._value(kind) for _, kind in self._store.fielddefs[details][1]]
            if not values:
                raise NotImplementedError
            return f"{self._name(self._store.types[details])}({', '.join(values)})"
        if node == Nodetype.BASE:
            return self._string() if details[0] == "string" else self._number(_CODES[details[0]])
        element, length = details
        if node == Nodetype.ARRAY and not 0 < length < 2**31:
            raise NotImplementedError
        count = int(length) if node == Nodetype.ARRAY else None
        if element[0] == Nodetype.BASE and element[1][0] != "string":
            return self._array(_CODES[element[1][0]], count)
        return self._list(element, count)

    def _number(self, code: str) -> str:
        self._run.append((name := self._name(), code, calcsize(f"<{code}")))
        return name

    def _string(self) -> str:
        name = self._number("I")  # its length, with a zero at the end
        self._unpack()
        self._write(
            f"at += {name}",
            f"if not {name} or data[at - 1]: raise ValueError",
            f"{name} = data[at - {name} : at - 1].decode()",
        )
        return name

    def _array(self, code: str, count: int | None) -> str:
        size = calcsize(f"<{code}")
        dtype = self._name(np.dtype(f"<{code}"))
        if count:
            self._run.append((name := self._name(), f"{count * size}s", size))
            return f"frombuffer({name}, {dtype})"
        name = self._number("I")
        self._unpack()
        self._write(
            f"if {name}: at += ({_HEAD} - at) % {size}",
            f"{name} = frombuffer(data, {dtype}, {name}, at)",
            f"at += {name}.nbytes",
        )
        return name

    def _list(self, element: Any, count: int | None) -> str:
        """Each element takes a byte at least, so a false count ends with the data."""
        name, length = self._name(), count or self._number("I")
        self._unpack()
        self._write(f"{name} = []", f"for _ in range({length}):")
        self._depth += 1
        value = self._value(element)
        self._unpack()
        self._write(f"{name}.append({value})")
        self._depth -= 1
        return name

    def _unpack(self) -> None:
        run, self._run = self._run, []
        if run:
            layouts = self._name([_padded(run, start) for start in range(8)])
            self._write(
                f"unpack, size = {layouts}[at & 7]",
                f"{', '.join(name for name, _, _ in run)}, = unpack(data, at)",
                "at += size",
            )

    def _name(self, value: Any = None) -> str:
        if len(self._names) == _MOST_NAMES:
            raise NotImplementedError
        self._names[name := f"v{len(self._names)}"] = value
        return name

    def _write(self, *lines: str) -> None:
        self._lines += [" " * self._depth + line for line in lines]


def _padded(run: list[tuple[str, str, int]], start: int) -> tuple[Callable[..., Any], int]:
    """What unpacks a run that begins at this byte, and how many bytes it takes."""
    parts, at = [], start
    for _, code, alignment in run:
        parts.append(f"{(_HEAD - at) % alignment}x{code}")
        at += calcsize(f"<{parts[-1]}")
    return Struct("<" + "".join(parts)).unpack_from, at - start
