"""What it costs a disc to cross each node of a lattice, worked out a tile at a time."""

import math
from dataclasses import dataclass

import numpy as np

from tom_planner._native.grids import TILE, Sites, edge_distance
from tom_planner._native.march import BORDER, UNIT_COST
from tom_planner.maps.floor import WALL_OCCUPANCY, Floor, cells_around, is_solid
from tom_planner.maps.lattice import Lattice
from tom_planner.types import Array

SPACING = 0.05  # a gap with this much to spare always holds a chain of nodes
MAX_NODES = 4_200_000  # 21 MB with their values; a larger area gets a wider spacing
PATH_SPACING = 0.1  # of the points of a path to follow

# A metre costs 1, and more where the disc has less room to spare than each of these.
_ROOMY, _ROOMY_COST = 0.5, 0.4
_TIGHT, _TIGHT_COST = 0.08, 2.0
_UNKNOWN_COST = 7.0
_OFF_PATH_COST = 1.0  # for each metre from the path
_OTHER_LEG = 1.5  # m along the path between neighbouring nodes, beyond which they are fenced apart
_TILE_WORK = 2500  # in settled nodes
_CELLS_PER_WORK = 25


@dataclass(frozen=True)
class Clutter:
    """What is in the way besides the map: scan points, and discs of one radius."""

    points: Sites
    discs: Sites
    disc_radius: float

    def __bool__(self) -> bool:
        return bool(len(self.points.points) or len(self.discs.points))

    def clearance(self, places: Array, cap: Array | float) -> Array:
        """From places[..., 2] to the nearest edge, or `cap` where that is less."""
        to_discs = self.discs.distance(places, cap + self.disc_radius) - self.disc_radius
        return self.points.distance(places, to_discs)


NO_CLUTTER = Clutter(Sites(np.empty((0, 2))), Sites(np.empty((0, 2))), 0.0)


@dataclass(frozen=True)
class Rules:
    """Where one search may go."""

    floor: Floor
    radius: float
    clutter: Clutter
    through_unknown: bool = False  # at a high cost, for a robot that stands in it
    path: Sites | None = None  # to be followed, within `leeway` metres
    leeway: float = 0.0


