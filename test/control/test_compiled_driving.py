"""The compiled loops give what their NumPy twins give, on the calls of a real drive."""

from dataclasses import astuple, is_dataclass

import numpy as np
import pytest
from driving.closed_loop import travel, walker
from maps.floor_plans import plan

from tom_planner import Planner, RobotState, _native
from tom_planner.control import optimizer as driver
from tom_planner.control import qmdp
from tom_planner.control.lanes import Lane


@pytest.mark.skipif(_native.library() is None, reason="the C++ module was not built")
@pytest.mark.parametrize(
    ("owner", "name"),
    [(driver, "roll_out"), (qmdp, "closeness_cost"), (qmdp, "give_way"), (Lane, "read")],
)
def test_twins_agree(owner, name, monkeypatch):
    function, agreed = getattr(owner, name), []

    def both(*arguments):
        compiled = function(*arguments)
        with monkeypatch.context() as patch:
            patch.setattr(_native, "library", lambda: None)
            plain = function(*arguments)
        pairs = (
            zip(astuple(compiled), astuple(plain), strict=True)
            if is_dataclass(compiled)
            else [(compiled, plain)]
        )
        # Rounding can tip a rollout that faces exactly away from the goal to the other side.
        agreed.extend(np.isclose(a, b, rtol=1e-3, atol=1e-3).mean() for a, b in pairs)
        return compiled

    monkeypatch.setattr(owner, name, both)
    planner = Planner(plan(14, 5, (6, 0, 6.2, 2.1)))
    planner.set_goal(10, 1.5)
    travel(planner, walker(12.5, 2.7, -1.1), start=RobotState(2, 2.5, 0.3, 0.8), seconds=4)
    assert len(agreed) > 5 and min(agreed) > 0.99
