"""march.cpp and poses.cpp against their references."""

import numpy as np
import pytest
from _native.twins import both
from maps.floor_plans import plan
from routing.walks import CAR, LONG, OFF_CENTRE, OMNI, to_goal

from tom_planner import RobotState
from tom_planner._native import march


@pytest.mark.parametrize("seed", range(3))
def test_marches_settle_the_same_nodes_and_lead_down_alike(seed):
    random = np.random.default_rng(seed)
    costs = random.integers(32, 90, (40, 50), np.uint8) * (random.random((40, 50)) > 0.1 * seed)
    costs = np.pad(costs, march.BORDER)

    def run():
        values = np.full(costs.shape, np.inf, np.float32)
        values[10, 10] = 0
        wave, work = march.Wave(costs, values, np.array([10 * costs.shape[1] + 10])), []
        while len(wave.front):
            work.append(wave.spread(7, 100))
        row, column = divmod(np.nan_to_num(values, posinf=0).argmax(), costs.shape[1])
        return values, work, march.descend(values, np.array([column, row]), 300)

    (values, work, path), twin = both(run)
    np.testing.assert_array_equal(values, twin[0])
    np.testing.assert_allclose(path, twin[2], atol=1e-9)
    assert work == twin[1] and path[-1].tolist() == [10, 10]


@pytest.mark.parametrize(
    "config", [{}, LONG, OFF_CENTRE | OMNI, CAR], ids=["disc", "long", "omni", "car"]
)
def test_the_route_is_the_same_without_a_compiler(config):
    room, start = plan(7, 3, (3, 0, 3.1, 1.6)), (1, 2.2, 0.1)
    compiled, plain = both(
        lambda: to_goal(room, start, (5.5, 1.3, -0.6), **config).route(RobotState(*start))
    )
    assert len(compiled) > 45
    np.testing.assert_allclose(compiled, plain, atol=0.01)
