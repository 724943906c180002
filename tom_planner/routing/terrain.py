"""What it costs a disc to cross each node of a lattice, worked out a tile at a time."""

import cmath
import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tom_planner._native.grids import TILE, Sites, edge_distance
from tom_planner._native.march import BORDER
from tom_planner._native.terrain import Toll, clear_of_discs, price_nodes, tiles_near
from tom_planner.maps.floor import MAX_CLEARANCE, WALL_OCCUPANCY, Floor, cells_around, is_solid
from tom_planner.maps.lattice import Lattice
from tom_planner.plane import as_xy
from tom_planner.types import Array

SPACING = 0.05  # a gap with this much to spare always holds a chain of nodes
MAX_NODES = 4_200_000  # 21 MB with their values; a larger area gets a wider spacing

# A metre costs 1, and more where the disc has less room to spare than each of these.
_ROOMY, _ROOMY_COST = 0.5, 1.5  # which rounds a corner with about 0.3 m to spare
_TIGHT, _TIGHT_COST = 0.08, 2.0
_TRESPASS_COST = 7.0  # in unknown space or a keep-out zone, for a robot that must get out
_TILE_WORK = 2500  # in settled nodes
_CELLS_PER_WORK = 25
_KEPT_TILES = 1024  # 21 MB
_RIM = 8  # nodes between the map's origin and the corner of its first tile


@dataclass(frozen=True)
class Ground:
    """What seldom changes: the map, the keep-out zones and the disc. It keeps its tiles."""

    floor: Floor
    radius: float
    keepout: Floor | None = None
    roomy_cost: float = _ROOMY_COST
    tiles: dict[tuple[float, ...], tuple[Array, Array | float, Array]] = field(default_factory=dict)

    @property
    def is_open(self) -> bool:
        return self.floor.map is None and self.keepout is None

    def clearance(self, places: Array) -> Array:
        walls = self.floor.wall_clearance(places)
        return uncapped(
            np.minimum(walls, self.keepout.clearance(places)) if self.keepout else walls
        )


def uncapped(clearance: Array) -> Array:
    """A floor tells no clearance above a cap, which the largest robots need. There, any fits."""
    return np.where(clearance < MAX_CLEARANCE - 0.01, clearance, np.float32(2 * MAX_CLEARANCE))


@dataclass(frozen=True)
class Clutter:
    """What is in the way besides the map: scan points, and discs[N, 3] of x, y and radius."""

    points: Sites
    discs: Array

    def __bool__(self) -> bool:
        return bool(len(self.points.points) or len(self.discs))

    def clearance(self, places: Array, cap: Array | float) -> Array:
        """From places[..., 2] to the nearest edge, or `cap` where that is less."""
        if len(self.discs):
            cap = np.minimum(cap, disc_clearance(self.discs, places))
        return self.points.distance(places, cap)

    def near(self, place: complex, reach: float) -> "Clutter":
        """No more of it than is needed within `reach` of a place."""
        discs, points = self.discs, self.points
        if len(discs):
            discs = discs[
                np.hypot(discs[:, 0] - place.real, discs[:, 1] - place.imag) - discs[:, 2] < reach
            ]
        if not points.any_within(place, reach):
            points = NO_CLUTTER.points
        return Clutter(points, discs)


NO_CLUTTER = Clutter(Sites(np.empty((0, 2))), np.empty((0, 3)))


def disc_clearance(discs: Array, places: Array) -> Array:
    clearance, places = np.empty(places.shape[:-1]), np.ascontiguousarray(places, float)
    clear_of_discs(np.ascontiguousarray(discs, float), places.reshape(-1, 2), clearance.reshape(-1))
    return clearance


@dataclass(frozen=True)
class Rules:
    """Where one search may go."""

    ground: Ground
    clutter: Clutter = NO_CLUTTER
    through_unknown: bool = False  # at a high cost
    through_keepout: bool = False
    path: Sites | None = None  # to be kept near, and within `leeway` metres
    leeway: float = 0.0
    pull: float = 0.0  # the cost of each metre from it

    def clearance(self, places: Array, enough: float = 2 * MAX_CLEARANCE) -> Array:
        """It may read as low as `enough` where there is more, and is then found sooner."""
        clearance = self.ground.clearance(places)
        if not self.clutter:
            return clearance
        return self.clutter.clearance(places, np.minimum(clearance, np.float32(enough)))


