import math

import numpy as np
import pytest

from tom_planner.analysis.report.map_picture import FREE, UNKNOWN, WALL, picture_of
from tom_planner.maps.occupancy import OccupancyMap


def test_cells_become_three_kinds():
    map = OccupancyMap(np.array([[0, -1, 100]], np.int8), 0.05, (1.0, 2.0, 0.0))
    assert np.array(picture_of(map, np.zeros((1, 2))).image).tolist() == [[FREE, UNKNOWN, WALL]]


def test_a_wall_one_cell_thick_survives_shrinking():
    cells = np.zeros((9, 6000), np.int8)
    cells[:, 3001] = 100
    picture = picture_of(OccupancyMap(cells, 0.05, (0, 0, 0)), np.array([[0, 0], [300, 0]]))
    assert picture.image.size == (2000, 3)
    assert np.argwhere(np.array(picture.image)[0] == WALL).tolist() == [[1000]]


def test_a_large_turned_map_is_cut_to_the_run_and_stays_in_place():
    cells = np.zeros((10, 6000), np.int8)
    cells[:, 3000] = 100
    picture = picture_of(OccupancyMap(cells, 0.05, (0, 0, math.pi / 2)), np.array([[0, 160.0]]))
    assert picture.resolution == 0.05
    column = np.array(picture.image)[0].argmax()
    assert picture.origin[1] + 0.05 * column == pytest.approx(150)
