"""The compiled kernels, and the checked boundary through which they are called.

A kernel is a C function of this folder and a NumPy reference of the same name, which runs where
the library was not built. It is loaded as a plain library, so one build serves any Python.
"""

import ctypes
import logging
import sys
from collections.abc import Callable
from functools import cache, update_wrapper
from hashlib import sha256
from pathlib import Path
from typing import Any

from tom_planner._native.declarations import Parameter, check, plan_of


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
    """Calls the C function `NAME(const int64_t* sizes, arguments...)`, or else the reference.

    Each argument is declared as one of these. `sizes` holds the named sizes in the order of their
    first mention.

    - `double`, `int`, or `complex`, which the kernel takes as a `Point`.
    - An array such as `f4[steps, 2]`, which must be C-contiguous and of just that type.
      `out f4[…]` must be writeable too.
    - A tuple or list such as `f4(9)` or `f8(rows, 7)`, whose numbers the kernel takes as one array.
      It may be nested, and a complex number counts as two. The reference takes it as it is.
    """

    def __init__(self, reference: Callable[..., Any], declarations: tuple[str, ...]) -> None:
        self.reference, self._name = reference, reference.__name__.lstrip("_")
        self._parameters = [Parameter.of(declared) for declared in declarations]
        self._compiled: Callable[..., float | None] | None = None
        update_wrapper(self, reference)

    def __call__(self, *arguments: Any) -> Any:
        if (loaded := library()) is not None:
            result = (self._compiled or self._bind(loaded))(*arguments)
            if result is not None:
                return result
        check(self._name, self._parameters, arguments)  # says why the call was refused
        return self.reference(*arguments)

    def _bind(self, loaded: ctypes.CDLL) -> Callable[..., float | None]:
        forms = ctypes.c_char_p.in_dll(loaded, f"{self._name}_entry")
        declared = "".join("*" if each.axes else each.form for each in self._parameters)
        if forms.value != declared.encode():
            raise TypeError(f"the C function {self._name} takes other arguments than are declared")
        bind = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.py_object)(("bind_kernel", loaded))
        self._compiled = compiled = bind(plan_of(ctypes.addressof(forms), self._parameters))
        return compiled


def kernel(*declarations: str) -> Callable[[Callable[..., Any]], Kernel]:
    """Make a NumPy reference into a `Kernel`."""
    return lambda reference: Kernel(reference, declarations)
