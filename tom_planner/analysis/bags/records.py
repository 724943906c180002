"""What the three storage formats have in common.

rosbags decodes the messages, but its readers start from the index at a file's end, which a power
loss takes away. Ours walk forward from the start and keep whatever is whole.
"""

import bz2
import sys
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO, NamedTuple

import lz4.frame

from tom_planner.errors import InputError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
CUT_OFF = "is cut off or damaged; the messages that are whole were read"
BAD_CHUNK = "has a damaged chunk; some of its messages are lost"

# No recorder writes a larger message or chunk, so a larger size is damage.
MAX_RECORD_BYTES = 1 << 30

_DECOMPRESSORS: dict[str, Callable[[], Any]] = {
    "zstd": zstd.ZstdDecompressor,
    "lz4": lz4.frame.LZ4FrameDecompressor,
    "bz2": bz2.BZ2Decompressor,
}
_PIECE_BYTES = 1 << 17


class Channel(NamedTuple):
    """One topic as one file declares it."""

    topic: str
    type: str
    definition: str  # empty if the file has none
    encoding: str  # "cdr" or "ros1", or one that we cannot decode


class Record(NamedTuple):
    """One stored message."""

    time: int  # when it was recorded, in nanoseconds
    channel: Channel
    data: bytes  # empty unless its topic was wanted


Warn = Callable[[str], None]


class DamageError(Exception):
    """The bytes at this point are not what the format says."""


def channel(topic: str, type_name: str, definition: str, encoding: str) -> Channel:
    """A channel with its names spelt as in ROS 2 today."""
    if type_name.count("/") == 1:
        type_name = type_name.replace("/", "/msg/")
    return Channel("/" + topic.lstrip("/"), type_name, definition, encoding)


def read_exactly(stream: BinaryIO, size: int) -> bytes:
    """The next `size` bytes, or `DamageError`."""
    data = stream.read(size) if 0 <= size <= MAX_RECORD_BYTES else b""
    if len(data) != size:
        raise DamageError
    return data


def decompress(stream: BinaryIO, size: int, method: str) -> Iterator[bytes]:
    """Decompress the next `size` bytes piece by piece; `DamageError` follows the last good one."""
    if method not in _DECOMPRESSORS:
        raise InputError(f"uses the unknown compression {method!r}")
    decompressor, packed = _DECOMPRESSORS[method](), b""
    while True:
        if decompressor.eof:  # several frames may follow one another
            packed = decompressor.unused_data or b""
            if not packed and not size:
                return
            decompressor = _DECOMPRESSORS[method]()
        if decompressor.needs_input and not packed:
            packed = stream.read(min(size, _PIECE_BYTES))
            size -= len(packed)
            if not packed:
                raise DamageError
        try:
            yield decompressor.decompress(packed, _PIECE_BYTES)
        except (zstd.ZstdError, RuntimeError, OSError) as error:
            raise DamageError from error
        packed = b""


def unpack(stream: BinaryIO, size: int, method: str) -> tuple[bytes, bool]:
    """As much of a compressed chunk as can be had, and whether that is all of it."""
    pieces, total = [], 0
    try:
        for piece in decompress(stream, size, method):
            pieces.append(piece)
            total += len(piece)
            if total > MAX_RECORD_BYTES:
                return b"", False
    except DamageError:
        return b"".join(pieces), False
    return b"".join(pieces), True
