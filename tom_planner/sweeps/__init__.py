"""The compiled inner loops. Each has a NumPy twin that runs where this library was not built."""

import ctypes
import sys
from functools import cache
from pathlib import Path
from typing import Any

from numpy.typing import NDArray


@cache
def library() -> ctypes.CDLL | None:
    """The shared library, or None. It has a plain C interface, so any Python can load it."""
    # With --symlink-install or from a checkout, the built copy may lie elsewhere on the path.
    installed = (Path(entry, "tom_planner", "sweeps") for entry in sys.path)
    for folder in (Path(__file__).parent, *installed):
        for path in sorted(folder.glob("_compiled*.so")):
            return ctypes.CDLL(str(path))
    return None


def addresses(*arrays: NDArray[Any]) -> list[ctypes.c_void_p]:
    """Pointers to C-contiguous arrays, which the caller keeps alive."""
    assert all(array.flags.c_contiguous for array in arrays)
    return [ctypes.c_void_p(array.ctypes.data) for array in arrays]
