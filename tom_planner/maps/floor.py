"""How far any point is from the walls of the map and from what the scanner sees."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tom_planner._native import clearance as field
from tom_planner._native.clearance import MAX_CLEARANCE
from tom_planner._native.grids import WALL_OCCUPANCY, Sites, cells_at, is_solid, window
from tom_planner.maps.lattice import Lattice
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.types import Array

__all__ = ["MAX_CLEARANCE", "WALL_OCCUPANCY", "Floor", "cells_around", "is_solid"]

# Interpolation cuts the ridge midway between two obstacles by up to half of this.
_MAX_SPACING = 0.031
_OPEN_SPACING = 0.025  # of the nodes where there is no map
_OPEN_ORIGINS = 64.0  # m between the places from which those nodes may be counted
_MAX_TILES = 1024  # of walls, kept for one map: 15 MB
_FARTHEST = 1e9  # m
# A hit with a wall at one of these offsets is that wall, seen with some error.
_SAME_WALL = 0.05 * np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]])
_NO_POINTS = np.empty((0, 2))


class Floor:
    """A map, or an open floor, and the latest scan. Making one costs next to nothing."""

    def __init__(self, map: OccupancyMap | None = None) -> None:
        self.map = map
        self.hits = Sites(_NO_POINTS)  # the whole scan
        # The map as kernels take it: its cells, of which an open floor has none, and their frame.
        self.grid: tuple[Array, Array] = (
            (np.empty((0, 0), np.int8), Lattice(0, 0, 0, 1).frame)
            if map is None
            else (map.cells, Lattice(*map.origin, map.resolution).frame)
        )
        self._obstacles: Array | None = _NO_POINTS
        self._walls = _wall_tiles(map)
        self._sites = np.empty((2, 0), np.float32)
        self._blocks = _no_blocks()

    @property
    def obstacles(self) -> Array:
        """The scan points that the map does not explain."""
        if self._obstacles is None:
            hits = self.hits.points
            is_wall = self.in_wall(hits + _SAME_WALL[:, None]).any(axis=0)
            self._obstacles = hits.compress(~is_wall, axis=0)
        return self._obstacles

    @property
    def is_empty(self) -> bool:
        """Whether there is neither a map nor a scan point."""
        return self.map is None and not self._sites.size

    def set_obstacles(self, points: ArrayLike) -> None:
        """Replace the scan points[N, 2]."""
        hits = finite_points(points)
        self.hits, self._obstacles = Sites(hits), hits if self.map is None else None
        layout = self._walls[0]
        if self.map is None and len(hits):
            # Nodes are counted in single precision, so from somewhere near.
            for axis, some in enumerate(hits[:: len(hits) // 8 + 1].T.tolist()):
                layout[axis] = round(sorted(some)[len(some) // 2] / _OPEN_ORIGINS) * _OPEN_ORIGINS
        if len(hits) or self._sites.size:
            room = np.empty((2, len(hits)), np.float32)
            count = field.place_sites(hits, *self.grid, layout, room)  # not those behind a wall
            self._sites = room.reshape(-1)[: 2 * count].reshape(2, count)
            self._blocks[0].fill(field.NO_BLOCK)

    def clearance(self, points: ArrayLike, cap: float = MAX_CLEARANCE) -> Array:
        """Metres from points[..., 2] to the nearest edge of an obstacle, up to `cap`.

        Unknown cells and all that is off the map are obstacles. Inside one, the value is minus
        the depth, so that it rises on the way out.
        """
        return self._clearance(self._sites, self._blocks, points, cap)

    def clearance_at(self, point: complex) -> float:
        return MAX_CLEARANCE if self.is_empty else self.clearance((point.real, point.imag)).item()

    def wall_clearance(self, points: ArrayLike) -> Array:
        """The clearance by the map alone."""
        return self._clearance(self._sites[:, :0], self._wall_blocks, points, MAX_CLEARANCE)

    def outline_clearance(
        self,
        corners: Array,
        probes: Array,
        reach: float,
        points: Array,
        headings: Array,
        cap: float,
    ) -> Array:
        """The clearance of a polygon at complex poses; see `_native.clearance`."""
        if np.shape(headings) != (shape := np.shape(points)):
            headings = np.broadcast_to(headings, shape)
        gaps = np.empty(shape, np.float32)
        if self.is_empty:
            gaps.fill(cap)
        else:
            points = np.ascontiguousarray(points, complex).ravel()
            poses = points, np.ascontiguousarray(headings, np.complex64).ravel()
            arrays = *self._walls, self._sites, *self._blocks, corners, probes, *poses
            field.outline_clearance(*arrays, reach, cap, gaps.reshape(-1))
        return gaps

    def in_wall(self, points: ArrayLike) -> Array:
        """Which of points[..., 2] lie in occupied cells. Unknown space may well hold a person."""
        return self.occupancy(points) >= WALL_OCCUPANCY

    def occupancy(self, points: ArrayLike) -> Array:
        """The map's cells at points[..., 2]: unknown off the map, and free with no map."""
        return cells_at(*self.grid, np.asarray(points))

    @cached_property
    def _wall_blocks(self) -> tuple[Array, Array]:
        return _no_blocks()

    def _clearance(
        self, sites: Array, blocks: tuple[Array, Array], points: ArrayLike, cap: float
    ) -> Array:
        if self.map is None and not sites.size:
            out: Array = np.empty(np.shape(points)[:-1], np.float32)
            out.fill(min(cap, MAX_CLEARANCE))
            return out
        points = np.ascontiguousarray(points, float)
        out = np.empty(points.size // 2, np.float32)
        field.point_clearance(*self._walls, sites, *blocks, points.reshape(-1, 2), cap, out)
        return out.reshape(points.shape[:-1])


def finite_points(points: ArrayLike) -> Array:
    """A copy of points[N, 2], without those that can be no place."""
    points = np.array(points, float, order="C").reshape(-1, 2)
    if np.abs(points).max(initial=0) < _FARTHEST:
        return points
    return points[(np.abs(points) < _FARTHEST).all(axis=1)]


def cells_around(
    map: OccupancyMap, xs: Array, ys: Array, reach: float
) -> tuple[Array, Array, Array]:
    """The part of the map within `reach` of the rising xs and ys, and those within that part.

    Everything is measured in cells, along the map's own axes.
    """
    return window(map.cells, xs, ys, reach)


def _wall_tiles(map: OccupancyMap | None) -> tuple[Array, Array, Array, Array]:
    """The layout, the cells, and an empty cache of tiles. The last row of slots counts its use."""
    if map is None:
        cells, resolution, origin = np.empty((0, 0), np.int8), _OPEN_SPACING, (0.0, 0.0, 0.0)
    else:
        cells, resolution, origin = map.cells, map.resolution, map.origin
    # Nodes lie on the edges of cells, so that the field is 0 just there.
    if resolution > _MAX_SPACING:
        step = 1 / math.ceil(resolution / _MAX_SPACING)
    else:
        step = math.floor(_MAX_SPACING / resolution)
    spacing = step * resolution
    layout = np.array([*Lattice(*origin, spacing).frame, spacing, resolution, step])
    rows, columns = (math.ceil(side / step / field.TILE) + 2 * field.RIM for side in cells.shape)
    slots = np.zeros((rows + 1 if cells.size else 1, columns), np.int16)
    tiles = np.empty((min(slots.size, _MAX_TILES), field.TILE + 1, field.TILE + 1), np.float32)
    return layout, cells, slots, tiles


def _no_blocks() -> tuple[Array, Array]:
    tags = np.full(field.BLOCKS, field.NO_BLOCK, np.int32)
    return tags, np.empty((field.BLOCKS, field.BLOCK + 1, field.BLOCK + 1), np.float32)
