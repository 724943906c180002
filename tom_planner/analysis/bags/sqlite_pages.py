"""Salvage messages from the pages of a damaged database (https://sqlite.org/fileformat.html).

SQLite finds rows through a tree whose inner pages may lie in the lost part of the file, and then
it returns none at all. The leaves hold the rows, and can be read without the tree.
"""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from tom_planner.analysis.bags.records import MAX_RECORD_BYTES, DamageError, read_exactly

_TABLE_LEAF = 13
_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8, 8: 0, 9: 0}  # by serial type; 8 is 0, 9 is 1


def is_whole(path: Path) -> bool:
    """Whether the file has every page that its header promises."""
    with path.open("rb") as stream:
        page_size, page_count = _layout(stream)
    return path.stat().st_size >= page_size * page_count


def salvage_messages(path: Path, after_row: int) -> Iterator[tuple[int, int, bytes]]:
    """The topic id, time and data of each whole message after a row id, in the order stored."""
    with path.open("rb") as stream:
        pages = _Pages(stream)
        first_rows = []
        for number in range(2, path.stat().st_size // pages.size + 1):
            if first := next(pages.messages(number), None):
                first_rows.append((first[0], number))
        for _, number in sorted(first_rows):
            for row, key, time, data in pages.messages(number):
                if row > after_row:  # a page that was split may have left a stale twin
                    after_row = row
                    yield key, time, data


def _layout(stream: BinaryIO) -> tuple[int, int]:
    header = stream.read(32)
    page_size = _integer(header, 16, 2)
    return 65536 if page_size == 1 else max(page_size, 512), _integer(header, 28, 4)


class _Pages:
    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self.size, _ = _layout(stream)

    def messages(self, number: int) -> Iterator[tuple[int, int, int, bytes]]:
        page = self._read(number)
        if page[0] != _TABLE_LEAF:
            return
        for cell in range(min(_integer(page, 3, 2), self.size // 2)):
            with suppress(DamageError, IndexError, KeyError):
                length, offset = _varint(page, _integer(page, 8 + 2 * cell, 2))
                row, offset = _varint(page, offset)
                yield row, *_message(self._payload(page, offset, length))

    def _read(self, number: int) -> bytes:
        if number < 2:
            raise DamageError
        self._stream.seek((number - 1) * self.size)
        return read_exactly(self._stream, self.size)

    def _payload(self, page: bytes, offset: int, length: int) -> bytes:
        """A row's bytes: those in its leaf, then those in a chain of overflow pages."""
        most, least = self.size - 35, (self.size - 12) * 32 // 255 - 23
        if length <= most:
            return page[offset : offset + length]
        if length > MAX_RECORD_BYTES:
            raise DamageError
        local = least + (length - least) % (self.size - 4)
        local = local if local <= most else least
        payload = bytearray(page[offset : offset + local])
        following = _integer(page, offset + local, 4)
        while len(payload) < length:
            page = self._read(following)
            following = _integer(page, 0, 4)
            payload += page[4:]
        return bytes(payload[:length])


def _message(payload: bytes) -> tuple[int, int, bytes]:
    """Only a row of `messages` has these column types: null (its id), two integers and a blob."""
    start, offset = _varint(payload, 0)
    kinds = []
    while offset < start:
        kind, offset = _varint(payload, offset)
        kinds.append(kind)
    if len(kinds) != 4 or kinds[0] != 0:
        raise DamageError
    numbers = []
    for kind in kinds[1:3]:
        size = _INTEGER_BYTES[kind]
        raw = payload[offset : offset + size]
        numbers.append(int.from_bytes(raw, "big", signed=True) if size else kind - 8)
        offset += size
    if kinds[3] != 12 + 2 * (len(payload) - offset):
        raise DamageError
    return numbers[0], numbers[1], payload[offset:]


def _integer(data: bytes, offset: int, size: int) -> int:
    return int.from_bytes(data[offset : offset + size], "big")


def _varint(data: bytes, offset: int) -> tuple[int, int]:
    value = 0
    for position in range(offset, offset + 8):
        value = value << 7 | data[position] & 0x7F
        if data[position] < 0x80:
            return value, position + 1
    return value << 8 | data[offset + 8], offset + 9
