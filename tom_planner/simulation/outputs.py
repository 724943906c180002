"""Refuse, before a long run, results that could not be written after it."""

import os
from collections.abc import Iterable
from pathlib import Path

from tom_planner.errors import InputError


def check_writable(files: Iterable[Path], inputs: Iterable[Path] = ()) -> None:
    """Raise `InputError` for a file that cannot be made, or that is one of the inputs."""
    read = {path.resolve() for path in inputs}
    for file in files:
        if file.is_dir():
            raise InputError(f"{file} is a folder, and cannot be written as a file")
        if file.resolve() in read:
            raise InputError(f"{file} is an input, and is never overwritten")
        folder = next(parent for parent in file.absolute().parents if parent.exists())
        if not folder.is_dir():
            raise InputError(f"{file} cannot be written: {folder} is a file")
        if not os.access(folder, os.W_OK):
            raise InputError(f"{file} cannot be written: no permission in {folder}")
