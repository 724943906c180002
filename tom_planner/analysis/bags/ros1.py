"""Walk a ROS 1 bag, format 2.0, from its start."""

import struct
from collections.abc import Container, Iterator
from contextlib import suppress
from io import SEEK_END, BytesIO
from pathlib import Path
from typing import BinaryIO

from tom_planner.analysis.bags.records import (
    BAD_CHUNK,
    CUT_OFF,
    LOST_TOPIC,
    Allowance,
    Channel,
    DamageError,
    Record,
    Warn,
    channel,
    read_exactly,
    unpack,
)

MAGIC = b"#ROSBAG V2.0\n"

_MESSAGE, _BAG_HEADER, _CHUNK, _CONNECTION = b"\x02", b"\x03", b"\x05", b"\x07"
_DAMAGE = DamageError, KeyError, struct.error


def scan(
    path: Path, wanted: Container[str], warn: Warn, allowance: Allowance
) -> Iterator[Channel | Record]:
    """Yield channels and messages in the order stored."""
    with path.open("rb") as stream:
        size = stream.seek(0, SEEK_END)
        stream.seek(len(MAGIC))
        try:
            yield from _walk(stream, size, {}, wanted, warn, allowance)
        except _DAMAGE:
            warn(CUT_OFF)


def _walk(
    stream: BinaryIO,
    end: int,
    channels: dict[bytes, Channel],
    wanted: Container[str],
    warn: Warn,
    allowance: Allowance,
    is_index: bool = False,
) -> Iterator[Channel | Record]:
    while stream.tell() < end:
        header = _fields(read_exactly(stream, _length(stream)))
        size, kind = _length(stream), header["op"]
        following = stream.tell() + size
        if is_index and kind != _CONNECTION:
            return
        if kind == _CHUNK:
            if header["compression"] == b"none":
                continue  # its records follow in place
            # A chunk's size is filled in when it is closed: until then it runs to the file's end.
            following = min(following, end) if size else end
            method = _text(header["compression"])
            data, whole = unpack(stream, following - stream.tell(), method, allowance)
            if whole or following == end:
                yield from _walk(BytesIO(data), len(data), channels, wanted, warn, allowance)
            if not whole:
                warn(CUT_OFF if following == end else BAD_CHUNK)
        elif following > end:
            raise DamageError
        elif kind == _MESSAGE and (source := channels.get(header["conn"])):
            seconds, nanoseconds = struct.unpack("<II", header["time"])
            data = read_exactly(stream, size if source.topic in wanted else 0)
            yield Record(seconds * 10**9 + nanoseconds, source, data)
        elif kind == _MESSAGE:
            warn(LOST_TOPIC)
        elif kind == _CONNECTION:
            details = _fields(read_exactly(stream, size))
            names = header["topic"], details["type"], details.get("message_definition", b"")
            topic, type_name, definition = map(_text, names)
            channels[header["conn"]] = channel(topic, type_name, definition, "ros1")
            yield channels[header["conn"]]
        elif kind == _BAG_HEADER and not channels:
            if following <= (index := int.from_bytes(header["index_pos"], "little")) <= end:
                # The index repeats the connections, which saves those declared in a damaged chunk.
                stream.seek(index)
                with suppress(*_DAMAGE):
                    yield from _walk(stream, end, channels, (), warn, allowance, is_index=True)
            else:
                warn(CUT_OFF)
        stream.seek(following)


def _fields(block: bytes) -> dict[str, bytes]:
    stream, fields = BytesIO(block), {}
    while stream.tell() < len(block):
        name, _, value = read_exactly(stream, _length(stream)).partition(b"=")
        fields[_text(name)] = value
    return fields


def _length(stream: BinaryIO) -> int:
    return int.from_bytes(read_exactly(stream, 4), "little")


def _text(raw: bytes) -> str:
    return raw.decode(errors="replace")