class Terrain:
    """The costs of the nodes within `margin` metres of the box around some points."""

    def __init__(self, rules: Rules, around: Array, margin: float) -> None:
        self.rules = rules
        map = rules.floor.map
        frame = Lattice(*(map.origin if map else (0.0, 0.0, 0.0)), 1.0)
        places = frame.locate(around)
        low, high = places.min(axis=0) - margin, places.max(axis=0) + margin
        self.holds_map = False
        if map is not None:
            size = np.array(map.cells.shape[::-1]) * map.resolution
            self.holds_map = bool((low <= 0).all() and (high >= size).all())
            low = np.maximum(low, np.minimum(places.min(axis=0), 0))
            high = np.minimum(high, np.maximum(places.max(axis=0), size))
        fine = min(SPACING, rules.radius)
        spacing = max(fine, math.sqrt(np.prod(high - low) / MAX_NODES))
        # Nodes lie mid-cell on the usual 5 cm map, so a gap with nothing to spare holds none.
        self._first = np.floor(low / spacing) - BORDER - 0.5
        columns, rows = (np.ceil(high / spacing - self._first) + BORDER + 2).astype(int)
        self.lattice = Lattice(frame.x, frame.y, frame.yaw, spacing).starting_at(*self._first)
        self.costs = np.zeros((rows, columns), np.uint8)
        self._surveyed = np.zeros((rows // TILE + 1, columns // TILE + 1), bool)
        self._cells_in_tile = int((TILE * spacing / map.resolution) ** 2) if map else 0
        # Wide spacings forgive some overlap to keep doors open, but never let a step cross a wall.
        self._least_clearance = max(rules.radius - (spacing - fine) / 2, 0.71 * spacing) - 1e-4

    def unsurveyed(self, nodes: Array, reach: int) -> list[tuple[int, int]]:
        """The tiles within `reach` of nodes[N, 2] whose costs are not known yet."""
        wanted = np.zeros_like(self._surveyed)
        offsets = np.append(np.arange(-reach, reach, TILE), reach)[:, None]
        columns, rows = (
            np.minimum(np.maximum(axis + offsets, 0) // TILE, count - 1)
            for axis, count in zip(nodes.T, wanted.shape[::-1], strict=True)
        )
        wanted[rows[:, None], columns] = True
        return [(row, column) for row, column in np.argwhere(wanted & ~self._surveyed).tolist()]

    def survey(self, tile: tuple[int, int]) -> int:
        """Work out the costs in a tile, and say how much work that was."""
        self._surveyed[tile] = True
        rows, columns = (
            np.arange(max(index * TILE, BORDER), min((index + 1) * TILE, count - BORDER))
            for index, count in zip(tile, self.costs.shape, strict=True)
        )
        if not (len(rows) and len(columns)):
            return 0
        rules, work = self.rules, _TILE_WORK + self._cells_in_tile // _CELLS_PER_WORK
        clearance, cost = self._map_clearance(columns, rows)
        if clearance.max() < self._least_clearance:
            return work // 2
        if rules.clutter:
            clearance = rules.clutter.clearance(self._places(columns, rows), clearance)
            work += _TILE_WORK
        is_open = clearance >= self._least_clearance
        if rules.path is not None:
            off_path, beside_path = self._off_path(rules.path, columns, rows)
            cost, is_open = cost + _OFF_PATH_COST * off_path, is_open & beside_path
            work += 3 * _TILE_WORK
        for spare, extra in ((_ROOMY, _ROOMY_COST), (_TIGHT, _TIGHT_COST)):
            cost = cost + extra * (np.maximum(rules.radius + spare - clearance, 0) / spare) ** 2
        block = self.costs[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        block[:] = np.minimum(cost * UNIT_COST + 0.5, 255) * is_open
        return work

    def _places(self, columns: Array, rows: Array) -> Array:
        return self.lattice.place(np.stack(np.meshgrid(columns, rows), axis=-1).astype(float))

    def _map_clearance(self, columns: Array, rows: Array) -> tuple[Array, Array | float]:
        """The clearance of each node as far as it matters, and the cost of the ground there."""
        map, cap = self.rules.floor.map, max(self.rules.radius, self._least_clearance) + _ROOMY
        if map is None:
            return np.full((len(rows), len(columns)), cap, np.float32), 1.0
        scale, cap = self.lattice.spacing / map.resolution, cap / map.resolution
        xs, ys = (columns + self._first[0]) * scale, (rows + self._first[1]) * scale
        cells, xs, ys = cells_around(map, xs, ys, cap)
        clearance = edge_distance(is_solid(cells), xs, ys, cap) * map.resolution
        if not self.rules.through_unknown:
            return clearance, 1.0
        from_walls = edge_distance(cells >= WALL_OCCUPANCY, xs, ys, cap) * map.resolution
        return from_walls, np.where(clearance < self._least_clearance, _UNKNOWN_COST, 1.0)

    def _off_path(self, path: Sites, columns: Array, rows: Array) -> tuple[Array, Array]:
        """How far each node is from the path, and whether it may be used."""
        places = self._places(np.append(columns, columns[-1] + 1), np.append(rows, rows[-1] + 1))
        distance, index = path.nearest(places, self.rules.leeway)
        own = index[:-1, :-1]
        usable = own >= 0
        # A fence midway between two legs of the path stops short cuts from one to the other.
        for other in (index[1:, :-1], index[:-1, 1:], index[1:, 1:]):
            usable &= (other < 0) | (abs(other - own) * PATH_SPACING < _OTHER_LEG)
        return distance[:-1, :-1], usable
