"""The controller's kernels against their references, on all that real drives hand them."""

import copy

import numpy as np
import pytest
from driving.closed_loop import Base, travel, walker
from maps.floor_plans import plan

from tom_planner import Planner, PlannerConfig, RobotState, _native

HALL = plan(
    14,
    6,
    (6.9, 0, 7.1, 2.45),
    (6.9, 3.55, 7.1, 6),
    (7, 4.2, 9, 4.4),
    (10, 4.2, 14, 4.4),
    origin=(-7, -3, 0),
)
LONG = "[[0.5, 0.25], [0.5, -0.25], [-0.3, -0.25], [-0.3, 0.25]]"
KERNELS = {"lay_course", "roll_out", "walk", "meet"}


@pytest.mark.parametrize(
    "config",
    [
        {},
        {"motion_model": "omni", "max_lateral_speed": 0.5, "footprint": LONG},
        {"motion_model": "ackermann", "min_turning_radius": 0.6},
    ],
)
def test_they_agree(config, monkeypatch):
    if _native.library() is None:
        pytest.skip("the kernels are not built")
    call, calls, agreed = _native.Kernel.__call__, dict.fromkeys(KERNELS, 0), {}

    def compared(kernel, *arguments):
        name = kernel.__name__.lstrip("_")
        if name not in KERNELS:
            return call(kernel, *arguments)
        calls[name] += 1
        if calls[name] % 7:
            return call(kernel, *arguments)
        copies = copy.deepcopy(arguments)
        assert call(kernel, *arguments) == 0
        kernel.reference(*copies)
        outputs = slice(-3, -1) if name in ("roll_out", "meet") else slice(-1, None)
        for ours, theirs in zip(arguments[outputs], copies[outputs], strict=True):
            close = np.isclose(ours, theirs, rtol=0.01, atol=0.003, equal_nan=True)
            agreed.setdefault(name, []).append(close.mean() if close.size else 1)
        return 0

    monkeypatch.setattr(_native.Kernel, "__call__", compared)
    planner = Planner(HALL, PlannerConfig(**config))
    planner.set_goal(1.5, -1, 0.0)
    people = walker(5.5, 0.2, -1.2), walker(-2, -2.5, 0, 0.9, stops_at=2.3)
    travel(planner, *people, start=RobotState(-3.5, 0, 0), seconds=14, base=Base(0.1, 0.1))
    assert agreed.keys() == KERNELS
    # Rounding may tip a look-up into the next cell, and that motion then goes its own way.
    assert {name: np.mean(shares) for name, shares in agreed.items()} == pytest.approx(
        dict.fromkeys(KERNELS, 1), abs=0.005
    )
