"""Find a bag's files, and scan each by what it holds, whatever it is called."""

import re
from collections.abc import Container, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from tom_planner.analysis.bags import mcap, ros1, sqlite
from tom_planner.analysis.bags.records import (
    CUT_OFF,
    ZSTD_MAGIC,
    Channel,
    DamageError,
    Record,
    Warn,
    decompress,
)
from tom_planner.errors import InputError
from tom_planner.textfiles import read_yaml

_SCANNERS = {mcap.MAGIC: mcap.scan, sqlite.MAGIC: sqlite.scan, ros1.MAGIC: ros1.scan}
_METADATA = "metadata.yaml"
_EXTENSION = re.compile(r"\.(mcap|db3|bag)(\.active|\.zstd?)?$", re.IGNORECASE)
# What recorders add to the name of each part of a split bag: a date perhaps, and a number.
_PART = re.compile(r"(_?\d{4}(-\d\d){5})?_\d+$")


def is_bag(path: Path) -> bool:
    """Whether `path` is meant as a bag, not as a table. It may still be unreadable."""
    if path.is_dir() or path.name == _METADATA or _EXTENSION.search(path.name):
        return True
    return path.is_file() and _start(path).startswith((*_SCANNERS, ZSTD_MAGIC))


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
        for file in sorted(folder.iterdir())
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
    if not stems <= listed and len({_PART.sub("", stem) for stem in stems}) > 1:
        raise InputError(f"{folder}: holds several bags, such as {files[0].name}; name each one")
    return files


def scan_file(path: Path, wanted: Container[str], warn: Warn) -> Iterator[Channel | Record]:
    """Yield one file's channels and messages in the order stored."""
    if not path.is_file():
        raise InputError("is not an ordinary file")
    if not _start(path).startswith(ZSTD_MAGIC):
        yield from _scan_plain(path, wanted, warn)
        return
    with TemporaryDirectory() as folder:
        plain = Path(folder, "unpacked")
        with path.open("rb") as source, plain.open("wb") as target:
            try:
                target.writelines(decompress(source, path.stat().st_size, "zstd"))
            except DamageError:
                warn(CUT_OFF)
        yield from _scan_plain(plain, wanted, warn)


def _scan_plain(path: Path, wanted: Container[str], warn: Warn) -> Iterator[Channel | Record]:
    start = _start(path)
    for magic, scan in _SCANNERS.items():
        if start.startswith(magic):
            return scan(path, wanted, warn)
    raise InputError("is not an MCAP, sqlite3 or ROS 1 bag" if start else "is empty")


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
