"""Run a function with the compiled kernels, and with their NumPy references."""

import pytest

from tom_planner import _native


def both(function):
    if _native.library() is None:
        pytest.skip("the kernels are not built")
    compiled = function()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_native, "library", lambda: None)
        return compiled, function()
