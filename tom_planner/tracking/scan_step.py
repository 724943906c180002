"""Sort a scan's hits into walls, people, movers and obstacles, as _native/scan.cpp does."""

import numpy as np
from scipy import ndimage

from tom_planner._native import kernel
from tom_planner._native.grids import WALL_OCCUPANCY, cells_at, kd_tree
from tom_planner.plane import as_xy, unit
from tom_planner.tracking.range_image import BINS, IMAGES, Laser
from tom_planner.tracking.scan_memory import recall
from tom_planner.tracking.tables import BODY, CLUSTER, POSE, REACH, SPOT, rows_of, width
from tom_planner.types import Array

GRAIN = 0.01  # m: of neighbouring beams that end in one such square, the first will do
CELL = 0.05  # m
SIDE = 320  # cells of the square round the robot in which things are remembered and seen to move
CELLS_IN_PATCH = 5  # hits in touching patches are one thing, as are two legs
WALL_SLACK = 0.1  # m from a mapped wall within which a hit is that wall
BODY_SLACK = 0.1  # m round a track in which a hit is its own
LEG_DEPTH = 0.1  # m from a person's hits to their centre
SETTLED = 2.0  # s of hits in one cell, after which they are nobody's legs
OLD = 1.2  # s since a cell's first hit, after which a hit there shows no motion
LEAST_EVIDENCE, EVIDENCE_SHARE = 2, 0.15  # of a cluster's cells must have moved
LARGEST_MOVER = 1.5  # m of radius

_BY_WALL = WALL_SLACK * np.append(0, np.outer([0.5, 1], [1, -1, 1j, -1j]))[:, None]


@kernel(
    *("f8[n, 2]", "i8[lasers]", f"f8[lasers, {IMAGES}, {width(POSE)}]"),
    *(f"out f4[lasers, {IMAGES}, {BINS}]", f"out f8[lasers, {width(REACH)}]"),
    *("i1[rows, columns]", "f8[4]", f"f8[bodies, {width(BODY)}]", f"out f8[room, {width(SPOT)}]"),
    *("double", "out f8[bodies, 2]", "out f8[most, 2]", f"out f8[clusters, {width(CLUSTER)}]"),
    "out i8[3]",
)
def scan_step(*arguments: Array) -> int:
    """Take in hits, of which each laser's end at a row of `ends`, `dt` after the last ones.

    It gives where each person's hits place them, the obstacles, and the clusters that have moved,
    whose number it returns. `counts` are those of the spots in memory, of the obstacles that this
    scan shows, and of all obstacles, for which there must be room for the hits and the memory.
    """
    points, ends, poses, images, reaches, cells, frame, listed, memory, dt = arguments[:10]
    touches, obstacles, clusters, counts = arguments[10:]
    if len(obstacles) < len(points) + len(memory) or counts[0] > len(memory):
        return -1
    poses, bodies = rows_of(poses, POSE), rows_of(listed, BODY)
    lasers = [
        Laser(poses[index], images[index], rows_of(reaches[index], REACH), len(ends) == 1)
        for index in range(len(ends))
    ]
    parts = [_thinned(part) for part in np.split(points, ends)[:-1]]
    for laser, part in zip(lasers, parts, strict=True):
        laser.take(part, float(dt))
    hits, scanners = np.concatenate(parts), np.repeat(range(len(parts)), list(map(len, parts)))
    eyes, (eye, _, _, now) = poses["place"][scanners, 0], poses[0, 0]

    spots = rows_of(memory, SPOT)[: counts[0]].copy()
    spots["scanner"] = np.minimum(spots["scanner"], len(ends) - 1)
    spot_in = np.full(SIDE * SIDE + 1, -1)
    spot_in[_cells(spots["place"], eye)[::-1]] = np.arange(len(spots))[::-1]
    spot_in[-1] = -1
    known = spot_in[in_cell := _cells(hits, eye)]
    is_settled = np.append(spots["seen_for"] >= SETTLED, False)[known]
    is_old = np.append(now - spots["born"] > OLD, False)[known]
    by_wall = (cells_at(cells, frame, as_xy(hits + _BY_WALL)) >= WALL_OCCUPANCY).any(axis=0)
    owners = np.where(by_wall | is_settled, -1, _owners(hits, bodies))
    on_person = np.append(bodies["is_person"] > 0, False)[owners]
    behind = hits + LEG_DEPTH * unit(hits - eyes)
    touches[:] = as_xy(_means(behind[on_person], owners[on_person], len(bodies)))

    others = np.flatnonzero(~by_wall & ~on_person & (in_cell >= 0))
    firsts = others[np.sort(np.unique(in_cell[others], return_index=True)[1])]
    loose, fixed = firsts[~is_settled[firsts]], firsts[owners[firsts] < 0]
    has_moved = np.zeros(len(hits), bool)
    for index, laser in enumerate(lasers):
        own = loose[(scanners[loose] == index) & ~is_old[loose]]
        has_moved[own] = laser.has_moved(hits[own])
    found = _clusters(hits[loose], eyes[loose], in_cell[loose], has_moved[loose])[: len(clusters)]
    rows_of(clusters, CLUSTER)[: len(found)] = found

    new = fixed[known[fixed] < 0]
    known[new] = len(spots) + np.arange(len(new))
    spots = np.concatenate([spots, np.zeros(len(new), SPOT)])
    spots["born"][known[new]] = now
    spots["place"][known[fixed]], spots["scanner"][known[fixed]] = hits[fixed], scanners[fixed]
    was_hit = np.isin(np.arange(len(spots)), known[fixed])
    is_trodden = (spots["seen_for"] < SETTLED) & (_owners(spots["place"], bodies) >= 0)
    stays = was_hit | ((_cells(spots["place"], eye) >= 0) & ~is_trodden)
    spots, recalled = recall(spots[stays], was_hit[stays], lasers, float(dt))
    if len(spots) > len(memory):
        spots = spots[np.argsort(abs(spots["place"] - eye), kind="stable")[: len(memory)]]
    rows_of(memory, SPOT)[: len(spots)] = spots
    shown = hits[owners < 0]
    counts[:] = len(spots), len(shown), len(shown) + len(recalled)
    obstacles[: counts[2]] = as_xy(np.append(shown, recalled))
    return len(found)


