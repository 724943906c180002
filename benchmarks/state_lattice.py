"""Which drives are possible: a state lattice that shares no code with the planner's searches.

States are nodes about 10 cm apart with 16 headings. Each motion's swept area, grown by a margin, is
convolved with the map. Every motion can be driven backwards too, so the possible drives are the
pairs of states in one connected component.
"""

import cmath
import itertools
import math
from collections.abc import Iterator

import numpy as np
from scipy import fft, sparse
from scipy.sparse.csgraph import connected_components

from tom_planner import OccupancyMap, PlannerConfig
from tom_planner.control.footprint import footprint_of
from tom_planner.types import Array

MARGIN = 0.05  # m all round the body
STEPS = [step * 1j**turn for turn in range(4) for step in (1, 2 + 1j, 1 + 1j, 1 + 2j)]
YAWS = np.unwrap(np.angle(STEPS))

Motion = tuple[int, int, complex, Array, Array]  # headings from and to, nodes moved, points, yaws


def solid_cells(map: OccupancyMap) -> Array:
    return (map.cells < 0) | (map.cells >= 65)


class StateLattice:
    """Over a square of the map's cells, round which all is taken for a wall."""

    def __init__(
        self, map: OccupancyMap, config: PlannerConfig, row: int, column: int, side: int
    ) -> None:
        self._map, self._corner = map, complex(column, row)
        self._stride = stride = max(round(0.1 / map.resolution), 1)
        footprint, spacing = footprint_of(config), stride * map.resolution
        motions = list(_motions(config, spacing))
        reach = footprint.reach + MARGIN + max(abs(motion[3]).max() for motion in motions)
        rim = math.ceil(reach / map.resolution) + 1
        solid = solid_cells(map)[row : row + side, column : column + side]
        padded = np.pad(solid, rim, constant_values=True).astype(np.float32)
        size = [fft.next_fast_len(count, True) for count in padded.shape]
        spectrum = fft.rfft2(padded, size)
        offsets = np.arange(-rim, rim + 1) * map.resolution
        cells = offsets + 1j * offsets[:, None]

        self._shape = rows, columns = solid[::stride, ::stride].shape
        edges = []
        for first, last, move, points, yaws in motions:
            gaps = footprint.distance((cells[..., None] - points) * np.exp(-1j * yaws)).min(axis=-1)
            swept = (gaps < MARGIN + map.resolution * 0.71).astype(np.float32)
            hits = fft.irfft2(spectrum * fft.rfft2(swept, size).conj(), size)
            at = np.nonzero(hits[: solid.shape[0] : stride, : solid.shape[1] : stride] < 0.5)
            to = at[0] + round(move.imag), at[1] + round(move.real)
            edges.append([(k * rows + r) * columns + c for k, (r, c) in ((first, at), (last, to))])
        begins, ends = np.concatenate(edges, axis=1)
        count = len(STEPS) * rows * columns
        graph = sparse.csr_matrix((np.ones(len(begins), bool), (begins, ends)), (count, count))
        self._components = connected_components(graph, directed=False)[1]

    def drives(self, random: np.random.Generator) -> Iterator[tuple[tuple, tuple]]:
        """Pairs of poses (x, y, yaw), drawn evenly from the largest component."""
        states = np.flatnonzero(self._components == np.bincount(self._components).argmax())
        for _ in range(len(states)):
            start, goal = map(self._pose, random.choice(states, 2))
            if math.dist(start[:2], goal[:2]) > 1.0:
                yield start, goal

    def _pose(self, state: int) -> tuple[float, float, float]:
        heading, row, column = np.unravel_index(state, (len(STEPS), *self._shape))
        cell = self._corner + self._stride * complex(column, row) + (0.5 + 0.5j)
        x, y, yaw = self._map.origin
        point = complex(x, y) + cell * cmath.rect(self._map.resolution, yaw)
        return point.real, point.imag, math.remainder(YAWS[heading] + yaw, math.tau)


def _motions(config: PlannerConfig, spacing: float) -> Iterator[Motion]:
    shares = np.linspace(0, 1, 6)
    for heading, step in enumerate(STEPS):
        yaw, following = YAWS[heading], (heading + 1) % len(STEPS)
        turn = cmath.phase(STEPS[following] / step)
        for move in (1, 1j) if config.motion_model == "omni" else (step,):
            yield heading, heading, move, shares * move * spacing, np.full(6, yaw)
        if config.motion_model != "ackermann":
            yield heading, following, 0j, np.zeros(6, complex), yaw + shares * turn
            continue
        move, points, yaws = _bend(yaw, turn, config.min_turning_radius, spacing)
        yield heading, following, move, points, yaws
        yield heading, following, -move, -points, yaws


def _bend(yaw: float, turn: float, radius: float, spacing: float) -> tuple[complex, Array, Array]:
    """The shortest line, arc and line from one node to another."""
    before, after = cmath.rect(1, yaw), cmath.rect(1, yaw + turn)
    yaws = yaw + np.linspace(0, turn, 8)
    arc = -1j * radius * (np.exp(1j * yaws) - before)
    nodes = (complex(*node) for node in itertools.product(range(-30, 31), repeat=2))
    for node in sorted(nodes, key=abs):
        rest = node * spacing - arc[-1]
        first, last = -(rest / after).imag / math.sin(turn), (rest / before).imag / math.sin(turn)
        if first >= 0 and last >= 0:
            lines = np.linspace(0, first * before, 4), np.linspace(0, last * after, 4)
            points = np.concatenate(
                [lines[0], lines[0][-1] + arc, lines[0][-1] + arc[-1] + lines[1]]
            )
            return node, points, np.pad(yaws, 4, "edge")
    raise ValueError(f"a radius of {radius} m is too large for this lattice")
