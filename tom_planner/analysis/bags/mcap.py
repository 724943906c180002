"""Walk an MCAP file from its start (https://mcap.dev/spec)."""

import struct
import zlib
from collections.abc import Container, Generator, Iterator
from contextlib import suppress
from io import SEEK_END, BytesIO
from pathlib import Path
from typing import BinaryIO

from tom_planner.analysis.bags.records import (
    BAD_CHUNK,
    CUT_OFF,
    LOST_TOPIC,
    MAX_RECORD_BYTES,
    Allowance,
    Channel,
    DamageError,
    Record,
    Warn,
    channel,
    read_exactly,
    unpack,
)

MAGIC = b"\x89MCAP0\r\n"

_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK = 2, 3, 4, 5, 6
_RECORD_HEAD = struct.Struct("<BQ")  # opcode, length
_MESSAGE_HEAD = struct.Struct("<BQH4xQ8x")  # the same, then channel and log time
_CHUNK_HEAD = struct.Struct("<24xI")  # checksum
_FILE_END = struct.Struct("<9xQ12x8s")  # where the summary starts, magic


def scan(
    path: Path, wanted: Container[str], warn: Warn, allowance: Allowance
) -> Iterator[Channel | Record]:
    """Yield channels and messages in the order stored."""
    with path.open("rb") as stream:
        size = stream.seek(0, SEEK_END)
        walker = _Walker(wanted, warn, allowance)
        # The summary repeats the channels, which saves those declared in a damaged chunk.
        with suppress(DamageError):
            stream.seek(max(size - _FILE_END.size, 0))
            summary, magic = _FILE_END.unpack(read_exactly(stream, _FILE_END.size))
            if magic == MAGIC and 0 < summary < size:
                stream.seek(summary)
                yield from (item for item in walker.walk(stream, size) if isinstance(item, Channel))
        stream.seek(len(MAGIC))
        walker.finished = False
        with suppress(DamageError):
            yield from walker.walk(stream, size)
        if not walker.finished:
            warn(CUT_OFF)


class _Walker:
    def __init__(self, wanted: Container[str], warn: Warn, allowance: Allowance) -> None:
        self.finished = False
        self._wanted, self._warn, self._allowance = wanted, warn, allowance
        self._schemas: dict[int, tuple[str, str]] = {}
        self._channels: dict[int, Channel] = {}

    def walk(self, stream: BinaryIO, end: int, nested: bool = False) -> Iterator[Channel | Record]:
        position = stream.tell()
        while position < end:
            position = yield from self._messages(stream, position, end)
            if position == end:
                return
            opcode, length = _RECORD_HEAD.unpack(read_exactly(stream, _RECORD_HEAD.size))
            position += _RECORD_HEAD.size + length
            if opcode == _CHUNK and not nested:
                yield from self._chunk(stream, min(position, end), cut_off=position > end)
            elif opcode in (0, _MESSAGE) or position > end:  # a power loss can leave zeros
                raise DamageError
            elif opcode == _SCHEMA:
                key, name, _, text = _number(stream, 2), _text(stream), _text(stream), _text(stream)
                self._schemas[key] = name, text
            elif opcode == _CHANNEL:
                key, schema = _number(stream, 2), self._schemas.get(_number(stream, 2), ("", ""))
                self._channels[key] = channel(_text(stream), *schema, _text(stream))
                yield self._channels[key]
            elif opcode == _FOOTER and not nested:
                self.finished = True
                return
            stream.seek(min(position, end))

    def _messages(self, stream: BinaryIO, position: int, end: int) -> Generator[Record, None, int]:
        """The whole messages that come next, which are nearly all records. Returns their end."""
        head_size, channels, wanted = _MESSAGE_HEAD.size, self._channels, self._wanted
        while len(head := stream.read(head_size)) == head_size:
            opcode, length, key, time = _MESSAGE_HEAD.unpack(head)
            size = _RECORD_HEAD.size + length - head_size
            if opcode != _MESSAGE or not 0 <= size <= end - position - head_size:
                break
            position += head_size + size
            source = channels.get(key)
            if source and source.topic in wanted:
                yield Record(time, source, read_exactly(stream, size))
                continue
            stream.seek(position)
            if source:
                yield Record(time, source, b"")
            else:
                self._warn(LOST_TOPIC)
        return stream.seek(position)

    def _chunk(self, stream: BinaryIO, end: int, cut_off: bool) -> Iterator[Channel | Record]:
        (checksum,) = _CHUNK_HEAD.unpack(read_exactly(stream, _CHUNK_HEAD.size))
        method = _text(stream)
        size = _number(stream, 8)
        size = max(min(size, end - stream.tell()), 0)
        try:
            if not method and (not checksum or size > MAX_RECORD_BYTES):
                # Walked in place, so camera images are never read.
                yield from self.walk(stream, stream.tell() + size, nested=True)
                return
            data, whole = (
                unpack(stream, size, method, self._allowance)
                if method
                else (stream.read(size), True)
            )
            if not cut_off and (not whole or (checksum and zlib.crc32(data) != checksum)):
                raise DamageError
            yield from self.walk(BytesIO(data), len(data), nested=True)
        except DamageError:
            if not cut_off:
                self._warn(BAD_CHUNK)


def _number(stream: BinaryIO, size: int) -> int:
    return int.from_bytes(read_exactly(stream, size), "little")


def _text(stream: BinaryIO) -> str:
    return read_exactly(stream, _number(stream, 4)).decode(errors="replace")
