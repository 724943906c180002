import logging

import numpy as np
import pytest

from tom_planner import _native
from tom_planner.control.course import _lay_course

ROOM, SETTINGS, TABLE = np.ones(3, "f4"), np.ones(9, "f4"), np.ones((9, 3), "f4")
FROZEN = np.broadcast_to(TABLE, TABLE.shape)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ((ROOM.astype(float), SETTINGS, TABLE), "array of float32"),
        ((ROOM.tolist(), SETTINGS, TABLE), "array of float32"),
        ((ROOM[:2], SETTINGS, TABLE), "shape"),
        ((ROOM, SETTINGS[:8], TABLE), "shape"),
        ((ROOM, SETTINGS, TABLE.ravel()), "shape"),
        ((ROOM, SETTINGS, TABLE[:, ::-1]), "contiguous"),
        ((ROOM, SETTINGS, FROZEN), "writeable"),
        ((ROOM, SETTINGS), "3 arguments"),
    ],
)
def test_a_wrong_array_never_reaches_the_kernel(arguments, complaint):
    with pytest.raises(TypeError, match=complaint):
        _lay_course(*arguments)


def test_a_build_of_other_sources_is_refused_with_one_warning(monkeypatch, caplog):
    if _native.library() is None:
        pytest.skip("the kernels are not built")
    monkeypatch.setattr(_native, "_source_digest", lambda: "edited")
    _native.library.cache_clear()
    try:
        with caplog.at_level(logging.WARNING):
            assert _native.library() is None and _native.library() is None
    finally:
        _native.library.cache_clear()
    (message,) = caplog.messages
    assert "other sources" in message and "slow path" in message
