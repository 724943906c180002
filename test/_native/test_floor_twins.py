"""grids.cpp and march.cpp against their NumPy twins, and both against brute force."""

import numpy as np
import pytest
from maps.floor_plans import finished, plan
from scipy.spatial.distance import cdist

from tom_planner import _native
from tom_planner._native import grids, march
from tom_planner.maps.lattice import Lattice, TiledField


@pytest.fixture
def both(monkeypatch):
    """Gives the results of a function with the compiled loops, and without."""
    if _native.library() is None:
        pytest.skip("the compiled loops are not built")

    def both(function):
        compiled = function()
        with monkeypatch.context() as patch:
            for module in (grids, march):
                patch.setattr(module, "_compiled", lambda: None)
            return compiled, function()

    return both


@pytest.mark.parametrize("share", [0.003, 0.1, 0.9])
def test_edge_distance_is_exact(both, share):
    random = np.random.default_rng(0)
    solid = random.random((50, 50)) < share
    xs, ys = random.uniform(14, 36, 13), random.uniform(14, 36, 11)
    rows, columns = np.nonzero(solid)
    across = np.maximum(abs(xs[:, None] - columns - 0.5) - 0.5, 0)
    up = np.maximum(abs(ys[:, None] - rows - 0.5) - 0.5, 0)
    exact = np.hypot(across, up[:, None]).min(axis=-1).clip(max=11.5)
    for result in both(lambda: grids.edge_distance(solid, xs, ys, 11.5)):
        np.testing.assert_allclose(result, exact, atol=1e-5)


@pytest.mark.parametrize("count", [1, 8, 65, 720])
def test_the_nearest_site_is_exact(both, count):
    random = np.random.default_rng(count)
    sites, points = random.normal(size=(count, 2)), random.normal(size=(300, 2))
    caps = random.uniform(-0.2, 1, 300)
    away = cdist(points, sites)
    for distances, which in both(lambda: grids.Sites(sites).nearest(points, caps)):
        np.testing.assert_allclose(distances, np.minimum(away.min(axis=1), caps), atol=1e-6)
        assert (which == np.where(away.min(axis=1) < caps, away.argmin(axis=1), -1)).all()


def test_tiles_reproduce_a_slope_and_survive_any_point(both):
    lattice = Lattice(3, -2, 0.7, 0.1)
    points = lattice.place(np.random.default_rng(0).uniform(2, 190, (500, 2)))
    wild = np.array([[np.nan, 0], [np.inf, -np.inf], [1e100, 0], [-50, 4]])

    def sample():
        up, across = np.mgrid[: grids.TILE + 1, : grids.TILE + 1]
        field = TiledField(lattice, (200, 200), lambda r, c: across + c + 2.0 * (up + r), rise=3)
        return field.downhill(points), field.values(points), field.values(wild)

    compiled, twin = both(sample)
    for angles, values, outside in (compiled, twin):
        np.testing.assert_allclose(values, lattice.locate(points) @ [1, 2], rtol=1e-5)
        np.testing.assert_allclose(angles, np.arctan2(-2, -1) + 0.7, atol=1e-3)
        assert np.isfinite(outside).all()
    np.testing.assert_allclose(compiled[2], twin[2], rtol=1e-5)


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
