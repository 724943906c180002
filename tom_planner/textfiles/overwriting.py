"""No output replaces an input or another output, by whatever path each is reached."""

import os
import stat
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from tom_planner.errors import InputError

Paths = Iterable[str | Path | None]  # an empty one is an option that was not set

_files_read: ContextVar[set[Hashable] | None] = ContextVar("files_read", default=None)


@contextmanager
def protection() -> Iterator[None]:
    """Within this block, no file that has been read can be written.

    That covers the inputs which no argument names, such as a scenario's map and that map's image.
    """
    token = _files_read.set(set())
    try:
        yield
    finally:
        _files_read.reset(token)


def note_input(path: str | Path) -> None:
    """Put a file under the present `protection`. Text and YAML files are noted when read."""
    if (read := _files_read.get()) is not None and (identity := _identity(path)):
        read.add(identity)


def allow_update(path: str | Path) -> None:
    """Exempt a file that was read in order to be written again, such as a belief."""
    (_files_read.get() or set()).discard(_identity(path))


def check_not_read(path: str | Path) -> None:
    """Raise `InputError` for a file under `protection`."""
    if _identity(path) in (_files_read.get() or ()):
        raise InputError(f"{path} is an input, and is never overwritten")


def check_outputs(outputs: Paths | Mapping[str, str | Path | None], inputs: Paths = ()) -> None:
    """Refuse, before the work, files that would replace an input or each other.

    `outputs` may be keyed by the option that names each. An input may be a bag's folder.
    """
    read = {_identity(path) for path in inputs if path} - {None}
    named = outputs.items() if isinstance(outputs, Mapping) else (("", path) for path in outputs)
    files = [(f"{name} {path}".lstrip(), _real(path)) for name, path in named if path]
    claimed: dict[Hashable, str] = {}
    for label, file in files:
        if (identity := _identity(file)) is None:
            continue
        if identity in read or identity in (_files_read.get() or ()):
            raise InputError(f"{label} is an input, and is never overwritten")
        if _identity(file.parent) in read:
            raise InputError(f"{label} is in a folder that is an input, and is never written to")
        if identity in claimed:
            raise InputError(f"{label} would overwrite another output, {claimed[identity]}")
        claimed[identity] = label
    for label, file in files:
        for other in filter(None, (claimed.get(_identity(folder)) for folder in file.parents)):
            raise InputError(f"{label} needs a folder where another output is a file, {other}")


def check_writable(files: Paths, inputs: Paths = ()) -> None:
    """`check_outputs`, and also refuse a file that could not be made after a long run."""
    paths = [Path(file) for file in files if file]
    for file in paths:
        if file.is_dir():
            raise InputError(f"{file} is a folder, and cannot be written as a file")
        if _identity(file) is None:
            continue
        folder = next(parent for parent in _real(file).parents if parent.exists())
        if not folder.is_dir():
            raise InputError(f"{file} cannot be written: {folder} is a file")
        if not os.access(folder, os.W_OK):
            raise InputError(f"{file} cannot be written: no permission in {folder}")
    check_outputs(paths, inputs)


def _real(path: str | Path) -> Path:
    # pathlib raises for a loop of links, and for a name such as ~draft.
    return Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111


def _identity(path: str | Path) -> Hashable:
    """The same for all links and mounts. None for a pipe or a device, which keeps nothing."""
    for spelling in Path(path), _real(path):  # the second gets through a folder yet to be made
        try:
            found = spelling.stat()
        except OSError:
            continue
        is_stored = stat.S_ISREG(found.st_mode) or stat.S_ISDIR(found.st_mode)
        return (found.st_dev, found.st_ino or _real(path)) if is_stored else None
    return _real(path)
