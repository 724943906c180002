"""grids.cpp against its NumPy references, and both against brute force."""

import numpy as np
import pytest
from _native.twins import both
from scipy.spatial.distance import cdist

from tom_planner._native import grids
from tom_planner.maps.lattice import Lattice, TiledField


@pytest.mark.parametrize("share", [0.003, 0.1, 0.9])
def test_edge_distance_is_exact(share):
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
def test_the_nearest_site_is_exact(count):
    random = np.random.default_rng(count)
    sites, points = random.normal(size=(count, 2)), random.normal(size=(300, 2))
    caps = random.uniform(-0.2, 1, 300)
    away = cdist(points, sites)
    for distances, which in both(lambda: grids.Sites(sites).nearest(points, caps)):
        np.testing.assert_allclose(distances, np.minimum(away.min(axis=1), caps), atol=1e-6)
        assert (which == np.where(away.min(axis=1) < caps, away.argmin(axis=1), -1)).all()


def test_tiles_reproduce_a_slope_and_survive_any_point():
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


def test_cells_are_read_on_a_turned_map_and_unknown_off_it():
    lattice, cells = Lattice(3, -2, 0.7, 0.1), np.arange(12, dtype=np.int8).reshape(3, 4)
    points = lattice.place(np.array([[0.5, 0.5], [3.9, 2.1], [-0.1, 1], [1, 3.1], [np.nan, 0]]))
    for found in both(lambda: grids.cells_at(cells, lattice.frame, points)):
        assert found.tolist() == [0, 11, -1, -1, -1]