def _thinned(points: Array) -> Array:
    grains = np.floor(points / GRAIN)
    is_kept = np.asarray((abs(points) < 1e9).all(axis=1))
    is_kept[1:] &= (grains[1:] != grains[:-1]).any(axis=1)
    return points[is_kept].view(complex)[:, 0]


def _cells(points: Array, eye: complex) -> Array:
    """The cell of each point, or -1 outside the square."""
    first = np.floor(np.array([eye.real, eye.imag]) / (CELL * CELLS_IN_PATCH)) * CELLS_IN_PATCH
    places = np.floor(as_xy(points) / CELL) - (first - SIDE // 2)
    is_inside = ((places >= 0) & (places < SIDE)).all(axis=1)
    return np.where(is_inside, places @ [1, SIDE], -1).astype(int)


def _owners(points: Array, bodies: Array) -> Array:
    """The nearest person whose body holds each point, else the nearest such mover, else -1."""
    owners, ranks = np.full(len(points), -1), np.full(len(points), np.inf)
    if len(points) and len(bodies):
        tree = kd_tree(as_xy(points))
        for index, (place, radius, is_person) in enumerate(bodies.tolist()):
            near = np.array(
                tree.query_ball_point((place.real, place.imag), radius + BODY_SLACK), int
            )
            rank = abs(points[near] - place) ** 2 - 1e3 * is_person
            is_better = rank < ranks[near]
            owners[near[is_better]], ranks[near[is_better]] = index, rank[is_better]
    return owners


def _means(points: Array, labels: Array, count: int) -> Array:
    sums = np.bincount(labels, points.real, count) + 1j * np.bincount(labels, points.imag, count)
    sizes = np.bincount(labels, minlength=count)
    return np.where(sizes > 0, sums / np.maximum(sizes, 1), complex(np.nan, np.nan))


def _clusters(hits: Array, eyes: Array, cells: Array, has_moved: Array) -> Array:
    patches = tuple(axis // CELLS_IN_PATCH for axis in np.divmod(cells, SIDE))
    is_taken = np.zeros((SIDE // CELLS_IN_PATCH,) * 2, bool)
    is_taken[patches] = True
    labels, found = ndimage.label(is_taken, np.ones((3, 3)))[0][patches], []
    for label in np.unique(labels[has_moved]):
        own = labels == label
        if has_moved[own].sum() >= max(LEAST_EVIDENCE, EVIDENCE_SHARE * own.sum()):
            # Only the near side is seen, so the centre lies behind the hits.
            mean = hits[own].mean()
            away = unit(mean - eyes[own][0])
            centre = mean + abs(((hits[own] - mean) / away).imag).max() / 2 * away
            if (radius := abs(hits[own] - centre).max()) <= LARGEST_MOVER:
                found.append((centre, radius))
    return np.array(found, CLUSTER)
