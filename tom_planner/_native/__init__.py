"""The compiled kernels, and the checked boundary through which they are called.

A kernel is a C function of this folder and a NumPy reference of the same name, which runs where
the library was not built. The library has a plain C interface, so one build serves any Python.
"""

import ctypes
import logging
import re
import sys
from collections.abc import Callable
from functools import cache, update_wrapper
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MOST_REMEMBERED_SHAPES = 256


@cache
def library() -> ctypes.CDLL | None:
    """The shared library that was built from these very sources, or None after one warning."""
    # With --symlink-install or from a checkout, the built copy may lie elsewhere on the path.
    installed = (Path(entry, "tom_planner", "_native") for entry in sys.path)
    cause = "were not built, for want of a C++ compiler"
    for folder in (Path(__file__).parent, *installed):
        for path in sorted(folder.glob("_compiled*.so")):
            try:
                loaded = ctypes.CDLL(str(path))
                loaded.source_digest.restype = ctypes.c_char_p
            except (OSError, AttributeError) as error:
                cause = f"cannot be loaded ({error})"
                continue
            if loaded.source_digest().decode() == _source_digest():
                return loaded
            cause = f"in {path} were built from other sources"
    logging.getLogger("tom_planner").warning(
        "tom_planner's compiled kernels %s, so it takes the slow path on NumPy", cause
    )
    return None


def _source_digest() -> str:
    sources = sorted(file for file in Path(__file__).parent.iterdir() if file.suffix in _SOURCES)
    digests = "".join(sha256(file.read_bytes()).hexdigest() for file in sources)
    return f"sha256_{sha256(digests.encode()).hexdigest()}"


_SOURCES = (".cpp", ".h")


class Kernel:
    """Calls `int64_t NAME(const int64_t* sizes, arguments...)`, or else the reference.

    Each argument is declared as `double`, `int`, or an array such as `f4[steps, 2]`, which must be
    C-contiguous and of just that type. `out f4[…]` must be writeable too. `sizes` holds the named
    sizes in the order of their first mention.
    """

    def __init__(self, reference: Callable[..., Any], declarations: tuple[str, ...]) -> None:
        self.reference, self._name = reference, reference.__name__.lstrip("_")
        self._types = [_SCALARS.get(declared, ctypes.c_void_p) for declared in declarations]
        self._arrays = [
            (index, *_parse(declared))
            for index, declared in enumerate(declarations)
            if declared not in _SCALARS
        ]
        self._sizes: dict[tuple[Any, ...], Any] = {}
        self._function: Any = None
        update_wrapper(self, reference)

    def __call__(self, *arguments: Any) -> Any:
        if len(arguments) != len(self._types):
            raise TypeError(f"{self._name} takes {len(self._types)} arguments")
        passed, shapes = list(arguments), []
        for index, is_written, dtype, _ in self._arrays:
            array = arguments[index]
            if not (type(array) is np.ndarray and array.dtype == dtype):
                raise TypeError(f"argument {index} of {self._name} must be an array of {dtype}")
            flags = array.flags
            if not flags.c_contiguous or (is_written and not flags.writeable):
                needed = "contiguous" + " and writeable" * is_written
                raise TypeError(f"argument {index} of {self._name} must be {needed}")
            shapes.append(array.shape)
            passed[index] = _address(array, flags.writeable)
        key = tuple(shapes)
        sizes = self._sizes.get(key)
        if sizes is None:
            sizes = self._checked_sizes(key)
        if (loaded := library()) is None:
            return self.reference(*arguments)
        if self._function is None:
            function = getattr(loaded, self._name)
            function.argtypes, function.restype = [ctypes.c_void_p, *self._types], ctypes.c_int64
            self._function = function
        return self._function(sizes, *passed)

    def _checked_sizes(self, shapes: tuple[tuple[int, ...], ...]) -> Any:
        named: dict[str, int] = {}
        for (index, _, _, axes), shape in zip(self._arrays, shapes, strict=True):
            wanted = [
                int(axis) if axis.isdigit() else named.setdefault(axis, size)
                for axis, size in zip(axes, shape, strict=False)
            ]
            if len(axes) != len(shape) or tuple(wanted) != shape:
                raise TypeError(
                    f"argument {index} of {self._name} has the shape {shape}, "
                    f"and not [{', '.join(axes)}] with {named}"
                )
        if len(self._sizes) >= _MOST_REMEMBERED_SHAPES:
            self._sizes.clear()
        sizes = self._sizes[shapes] = (ctypes.c_int64 * len(named))(*named.values())
        return sizes


def kernel(*declarations: str) -> Callable[[Callable[..., Any]], Kernel]:
    """Make a NumPy reference into a `Kernel`."""
    return lambda reference: Kernel(reference, declarations)


_SCALARS: dict[str, Any] = {"double": ctypes.c_double, "int": ctypes.c_int64}


def _parse(declared: str) -> tuple[bool, np.dtype, list[str]]:
    match = re.fullmatch(r"(out )?(\w+)\[(.*)\]", declared)
    if match is None:
        raise TypeError(f"{declared!r} declares no kernel argument")
    return bool(match[1]), np.dtype(match[2]), [axis.strip() for axis in match[3].split(",")]


def _address(array: NDArray[Any], is_writeable: bool) -> int:
    if is_writeable and array.size:  # three times as quick as `array.ctypes`
        return ctypes.addressof(ctypes.c_char.from_buffer(array.data))
    return array.ctypes.data
