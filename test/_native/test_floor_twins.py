"""march.cpp against its NumPy twins."""

import numpy as np
import pytest
from maps.floor_plans import finished, plan

from tom_planner import _native
from tom_planner._native import march


@pytest.fixture
def both(monkeypatch):
    """Gives the results of a function with the compiled loops, and without."""
    if _native.library() is None:
        pytest.skip("the compiled loops are not built")

    def both(function):
        compiled = function()
        with monkeypatch.context() as patch:
            patch.setattr(march, "_compiled", lambda: None)
            return compiled, function()

    return both


@pytest.mark.parametrize("seed", range(3))
def test_marches_settle_the_same_nodes_and_lead_down_alike(both, seed):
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


def test_the_way_is_the_same_without_a_compiler(both):
    room = plan(4, 3, (2, 0, 2.1, 2))
    routes = both(lambda: finished(room, (1, 1), (3, 1)).route(1, 1, 0.1))
    np.testing.assert_allclose(*routes, atol=0.01)
