"""The belief between runs: two numbers and a version, and nothing about any person."""

import json
import stat
import warnings
from collections import Counter
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from tom_planner.errors import InputError
from tom_planner.reasoning import GammaBelief
from tom_planner.textfiles import read_text, warn_of_unknown_keys, write_atomically

VERSION = 1
MAX_BYTES = 100_000


class _NotDamaged(InputError):
    """The file cannot be used, but is not ours to move."""


def save_belief(path: str | Path, belief: GammaBelief) -> None:
    """Write the file, so that a crash leaves either the old belief or the new."""
    content = {"version": VERSION, "shape": belief.shape, "rate": belief.rate}
    write_atomically(path, json.dumps(content, indent=2) + "\n")


def load_belief(path: str | Path) -> GammaBelief:
    """Read the file, or raise `InputError`."""
    try:
        if not stat.S_ISREG(Path(path).stat().st_mode):
            raise _NotDamaged(f"{path}: not a regular file")
        with Path(path).open("rb") as file:
            if len(file.read(MAX_BYTES + 1)) > MAX_BYTES:
                raise _NotDamaged(f"{path}: too large to be a belief file")
    except OSError as error:
        raise _NotDamaged(f"{path}: cannot be read: {error.strerror}") from None
    text = read_text(path)
    try:
        content = json.loads(text, parse_int=_integer, object_pairs_hook=partial(_mapping, path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    version = content.get("version") if isinstance(content, dict) else None
    if not isinstance(version, int | float) or not version >= VERSION:
        found = "" if version is None else f", not {version!r:.20}"
        raise InputError(f'{path}: not a belief file: it needs "version": {VERSION}{found}')
    if version > VERSION:
        raise _NotDamaged(f"{path}: version {version} needs a newer tom_planner")
    warn_of_unknown_keys(path, content, ("version", "shape", "rate"))
    try:
        return GammaBelief(content.get("shape"), content.get("rate"))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def restore_belief(path: str | Path) -> tuple[GammaBelief | None, str]:
    """The saved belief if there is one, and a warning if a damaged file had to be kept aside.

    A file that cannot be read, or that a newer version wrote, raises `InputError` and stays.
    """
    try:
        Path(path).stat()
        return load_belief(path), ""
    except FileNotFoundError:
        return None, ""
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except _NotDamaged:
        raise
    except InputError as error:
        return None, f"{error}; it is kept as {_keep_aside(Path(path).resolve())}"


def _integer(digits: str) -> float:
    """Infinite, if too large to be a float."""
    return int(digits) if len(digits) < 20 else float(digits)


def _mapping(path: str | Path, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, times in Counter(key for key, _ in pairs).most_common(1):
        if times > 1:
            warnings.warn(
                f"{path}: the key {key[:40]!r} is given twice; the last counts", stacklevel=2
            )
    return dict(pairs)


def _keep_aside(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.damaged-{number}") for number in count(1))
    try:
        return path.rename(next(name for name in names if not name.exists()))
    except OSError as error:
        raise InputError(f"{path}: damaged, and cannot be moved aside: {error.strerror}") from None
