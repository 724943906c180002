"""Unpack a message that rclpy refuses for a value out of its field's range.

Humble checks every field, and there a float32 of FLT_MAX, which some lasers give as `range_max`,
is out of range.
"""

import re
import struct
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

_CODES = {"boolean": "?", "octet": "B", "char": "B", "float": "f", "double": "d"}
_CODES |= {f"int{8 << n}": code for n, code in enumerate("bhiq")}
_CODES |= {f"uint{8 << n}": code for n, code in enumerate("BHIQ")}
_LIST = re.compile(r"sequence<(?P<many>.+?)(, \d+)?>|(?P<each>.+)\[(?P<count>\d+)\]")
_HEADER = 4  # bytes that name the encoding


def unpack_unchecked(data: bytes, kind: Any, class_of: Callable[[str], Any]) -> Any:
    """An object with the fields of the message class `kind`. Raises `ValueError` for bad data."""
    try:
        return _Cursor(data, class_of).message(kind)
    except (struct.error, IndexError) as error:
        raise ValueError(error) from None


class _Cursor:
    """Reads CDR, in which each number is aligned to its own size."""

    def __init__(self, data: bytes, class_of: Callable[[str], Any]) -> None:
        self._order, self._class_of = "<" if data[1] & 1 else ">", class_of
        self._data, self._at = data[_HEADER:], 0

    def message(self, kind: Any) -> Any:
        fields = kind.get_fields_and_field_types() or {"_filler": "uint8"}
        return SimpleNamespace(**{name: self._field(text) for name, text in fields.items()})

    def _field(self, text: str) -> Any:
        if listed := _LIST.fullmatch(text):
            inner = listed["many"] or listed["each"]
            count = int(listed["count"] or self._numbers("I", 1)[0])
            if inner in _CODES:
                return self._numbers(_CODES[inner], count)
            return [self._field(inner) for _ in range(count)]
        if text in _CODES:
            return self._numbers(_CODES[text], 1)[0]
        if text.partition("<")[0] == "string":
            letters = self._numbers("B", self._numbers("I", 1)[0])
            return bytes(letters[:-1]).decode(errors="replace")
        return self.message(self._class_of(text))

    def _numbers(self, code: str, count: int) -> tuple[Any, ...]:
        if not count:
            return ()
        size = struct.calcsize(self._order + code)
        start = self._at + -self._at % size
        self._at = start + size * count
        return struct.unpack_from(f"{self._order}{count}{code}", self._data, start)
