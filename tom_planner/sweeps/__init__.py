"""The compiled inner loops. Each has a NumPy twin that runs where this library was not built."""

import ctypes
import sys
from functools import cache
from pathlib import Path


@cache
def library() -> ctypes.CDLL | None:
    """The shared library, or None. It has a plain C interface, so any Python can load it."""
    # With --symlink-install or from a checkout, the built copy may lie elsewhere on the path.
    installed = (Path(entry, "tom_planner", "sweeps") for entry in sys.path)
    for folder in (Path(__file__).parent, *installed):
        for path in sorted(folder.glob("_compiled*.so")):
            return ctypes.CDLL(str(path))
    return None
