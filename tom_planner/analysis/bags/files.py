"""Find a bag's files, and scan each by what it holds, whatever it is called."""

import re
import shutil
from collections.abc import Container, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from tom_planner.analysis.bags import mcap, ros1, sqlite
from tom_planner.analysis.bags.records import (
    CUT_OFF,
    ZSTD_MAGIC,
    Allowance,
    Channel,
    DamageError,
    Record,
    Warn,
    decompress,
)
from tom_planner.errors import InputError
from tom_planner.textfiles import read_yaml

_MAGICS = (mcap.MAGIC, sqlite.MAGIC, ros1.MAGIC, ZSTD_MAGIC)
_SPARE_DISK = 1 << 26  # bytes that unpacking leaves free
_METADATA = "metadata.yaml"
_EXTENSION = re.compile(r"\.(mcap|db3|bag)(\.active|\.zstd?)?$", re.IGNORECASE)
# What recorders add to the name of each part of a split bag: a date perhaps, and a number.
_PART = re.compile(r"(_?\d{4}(-\d\d){5})?_\d+$")
# From Lyrical, the number comes first, and each part has its own date.
_NUMBER_FIRST = re.compile(r"(?P<number>\d+)_(?P<bag>.*)_\d{4}_\d\d_\d\d-\d\d_\d\d_\d\d")


def is_bag(path: Path) -> bool:
    """Whether `path` is meant as a bag, not as a table. It may still be unreadable."""
    if path.is_dir() or path.name == _METADATA or _EXTENSION.search(path.name):
        return True
    return path.is_file() and _start(path).startswith(_MAGICS)


def recording_name(path: Path) -> str:
    """What to call a bag or a table: its folder or its file, less a bag's extension."""
    path = path.resolve()
    if path.name == _METADATA:
        return path.parent.name
    return path.name if path.is_dir() else _EXTENSION.sub("", path.name).lstrip(".") or "bag"


def storage_files(path: Path, warn: Warn) -> list[Path]:
    """The files of a bag. A folder's own listing counts, since its metadata is often wrong."""
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    folder = path.parent if path.name == _METADATA else path
    if not folder.is_dir():
        return [path]
    found = {
        file.name: file
        for file in sorted(folder.iterdir(), key=_in_order_of_number)
        if _EXTENSION.search(file.name) and not file.name.startswith(".") and file.is_file()
    }
    # Playing a compressed bag leaves each file unpacked beside itself.
    files = [file for file in found.values() if file.stem not in found]
    if not files:
        raise InputError(f"{folder}: holds no .mcap, .db3 or .bag file")
    stems = {_EXTENSION.sub("", file.name) for file in files}
    listed = _listed_stems(folder / _METADATA, warn)
    for missing in sorted(listed - stems):
        warn(f"{missing} is named in {_METADATA} but is missing")
    if not stems <= listed and not _are_one_bag(stems):
        raise InputError(f"{folder}: holds several bags, such as {files[0].name}; name each one")
    return files


def scan_file(path: Path, wanted: Container[str], warn: Warn) -> Iterator[Channel | Record]:
    """Yield one file's channels and messages in the order stored."""
    if not path.is_file():
        raise InputError("is not an ordinary file")
    allowance = Allowance(path.stat().st_size)
    if not _start(path).startswith(ZSTD_MAGIC):
        yield from _scan_plain(path, wanted, warn, allowance)
        return
    with TemporaryDirectory() as folder:
        plain = Path(folder, "unpacked")
        room = shutil.disk_usage(folder).free - _SPARE_DISK
        with path.open("rb") as source, plain.open("wb") as target:
            try:
                for piece in decompress(source, path.stat().st_size, "zstd", allowance):
                    if target.tell() > max(room, 0):
                        raise InputError(
                            f"unpacks to more than {plain.parents[1]} has room for; set TMPDIR"
                        )
                    target.write(piece)
            except DamageError:
                warn(CUT_OFF)
        yield from _scan_plain(plain, wanted, warn, allowance)


def _scan_plain(
    path: Path, wanted: Container[str], warn: Warn, allowance: Allowance
) -> Iterator[Channel | Record]:
    start = _start(path)
    if start.startswith(mcap.MAGIC):
        return mcap.scan(path, wanted, warn, allowance)
    if start.startswith(ros1.MAGIC):
        return ros1.scan(path, wanted, warn, allowance)
    if start.startswith(sqlite.MAGIC):
        return sqlite.scan(path, wanted, warn)
    raise InputError("is not an MCAP, sqlite3 or ROS 1 bag" if start else "is empty")


def _are_one_bag(stems: set[str]) -> bool:
    parts = list(filter(None, map(_NUMBER_FIRST.fullmatch, stems)))
    if len(parts) == len(stems):
        numbers = {part["number"] for part in parts}
        return len(numbers) == len(parts) and len({part["bag"] for part in parts}) == 1
    return len({_PART.sub("", stem) for stem in stems}) == 1


def _in_order_of_number(file: Path) -> str:
    """Parts are numbered without padding, and their order settles ties in time."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), file.name)


def _start(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(16)


def _listed_stems(metadata: Path, warn: Warn) -> set[str]:
    if not metadata.exists():
        return set()
    try:
        names = read_yaml(metadata)["rosbag2_bagfile_information"]["relative_file_paths"]
        return {_EXTENSION.sub("", Path(name).name) for name in names}
    except (InputError, OSError, KeyError, TypeError):
        warn(f"{_METADATA} cannot be read, and was not used")
        return set()
