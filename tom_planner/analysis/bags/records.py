"""What the three storage formats have in common.

rosbags decodes the messages, but its readers start from the index at a file's end, which a power
loss takes away. Ours walk forward from the start and keep whatever is whole.
"""

import bz2
import sys
from collections.abc import Callable, Iterator
from io import BytesIO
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
LOST_TOPIC = "has messages whose topic is lost"

# No recorder writes a larger message or chunk, so a larger size is damage.
MAX_RECORD_BYTES = 1 << 30

_DECOMPRESSORS: dict[str, Callable[[], Any]] = {
    "zstd": zstd.ZstdDecompressor,
    "lz4": lz4.frame.LZ4FrameDecompressor,
    "bz2": bz2.BZ2Decompressor,
}
_PIECE_BYTES = 1 << 17
# Past `MAX_RECORD_BYTES` in all. Recordings shrink some tens of times, and zeros 32,768 times.
_MOST_EXPANSION = 1000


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


class Allowance:
    """How much more may be unpacked from a file, so that the work is bounded by its size."""

    def __init__(self, stored: int = 0) -> None:
        self._limit = self._left = max(MAX_RECORD_BYTES, _MOST_EXPANSION * stored)

    def add(self, stored: int) -> None:
        """Allow for that many more compressed bytes."""
        self._left += _MOST_EXPANSION * stored
        self._limit += _MOST_EXPANSION * stored

    def spend(self, size: int) -> None:
        """Count unpacked bytes, and raise `InputError` past the limit."""
        self._left -= size
        if self._left < 0:
            raise InputError(
                f"unpacks to over {self._limit / 2**30:.1f} GiB and {_MOST_EXPANSION:,} times its "
                "size, which is the limit; if it is sound, decompress it first"
            )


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


def decompress(stream: BinaryIO, size: int, method: str, allowance: Allowance) -> Iterator[bytes]:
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
            piece = decompressor.decompress(packed, _PIECE_BYTES)
        except (zstd.ZstdError, RuntimeError, OSError) as error:
            raise DamageError from error
        allowance.spend(len(piece))
        yield piece
        packed = b""


def unpack(stream: BinaryIO, size: int, method: str, allowance: Allowance) -> tuple[bytes, bool]:
    """As much of a compressed chunk as can be had, and whether that is all of it."""
    plain = BytesIO()
    try:
        for piece in decompress(stream, size, method, allowance):
            plain.write(piece)
            if plain.tell() > MAX_RECORD_BYTES:
                return b"", False
    except DamageError:
        return plain.getvalue(), False
    return plain.getvalue(), True
