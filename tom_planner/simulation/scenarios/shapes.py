"""Walls and furniture, and the map that is drawn from them."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.ndimage import label

from tom_planner.errors import InputError
from tom_planner.maps.map_file import UNKNOWN
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.types import Array

RESOLUTION = 0.05  # m
WALL_THICKNESS = 0.2  # m
LONGEST_SIDE = 200.0  # m

_MARGIN = 2.0  # m of floor around a drawing that has no outer wall
_OCCUPIED = 100

Point = tuple[float, float]


@dataclass(frozen=True)
class Box:
    """A rectangle about its centre. Its length runs along `yaw`."""

    x: float
    y: float
    length: float
    width: float
    yaw: float = 0.0

    def outline(self) -> list[complex]:
        """The corners, anticlockwise."""
        half = complex(self.length, self.width) / 2
        corners = (half, -half.conjugate(), -half, half.conjugate())
        return [complex(self.x, self.y) + corner * cmath.rect(1, self.yaw) for corner in corners]

    def covers(self, points: Array) -> Array:
        """Which complex points lie inside. A thin box is widened so that it misses no cell."""
        local = (points - complex(self.x, self.y)) * cmath.rect(1, -self.yaw)
        length, width = (max(side, 1.5 * RESOLUTION) for side in (self.length, self.width))
        return (np.abs(local.real) <= length / 2) & (np.abs(local.imag) <= width / 2)


@dataclass(frozen=True)
class Disc:
    """A round table, a pillar or a plant."""

    x: float
    y: float
    radius: float

    def outline(self) -> list[complex]:
        """The corners of an octagon around it, anticlockwise."""
        reach = self.radius / math.cos(math.pi / 8)
        return [complex(self.x, self.y) + cmath.rect(reach, k * math.pi / 4) for k in range(8)]

    def covers(self, points: Array) -> Array:
        """Which complex points lie inside."""
        return np.abs(points - complex(self.x, self.y)) <= max(self.radius, 0.75 * RESOLUTION)


Shape = Box | Disc


def wall(corners: Sequence[Point], thickness: float = WALL_THICKNESS) -> tuple[Box, ...]:
    """Boxes along a centre line. Corners are filled, and free ends stop where they are given."""
    points = [complex(*corner) for corner in corners]
    boxes = []
    for index, (start, end) in enumerate(pairwise(points)):
        yaw = cmath.phase(end - start)
        overlap = cmath.rect(thickness / 2, yaw)
        is_closed = points[0] == points[-1]
        start -= overlap * (is_closed or index > 0)
        end += overlap * (is_closed or index < len(points) - 2)
        centre = (start + end) / 2
        boxes.append(Box(centre.real, centre.imag, abs(end - start), thickness, yaw))
    return tuple(boxes)


@lru_cache(maxsize=32)
def draw_map(shapes: tuple[Shape, ...], places: tuple[Point, ...]) -> OccupancyMap:
    """A map of the shapes that holds the places. If walls enclose them, the outside is unknown."""
    visited = np.array([complex(*place) for place in places])
    low, high = _bounds(np.concatenate([visited, *(shape.outline() for shape in shapes)]))
    _check_size(low, high)
    margin = round(_MARGIN / RESOLUTION)
    origin = low - margin
    cells = np.zeros((high + margin - origin)[::-1], np.int8)
    for shape in shapes:
        cells[_cells_of(shape, origin)] = _OCCUPIED

    regions = label(cells == 0)[0]
    outside = regions == regions[0, 0]
    column, row = (np.floor(np.array(places) / RESOLUTION).astype(int) - origin).T
    if not outside[row, column].any():
        cells[outside] = UNKNOWN
        cells, origin = cells[margin:-margin, margin:-margin], low
    return OccupancyMap(cells, RESOLUTION, (*(origin * RESOLUTION), 0.0))


def draw_mask(zones: Sequence[tuple[Shape, int]]) -> OccupancyMap:
    """A mask with each shape's value in its cells, and 0 elsewhere. The lower of two wins."""
    low, high = _bounds(np.concatenate([shape.outline() for shape, _ in zones]))
    _check_size(low, high)
    origin = low - 2
    cells = np.zeros((high + 2 - origin)[::-1], np.int8)
    for shape, value in sorted(zones, key=lambda zone: -zone[1]):
        cells[_cells_of(shape, origin)] = value
    return OccupancyMap(cells, RESOLUTION, (*(origin * RESOLUTION), 0.0))


def edge_points(shapes: Sequence[Shape]) -> Array:
    """Complex points along the shapes' outlines, half a cell apart."""
    edges = [edge for shape in shapes for edge in pairwise([*shape.outline(), shape.outline()[0]])]
    lines = (np.linspace(a, b, math.ceil(2 * abs(b - a) / RESOLUTION), False) for a, b in edges)
    return np.concatenate([np.empty(0, complex), *lines])


def _cells_of(shape: Shape, origin: Array) -> tuple[Array, Array]:
    """The rows and columns that a shape covers, counted from the origin's cell."""
    first, last = _bounds(np.array(shape.outline()))
    columns, rows = (np.arange(first[axis] - 1, last[axis] + 1) for axis in (0, 1))
    row, column = shape.covers((columns + 0.5 + 1j * (rows[:, None] + 0.5)) * RESOLUTION).nonzero()
    return rows[row] - origin[1], columns[column] - origin[0]


def _check_size(low: Array, high: Array) -> None:
    if (high - low).max() * RESOLUTION > LONGEST_SIDE:
        raise InputError(f"the drawing is over {LONGEST_SIDE:.0f} m across; use a map file")


def _bounds(points: Array) -> tuple[Array, Array]:
    """The first (column, row) of the cells that hold complex points, and one past the last."""
    cells = np.round(np.column_stack([points.real, points.imag]) / RESOLUTION, 6)
    return np.floor(cells.min(axis=0)).astype(int), np.ceil(cells.max(axis=0)).astype(int)