class Terrain:
    """The costs of the nodes within `margin` metres of the box around some points."""

    def __init__(
        self, rules: Rules, around: Array, margin: float, keeps_clearance: bool = False
    ) -> None:
        self.rules = rules
        map, radius = rules.ground.floor.map, rules.ground.radius
        frame = Lattice(*(map.origin if map else (0.0, 0.0, 0.0)), 1.0)
        places = frame.locate(around)
        low, high = places.min(axis=0) - margin, places.max(axis=0) + margin
        self.holds_map = False
        if map is not None:
            size = np.array(map.cells.shape[::-1]) * map.resolution
            self.holds_map = bool((low <= 0).all() and (high >= size).all())
            low = np.maximum(low, np.minimum(places.min(axis=0), 0))
            high = np.minimum(high, np.maximum(places.max(axis=0), size))
        fine = min(SPACING, radius)
        spacing = max(fine, math.ceil(math.sqrt(np.prod(high - low) / MAX_NODES) * 200) / 200)
        # Nodes lie mid-cell on the usual 5 cm map, so a gap with nothing to spare holds none.
        self._first = (low / spacing + _RIM - BORDER - 1) // TILE * TILE - _RIM + 0.5
        columns, rows = (np.ceil(high / spacing - self._first) + BORDER + 2).astype(int)
        self.lattice = Lattice(frame.x, frame.y, frame.yaw, spacing).starting_at(*self._first)
        self.costs = np.zeros((rows, columns), np.uint8)
        self.clearance = np.zeros((rows, columns) if keeps_clearance else (0, 0), np.float32)
        self._surveyed = np.zeros((rows // TILE + 1, columns // TILE + 1), bool)
        # Wide spacings forgive some overlap to keep doors open, but never let a step cross a wall.
        self._least_clearance = max(radius - (spacing - fine) / 2, 0.71 * spacing) - 1e-4
        self._cap = max(radius, self._least_clearance) + _ROOMY

    def unsurveyed(self, rows: Array, columns: Array, reach: int) -> list[tuple[int, int]]:
        """The tiles within `reach` of these nodes whose costs are not known yet."""
        wanted = np.empty_like(self._surveyed)
        if not tiles_near(rows, columns, reach, self._surveyed, wanted):
            return []
        return [divmod(tile, wanted.shape[1]) for tile in wanted.ravel().nonzero()[0].tolist()]

    def survey(self, tile: tuple[int, int]) -> int:
        """Work out the costs in a tile, and say how much work that was."""
        self._surveyed[tile] = True
        rules, corner = self.rules, (tile[1] * TILE, tile[0] * TILE)
        (clearance, ground_cost, costs), work = self._ground_tile(corner)
        centre = self.lattice.point(complex(*corner) + (1 + 1j) * TILE / 2)
        reach = 0.71 * TILE * self.lattice.spacing
        clutter = rules.clutter and rules.clutter.near(centre, reach + self._cap)
        if (clutter or rules.path) and costs.any():
            places = self._places(corner)
            if clutter:
                clearance, work = clutter.clearance(places, clearance), work + _TILE_WORK
            if rules.path:
                off_path = rules.path.distance(places, rules.leeway + 0.01)
                ground_cost = (ground_cost + rules.pull * off_path) * (off_path <= rules.leeway)
            costs, work = self._costs(clearance, ground_cost), work + 2 * _TILE_WORK
        (top, bottom), (left, right) = (
            (max(first, BORDER), max(min(first + TILE, count - BORDER), first))
            for first, count in zip(corner[::-1], self.costs.shape, strict=True)
        )
        part = np.s_[top - corner[1] : bottom - corner[1], left - corner[0] : right - corner[0]]
        self.costs[top:bottom, left:right] = costs[part]
        if self.clearance.size:
            self.clearance[top:bottom, left:right] = clearance[part]
        return work

    def _costs(self, clearance: Array, ground_cost: Array | float) -> Array:
        ground, costs = self.rules.ground, np.empty((TILE, TILE), np.uint8)
        nodes = (np.asarray(each, np.float32).ravel() for each in (clearance, ground_cost))
        tolls = [Toll(_ROOMY, ground.roomy_cost), Toll(_TIGHT, _TIGHT_COST)]
        price_nodes(*nodes, ground.radius, self._least_clearance, tolls, costs.ravel())
        return costs

    def _places(self, corner: tuple[int, int]) -> Array:
        return as_xy(self._tile_offsets + self.lattice.point(complex(*corner)))

    @cached_property
    def _tile_offsets(self) -> Array:
        return _TILE_NODES * cmath.rect(self.lattice.spacing, self.lattice.yaw)

    def _ground_tile(
        self, corner: tuple[int, int]
    ) -> tuple[tuple[Array, Array | float, Array], int]:
        """The clearance as far as it matters, the cost of the ground, and the two as node costs."""
        rules, ground, spacing = self.rules, self.rules.ground, self.lattice.spacing
        map, first = ground.floor.map, self._first + corner
        where = first.tolist() if map or ground.keepout else ()
        key = (spacing, rules.through_unknown, rules.through_keepout, *where)
        if key in ground.tiles:
            return ground.tiles[key], _TILE_WORK // 6
        clearance: Array = np.full((TILE, TILE), self._cap, np.float32)
        cost: Array | float = 1.0
        work = _TILE_WORK
        if map is not None:
            scale, cap = spacing / map.resolution, self._cap / map.resolution
            xs, ys = (first[:, None] + np.arange(TILE)) * scale
            cells, xs, ys = cells_around(map, xs, ys, cap)
            clearance = edge_distance(is_solid(cells), xs, ys, cap) * map.resolution
            if rules.through_unknown:
                cost = np.where(clearance < self._least_clearance, _TRESPASS_COST, cost)
                clearance = edge_distance(cells >= WALL_OCCUPANCY, xs, ys, cap) * map.resolution
            work += int((TILE * scale) ** 2) // _CELLS_PER_WORK
        if ground.keepout and clearance.any():
            from_zones = uncapped(ground.keepout.clearance(self._places(corner), self._cap))
            if rules.through_keepout:
                cost = np.where(from_zones < self._least_clearance, _TRESPASS_COST, cost)
            else:
                clearance = np.minimum(clearance, from_zones)
            work += _TILE_WORK * (4 if from_zones.min() < self._cap - 0.01 else 1)
        if len(ground.tiles) >= _KEPT_TILES:
            del ground.tiles[next(iter(ground.tiles))]
        ground.tiles[key] = clearance, cost, self._costs(clearance, cost)
        return ground.tiles[key], work


_TILE_NODES = np.arange(TILE) + 1j * np.arange(TILE)[:, None]
