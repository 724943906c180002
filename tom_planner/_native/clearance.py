"""The clearance field of a floor, and a polygon's gap in it: the kernels of clearance.cpp.

The field is bilinear between nodes, which are computed when first needed: the walls' signed
distance by tiles, which last as long as the map, and the lesser of that and the distance to the
scan's points by blocks, which last as long as the scan. With nodes h apart, a node at d from a
scan point holds √(d² - h²/2), since interpolating d itself would read too high beside the point.

A field is passed as (layout, cells, slots, tiles, sites, tags, blocks). The layout is the nodes'
frame and spacing, the map's resolution, and its cells to a step. Sites are counted in nodes.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from tom_planner._native import kernel
from tom_planner._native.grids import (
    WALL_OCCUPANCY,
    cells_at,
    edge_distance,
    is_solid,
    kd_tree,
    locate,
    window,
)
from tom_planner.types import Array

MAX_CLEARANCE = 2.0  # m
BLOCK, TILE = 15, 60  # steps along a side
RIM = 2  # tiles round the map
BLOCKS = 1024
NO_BLOCK = -(2**31)  # the tag of a place that holds none

_FARTHEST = 4e6  # nodes
_SHORTEST_PIECE = 0.02  # m of an outline, which is split no further
_TOLERANCE, _RELATIVE_TOLERANCE = 0.004, 0.04  # by which an outline's gap may read low

_FIELD = (
    *("f8[7]", "i1[rows, columns]", "out i2[tile_rows, tile_columns]"),
    *(f"out f4[tiles, {TILE + 1}, {TILE + 1}]", "f4[2, sites]"),
    *(f"out i4[{BLOCKS}]", f"out f4[{BLOCKS}, {BLOCK + 1}, {BLOCK + 1}]"),
)


@kernel(*_FIELD, "f8[n, 2]", "double", "out f4[n]")
def point_clearance(*arguments: Array) -> None:
    """The field at points, up to a cap."""
    *field, points, cap, out = arguments
    out[:] = np.minimum(_sampler(*field)(points.view(complex)[:, 0]), cap)


@kernel(
    *(*_FIELD, "f4[corners, 2]", "f4[probes, 4]", "c16[n]", "c8[n]"),
    *("double", "double", "out f4[n]"),
)
def outline_clearance(*arguments: Array) -> None:
    """The gap of a polygon at points with unit headings, up to a cap.

    No obstacle is nearer to a piece of the outline than the circles of clearance round its two
    ends allow, so a piece is split only while that bound is well below the least sample. Probes
    (x, y, depth inside, largest gap at which it is needed) then find what lies wholly inside.
    """
    *field, corners, probes, points, headings, reach, cap, out = arguments
    clearance = _sampler(*field)
    corners = corners[:, 0] + 1j * corners[:, 1]
    near = clearance(points) < reach + cap
    points, headings = points[near], headings[near]
    at_corners = clearance(points + corners[:, None] * headings)
    at_most = np.minimum(at_corners.min(axis=0), cap)
    gaps = at_most.copy()

    def bound_piece(poses: Array, start: Array, end: Array, a: complex, b: complex) -> None:
        length, nearer, best = abs(b - a), np.minimum(start, end), at_most[poses]
        foot = (start**2 - end**2 + length**2) / (2 * length)
        between_ends = np.sqrt(np.maximum(start**2 - foot**2, 0))
        bounds = np.where((foot > 0) & (foot < length) & (nearer > 0), between_ends, nearer)
        is_loose = bounds < best - _TOLERANCE - _RELATIVE_TOLERANCE * best
        splits = is_loose & (best > 0) & (length > _SHORTEST_PIECE)
        gaps[poses] = np.minimum(gaps[poses], np.where(splits, MAX_CLEARANCE, bounds))
        if len(poses := poses[splits]):
            middle = clearance(points[poses] + (a + b) / 2 * headings[poses])
            at_most[poses] = np.minimum(at_most[poses], middle)
            bound_piece(poses, start[splits], middle, a, (a + b) / 2)
            bound_piece(poses, middle, end[splits], (a + b) / 2, b)

    for a, b in enumerate(np.roll(range(len(corners)), -1)):
        bound_piece(np.arange(len(points)), at_corners[a], at_corners[b], corners[a], corners[b])
    np.minimum(gaps, at_most, out=gaps)
    for x, y, depth, needed in probes:
        if len(poses := np.flatnonzero((gaps >= 0) & (gaps <= needed))):
            found = clearance(points[poses] + complex(x, y) * headings[poses])
            gaps[poses] = np.minimum(gaps[poses], found - depth)
    out[:] = cap
    out[near] = gaps


@kernel("f8[hits, 2]", "i1[rows, columns]", "f8[4]", "f8[7]", "out f4[2, hits]")
def place_sites(hits: Array, cells: Array, frame: Array, layout: Array, room: Array) -> int:
    """Fill the start of `room` with the sites[2, count] of the hits that lie in no wall."""
    sites = np.array(locate(layout, hits[cells_at(cells, frame, hits) < WALL_OCCUPANCY]))
    room.reshape(-1)[: sites.size] = sites.ravel()
    return sites.shape[1]


def _sampler(*field: Array) -> Callable[[Array], Array]:
    layout, cells, slots, tiles, sites, _, _ = field
    walls = partial(_walls, layout, cells, slots, tiles)
    tree = kd_tree(sites.T) if sites.size else None

    def clearance(points: Array) -> Array:
        places = locate(layout, np.stack([points.real.ravel(), points.imag.ravel()], axis=-1))
        u, v = (np.fmin(np.fmax(axis, -_FARTHEST), _FARTHEST) for axis in places)
        left, bottom = np.floor(u).astype(int), np.floor(v).astype(int)
        nodes = walls(left, bottom)
        if tree is not None and len(u):
            squares, back = np.unique(left + 1j * bottom, return_inverse=True)
            around = (squares + np.array([[0], [1], [1j], [1 + 1j]]))[..., None].view(float)
            away = tree.query(around, distance_upper_bound=MAX_CLEARANCE / layout[4] + 1)[0]
            nodes = np.minimum(nodes, np.sqrt(np.maximum(away**2 - 0.5, 0))[:, back] * layout[4])
        low, high = nodes[::2] + (u - left) * (nodes[1::2] - nodes[::2])
        return (low + (v - bottom) * (high - low)).reshape(points.shape)

    return clearance


def _walls(
    layout: Array, cells: Array, slots: Array, tiles: Array, left: Array, bottom: Array
) -> Array:
    """The four nodes of each square, by the map alone."""
    nodes = np.full((4, len(left)), -MAX_CLEARANCE if cells.size else MAX_CLEARANCE)
    rows, columns = bottom // TILE + RIM, left // TILE + RIM
    inside = (rows >= 0) & (rows < len(slots) - 1) & (columns >= 0) & (columns < slots.shape[1])
    wanted = np.where(inside, rows * slots.shape[1] + columns, -1)
    for key in np.unique(wanted[inside]).tolist():
        row, column = divmod(key, slots.shape[1])
        if not slots[row, column]:
            if slots[-1, 0] >= len(tiles):
                slots[:] = 0
            slots[row, column] = slots[-1, 0] = slots[-1, 0] + 1
            tiles[slots[row, column] - 1] = _tile(layout, cells, row, column)
        here = np.flatnonzero(wanted == key)
        first = bottom[here] % TILE * (TILE + 1) + left[here] % TILE
        corners = first + np.array([[0], [1], [TILE + 1], [TILE + 2]])
        nodes[:, here] = tiles[slots[row, column] - 1].take(corners)
    return nodes


def _tile(layout: Array, cells: Array, row: int, column: int) -> Array:
    resolution, step = layout[5:]
    xs, ys = (((first - RIM) * TILE + np.arange(TILE + 1)) * step for first in (column, row))
    cap = MAX_CLEARANCE / resolution
    cells, xs, ys = window(cells, xs, ys, cap)
    solid = is_solid(cells)
    return (edge_distance(solid, xs, ys, cap) - edge_distance(~solid, xs, ys, cap)) * resolution
