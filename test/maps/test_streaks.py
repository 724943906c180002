import numpy as np
import pytest
from _native.twins import both
from maps.floor_plans import plan
from tracking.laser_scenes import ranges_to

from tom_planner.config import PlannerConfig
from tom_planner.maps.floor import Floor
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.maps.streaks import without_streaks
from tom_planner.tracking.perception import Perception


def first_map(half_side, boxes=()):
    """What one scan of 360 beams from the middle makes of a square room."""
    near, far = half_side, half_side + 1
    walls = [
        (-far, near, far, far),
        (-far, -far, far, -near),
        (near, -far, far, far),
        (-far, -far, -near, far),
    ]
    ways = np.exp(1j * np.radians(np.arange(360) + 0.3))
    ends = (ranges_to(0j, ways, [*walls, *boxes]) + 0.01) * ways
    cells = np.full((40 * far, 40 * far), -1, np.int8)
    for points, value in (np.linspace(0, ends, 1000), 0), (ends, 100):
        cells[(20 * (points.imag + far)).astype(int), (20 * (points.real + far)).astype(int)] = (
            value
        )
    return OccupancyMap(cells, 0.05, (-far, -far, 0))


@pytest.mark.parametrize("half_side", [5, 8])
def test_the_floor_between_the_beams_is_free_and_that_behind_the_walls_is_not(half_side):
    map = first_map(half_side)
    points = np.random.default_rng(0).uniform(0.6 - half_side, half_side - 0.6, (5000, 2))
    assert (Floor(map).clearance(points) > 0.3).mean() < 0.7
    mended = without_streaks(map)
    assert Floor(mended).clearance(points).min() > 0.3
    assert (mended.cells[:18] == -1).all() and ((mended.cells == 100) == (map.cells == 100)).all()


def test_the_shadow_of_a_cupboard_stays_unknown():
    floor = Floor(without_streaks(first_map(5, [(2, -0.3, 2.4, 0.3)])))
    assert floor.occupancy([(2.2, 0), (3, 0), (4.5, 0.3)]).tolist() == [-1] * 3


@pytest.mark.parametrize("box", [(2, 0, 2.05, 4), (1, 1, 1.5, 1.5)], ids=["line", "patch"])
def test_a_lone_grey_line_or_patch_stays(box):
    map = plan(4, 4, box, value=-1)
    assert without_streaks(map) is map


@pytest.mark.parametrize("shares", [(0.1, 0.85, 0.05), (0.7, 0.29, 0.01)])
def test_the_reference_frees_the_same_cells(shares):
    cells = np.random.default_rng(0).choice([-1, 20, 100], (61, 83), p=shares)
    compiled, reference = both(lambda: without_streaks(OccupancyMap(cells, 0.1)).cells)
    assert (compiled == reference).all() and (compiled != cells).any()


def test_unknown_specks_are_obstacles_until_a_laser_looks_too():
    map = plan(4, 4, (2, 2, 2.05, 2.05), value=-1)
    perception = Perception(map, PlannerConfig())
    perception.set_map(map)
    assert perception.floor.clearance((2, 2)) <= 0.001
    perception.set_obstacles([(3.9, 0.1)])
    assert perception.floor.clearance((2, 2)) > 1.9
    perception.set_map(map)
    assert perception.floor.clearance((2, 2)) > 1.9
