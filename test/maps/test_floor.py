import numpy as np
import pytest
from _native.twins import both
from maps.floor_plans import plan
from scipy.spatial.distance import cdist

from tom_planner.maps import lattice
from tom_planner.maps.floor import MAX_CLEARANCE, Floor


def to_box(points, left, bottom, right, top):
    return np.hypot(*(points - points.clip((left, bottom), (right, top))).T)


@pytest.mark.parametrize("resolution", [0.01, 0.025, 0.05, 0.1, 0.25])
def test_clearance_is_within_a_centimetre_on_a_turned_map(resolution):
    boxes = (1, 1, 1.5, 2), (2, 0.5, 2.5, 1), (2.5, 2, 3, 2.5)
    origin = (5e5, -3e6, 2.0)
    floor = Floor(plan(4, 3, *boxes, resolution=resolution, origin=origin))
    points = np.random.default_rng(0).uniform(0, (4, 3), (20_000, 2))
    to_rim = np.minimum(points, (4, 3) - points).min(axis=1)
    exact = np.min([to_rim, *(to_box(points, *box) for box in boxes)], axis=0)
    error = floor.clearance(lattice.Lattice(*origin, 1).place(points)) - exact
    # The ridge midway between two walls is cut, which errs on the safe side.
    assert error[exact > 0].min() > -0.0155 and error[exact > 0].max() < 0.01
    assert np.quantile(abs(error[exact > 0]), 0.995) < 0.01


def test_clearance_is_minus_the_depth_in_walls_and_off_the_map():
    floor = Floor(plan(6, 6, (2, 2, 4, 4)))
    points = [(2, 3), (2.4, 3), (-0.5, 3)]
    np.testing.assert_allclose(floor.clearance(points), [0, -0.4, -0.5], atol=0.01)
    assert floor.clearance([(1e9, 0), (np.nan, 1)]).max() < -1


@pytest.mark.parametrize(
    ("value", "solid", "wall"), [(-1, True, False), (64, False, False), (65, True, True)]
)
def test_which_cells_are_obstacles(value, solid, wall):
    floor = Floor(plan(3, 3, (1, 1, 2, 2), value=value))
    assert (floor.clearance((1.5, 1.5)) < 0, floor.in_wall((1.5, 1.5))) == (solid, wall)


@pytest.mark.parametrize("map", [None, plan(3, 3)])
@pytest.mark.parametrize("shape", [(), (0,), (3, 4)])
def test_results_have_the_shape_of_the_points(map, shape):
    floor = Floor(map)
    floor.set_obstacles([(1, 1)])
    assert floor.clearance(np.ones((*shape, 2))).shape == shape


@pytest.mark.parametrize("cap", [0.4, MAX_CLEARANCE])
def test_a_scan_adds_to_the_walls_until_it_is_replaced(cap):
    random = np.random.default_rng(0)
    floor = Floor(plan(6, 6, (3, 0, 6, 6)))
    hits, points = random.uniform(2, 4, (720, 2)), random.uniform(0, 3, (1000, 2))
    walls = floor.clearance(points, cap)
    floor.set_obstacles(np.vstack([hits, [(np.nan, 0), (np.inf, 1)]]))
    expected = np.minimum(walls, cdist(points, hits).min(axis=1))
    error = floor.clearance(points, cap) - expected
    assert error.max() < 0.001 and error.min() > -0.018
    assert error[expected > 0.2].min() > -0.013 and np.median(error[expected > 0.2]) > -0.001
    floor.set_obstacles([])
    assert (floor.clearance(points, cap) == walls).all() and walls.max() <= cap + 1e-6


def test_hits_on_mapped_walls_are_no_new_obstacles():
    floor = Floor(plan(6, 6, (3, 0, 3.1, 6)))
    floor.set_obstacles([(3.02, 1), (2.97, 2), (2.5, 3)])
    assert floor.obstacles.tolist() == [[2.5, 3]]


def test_a_full_cache_of_tiles_changes_no_result(monkeypatch):
    room = plan(6, 6, (2, 2, 4, 4))
    points = np.random.default_rng(0).uniform(0, 6, (500, 2))
    expected = Floor(room).clearance(points)
    monkeypatch.setattr("tom_planner.maps.floor._MAX_TILES", 3)
    assert (Floor(room).clearance(points) == expected).all()


@pytest.mark.parametrize("origin", [(0, 0), (5e5, -3e6)])
def test_a_lone_scan_point_never_reads_farther_than_it_is(origin):
    random, floor = np.random.default_rng(0), Floor()
    for hit in origin + random.uniform(-30, 30, (20, 2)):
        floor.set_obstacles([hit, (1e8, 0), hit])
        offsets = random.normal(size=(300, 2)) * np.geomspace(1e-3, 0.4, 300)[:, None]
        error = floor.clearance(hit + offsets) - np.hypot(*offsets.T)
        assert error.max() < 0.006 and error.min() > -0.018


def test_far_places_that_share_a_place_in_the_cache_do_not_mix():
    floor = Floor(plan(40, 3, (1, 1, 2, 2)))
    floor.set_obstacles([(14.3, 1.5)])
    points = [(2.5, 1.5), (14.5, 1.5), (26.5, 1.5)] * 3
    np.testing.assert_allclose(floor.clearance(points), [0.5, 0.2, 1.5] * 3, atol=0.002)


@pytest.mark.parametrize("resolution", [None, 0.01, 0.05, 0.07])
def test_the_reference_gives_the_same_clearance(resolution):
    random = np.random.default_rng(0)
    map = resolution and plan(3, 2, (1, 1, 1.5, 2), resolution=resolution, origin=(1, -1, 0.4))
    hits, points = random.uniform(0, 3, (40, 2)), random.uniform(-1, 4, (2000, 2))
    points[:2] = (np.nan, 0), (-1e30, np.inf)

    def measure():
        floor = Floor(map)
        floor.set_obstacles(hits)
        return floor.clearance(points), floor.wall_clearance(points)

    np.testing.assert_allclose(*both(measure), atol=1e-4)
