"""How far any point is from the walls of the map and from what the scanner sees."""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from tom_planner._native.grids import TILE, Sites, edge_distance
from tom_planner.maps.lattice import Lattice, TiledField, crop
from tom_planner.maps.map_file import UNKNOWN
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.types import Array

MAX_CLEARANCE = 2.0
WALL_OCCUPANCY = 65  # Nav2's usual occupied_thresh, for maps that hold probabilities

# Interpolation cuts the ridge midway between two walls by up to half of this.
_MAX_SPACING = 0.031
# A hit with a wall at one of these offsets is that wall, seen with some error.
_SAME_WALL = 0.05 * np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]])


class Floor:
    """A map, or an open floor, and the latest scan. Making one costs next to nothing."""

    def __init__(self, map: OccupancyMap | None = None) -> None:
        self.map = map
        self.hits = Sites(np.empty((0, 2)))  # the whole scan
        self.obstacles = self.hits.points  # the scan points that the map does not explain
        self._off_walls = self.hits  # the others cannot be nearer than their wall
        self._walls = None if map is None else _clearance_field(map)

    def set_obstacles(self, points: ArrayLike) -> None:
        """Replace the scan points[N, 2]."""
        hits = np.asarray(points, dtype=float).reshape(-1, 2)
        hits = hits[np.isfinite(hits).all(axis=1)]
        self.hits = Sites(hits)
        walled = self.in_wall(hits + _SAME_WALL[:, None])
        self._off_walls = Sites(hits[~walled[0]]) if walled[0].any() else self.hits
        self.obstacles = hits[~walled.any(axis=0)]

    def clearance(self, points: ArrayLike, cap: float = MAX_CLEARANCE) -> Array:
        """Metres from points[..., 2] to the nearest edge of an obstacle, up to `cap`.

        Unknown cells and all that is off the map are obstacles. Inside one, the value is minus
        the depth, so that it rises on the way out. A lower cap makes a scan cheaper.
        """
        points = np.ascontiguousarray(points, float)
        clearance = np.minimum(self.wall_clearance(points), np.float32(cap))
        scan = self._off_walls
        return scan.distance(points, clearance) if len(scan.points) else clearance

    def wall_clearance(self, points: ArrayLike) -> Array:
        """The clearance by the map alone."""
        if self._walls is None:
            return np.full(np.shape(points)[:-1], MAX_CLEARANCE, np.float32)
        return self._walls.values(points)

    def in_wall(self, points: ArrayLike) -> Array:
        """Which of points[..., 2] lie in occupied cells. Unknown space may well hold a person."""
        return self.occupancy(points) >= WALL_OCCUPANCY

    def occupancy(self, points: ArrayLike) -> Array:
        """The map's cells at points[..., 2]: unknown off the map, and free with no map."""
        points = np.asarray(points)
        if self.map is None:
            return np.zeros(points.shape[:-1], np.int8)
        nodes = Lattice(*self.map.origin, self.map.resolution).locate(points)
        on_map = np.asarray(((nodes >= 0) & (nodes < self.map.cells.shape[::-1])).all(axis=-1))
        cell = np.where(on_map[..., None], nodes, 0).astype(np.intp)
        return np.where(on_map, self.map.cells[cell[..., 1], cell[..., 0]], UNKNOWN)


def cells_around(
    map: OccupancyMap, xs: Array, ys: Array, reach: float
) -> tuple[Array, Array, Array]:
    """The part of the map within `reach` of the rising xs and ys, and those within that part.

    Everything is measured in cells, along the map's own axes.
    """
    margin = math.ceil(reach) + 2
    column, row = math.floor(xs[0]) - margin, math.floor(ys[0]) - margin
    columns, rows = math.ceil(xs[-1]) + margin - column, math.ceil(ys[-1]) + margin - row
    return crop(map.cells, row, column, rows, columns, UNKNOWN), xs - column, ys - row


def is_solid(cells: Array) -> Array:
    """Which cells cannot be driven on: walls, and the unknown."""
    return cells.view(np.uint8) >= WALL_OCCUPANCY  # unknown reads as 255


def _clearance_field(map: OccupancyMap) -> TiledField:
    # Nodes lie on the edges of cells, so that the field is 0 just there.
    if map.resolution > _MAX_SPACING:
        step = 1 / math.ceil(map.resolution / _MAX_SPACING)
    else:
        step = math.floor(_MAX_SPACING / map.resolution)
    lattice = Lattice(*map.origin, step * map.resolution).starting_at(-TILE, -TILE)
    rows, columns = (math.ceil(cells / step) + 2 * TILE for cells in map.cells.shape)
    return TiledField(lattice, (rows, columns), partial(_clearance_tile, map, step))


def _clearance_tile(map: OccupancyMap, step: float, row: int, column: int) -> Array:
    nodes = np.arange(-TILE, 1)
    cap = MAX_CLEARANCE / map.resolution
    cells, xs, ys = cells_around(map, (nodes + column) * step, (nodes + row) * step, cap)
    solid = is_solid(cells)
    return (edge_distance(solid, xs, ys, cap) - edge_distance(~solid, xs, ys, cap)) * map.resolution
