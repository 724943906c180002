import logging

import numpy as np
import pytest
from _native.twins import both

from tom_planner import Person, Planner, PlannerConfig, RobotState, _native
from tom_planner._native.polygon import polygon_distance
from tom_planner._native.polyline import project_on_line

CORNERS, POINTS, OUT = np.array([0, 1, 1j]), np.ones(4, complex), np.ones(4)
FROZEN = np.broadcast_to(OUT, OUT.shape)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ((CORNERS, POINTS, OUT.astype("f4")), "array of float64"),
        ((CORNERS, POINTS, OUT.astype("i8")), "array of float64"),
        ((CORNERS, POINTS, OUT.astype(OUT.dtype.newbyteorder())), "array of float64"),
        ((CORNERS.tolist(), POINTS, OUT), "array of complex128"),
        ((CORNERS, POINTS, OUT.data), "array of float64"),
        ((CORNERS, POINTS[:2], OUT), "shape"),
        ((CORNERS, POINTS, OUT.reshape(4, 1)), "shape"),
        ((CORNERS, POINTS[::-1], OUT), "contiguous"),
        ((CORNERS, POINTS, FROZEN), "writeable"),
        ((CORNERS, POINTS), "3 arguments"),
    ],
)
def test_a_wrong_array_never_reaches_the_kernel(arguments, complaint):
    with pytest.raises(TypeError, match=complaint):
        polygon_distance(*arguments)


def test_a_fixed_size_is_checked():
    with pytest.raises(TypeError, match="shape"):
        as_tuples("c16[4]", "c16[n]", "out f8[n]")(CORNERS, POINTS, OUT)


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


def as_tuples(*declarations):
    """The polygon's kernel, with other forms of its arguments."""
    return _native.Kernel(polygon_distance.reference, declarations)


def test_nested_tuples_reach_the_kernel_as_one_array():
    if _native.library() is None:
        pytest.skip("the kernels are not built")
    distance, out = as_tuples("f8(corners, 2)", "f8(n, 2)", "out f8[n]"), np.zeros(3)
    square = (0j, [2, False], (np.float32(2), 2.0), np.complex64(2j))
    distance(square, [3 + 1j, (1, 1), ((-1.0,), 1)], out)
    assert out == pytest.approx([1, -1, 1])


def test_any_complex_number_reaches_the_kernel_whole():
    line, found = (np.array([0j, 2]), np.array([0.0, 2])), np.empty(2)
    for place in 1 + 3j, np.complex64(1 + 3j), np.complex128(1 + 3j):
        project_on_line(*line, place, (0, 2), (0, 0, 1), found)
        assert found == pytest.approx([3, 1])
    with pytest.raises(TypeError, match="a number"):
        project_on_line(*line, None, (0, 2), (0, 0, 1), found)


@pytest.mark.parametrize("number", [int, np.float32, np.int64, np.array])
def test_a_step_takes_any_kind_of_number(number):
    def commands(of):
        planner = Planner(None, PlannerConfig(command_latency=0.3))
        planner.set_goal(of(9), of(1), of(0))
        robots = [RobotState(of(t), of(0), of(0), of(1)) for t in range(4)]
        people = [[Person("a", of(9 - t), of(0), of(-1), of(0), of(1))] for t in range(4)]
        return [planner.step(of(t), robots[t], people[t], of(t)).angular for t in range(4)]

    for found in both(lambda: commands(number)):
        assert found == pytest.approx(commands(float), abs=0.01)


ENDLESS: list = []
ENDLESS.append(ENDLESS)


@pytest.mark.parametrize(
    ("points", "complaint"),
    [
        ([1j], "shape"),
        ([1j, 1j, 1.0], "shape"),
        ([1j, (1, "2")], "list of numbers"),
        ([1j, (1, None)], "list of numbers"),
        (np.ones((2, 2)), "list of numbers"),
        (ENDLESS, "list of numbers"),
    ],
)
def test_a_wrong_tuple_never_reaches_the_kernel(points, complaint):
    with pytest.raises(TypeError, match=complaint):
        as_tuples("f8(corners, 2)", "f8(n, 2)", "out f8[n]")((0j, 1 + 0j, 1j), points, np.zeros(2))


def test_a_declaration_must_fit_the_c_function():
    if _native.library() is None:
        pytest.skip("the kernels are not built")
    with pytest.raises(TypeError, match="other arguments"):
        as_tuples("c16[corners]", "double", "out f8[n]")(np.zeros(3, complex), 1.0, np.zeros(1))
