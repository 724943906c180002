"""Hybrid A* over poses: the kernels of poses.cpp, and their references.

All is in metres, in the axes of one lattice. A move is a twist (along, across, turn) held for unit
time. A node is an exact pose, and each bin of poses expands only its cheapest node (Dolgov, Thrun,
Montemerlo and Diebel, 2008). The body is a set of discs (x, y, radius), of which the first is the
one that `values` were marched for.
"""

import math
from typing import NamedTuple

import numpy as np

from tom_planner._native import kernel
from tom_planner._native.march import UNIT_COST
from tom_planner.types import Array

HEADINGS = 72
COARSE = 3, 2  # cells and headings to a bin, where there is room
X, Y, YAW, COST, GAP, TO_GO = range(6)  # of a node
PARENT, MOVE, BIN = range(3)  # of its links
NODES, OPEN, CELLS, NEAR = range(4)  # of the counts

_CLOSED = -1.0
_SQUEEZE = 6.0  # times the tight cost, which the last centimetres of a gap add


class Settings(NamedTuple):
    """The kernels read the fields in this order."""

    spacing: float  # of the lattice
    cell: float  # of the bins
    reach: float  # of the body
    stride: float  # the most that any point of the body moves between two checks
    margin: float  # the least gap to obstacles
    wedged_margin: float  # the same, for a body that has been nearer than that from the start
    slack: float  # by which such a body's gap may shrink in one step
    tight: float  # the gap below which a move costs more,
    tight_cost: float  # and by how much
    roomy: float  # the gap from which the long moves and coarse bins are used
    gear_cost: float
    turn_cost: float  # expected of a body that faces across the way
    greed: float  # the weight of the estimate
    near: float  # the cost to go below which a node is reported


_GROUND = ("f4[rows, columns]", "f4[rows, columns]", "u1[rows, columns]", "f8[discs, 3]", "f8[14]")


@kernel(
    *_GROUND,
    "f8[moves, 6]",
    *("out f4[room, 6]", "out i4[room, 3]", "out f4[room, 2]"),
    *("out i4[cell_rows, cell_columns]", "out f4[cells, 72]", "out i4[wanted]", "out i8[4]", "int"),
)
def expand_poses(
    clearance: Array,
    values: Array,
    costs: Array,
    discs: Array,
    numbers: Array,
    moves: Array,
    nodes: Array,
    links: Array,
    queue: Array,
    cells: Array,
    bins: Array,
    near: Array,
    counts: Array,
    budget: int,
) -> int:
    """Expand up to `budget` nodes, and say how many, or -1 once none is left or there is no room.

    A move is (along, across, turn, cost, gear, is long), and `queue` holds (estimate, node).
    `cells` gives each cell its row of `bins`, which hold the least cost so far, or 0. Expanded
    nodes that are near the goal are listed in `near`, and the call ends when that is full.
    """
    ground = _Ground(clearance, values, costs, discs, Settings(*numbers))
    settings, best, expanded = ground.settings, bins.reshape(-1), 0
    counts[NEAR] = 0
    while expanded < budget and counts[NEAR] < len(near):
        is_full = counts[NODES] + len(moves) > len(nodes) or counts[CELLS] + len(moves) >= len(bins)
        if is_full or not counts[OPEN]:
            return -1
        first = int(queue[: counts[OPEN], 0].argmin())
        index = int(queue[first, 1])
        counts[OPEN] -= 1
        queue[first] = queue[counts[OPEN]]
        x, y, yaw, cost, gap, to_go = nodes[index].tolist()
        if best[links[index, BIN]] == _CLOSED:
            continue
        best[links[index, BIN]], expanded = _CLOSED, expanded + 1
        if to_go < settings.near:
            near[counts[NEAR]] = index
            counts[NEAR] += 1
        is_roomy = gap >= settings.roomy
        tried = np.flatnonzero(moves[:, 5] == is_roomy)
        twists = moves[tried, :3]
        points, yaws = _moved(complex(x, y), yaw, twists)
        gaps, least = ground.gaps(points, yaws), ground.least_gap(gap)
        tightest, sweeps = gaps.copy(), ground.sweep(twists)
        for k in np.flatnonzero((gap + gaps - sweeps < 2 * least) & (gaps >= least)):
            tightest[k] = ground.gaps(*ground.poses_along(complex(x, y), yaw, twists[k])).min()
        left, facing = ground.to_go(points, yaws)
        if gap < settings.margin:
            left = np.where(np.isinf(left), to_go, left)
        fits = (tightest >= least) & np.isfinite(left)
        shifts = (links[index, MOVE] >= 0) & (moves[tried, 4] != moves[links[index, MOVE], 4])
        totals = cost + moves[tried, 3] * ground.rate(points, yaws, tightest)
        totals += shifts * settings.gear_cost
        estimates = totals + settings.greed * (left + facing)
        wide, turned = COARSE if is_roomy else (1, 1)
        for k in np.flatnonzero(fits):
            point = points[k]
            row, column = (
                int(at / settings.cell) // wide * wide for at in (point.imag, point.real)
            )
            if not (0 <= row < cells.shape[0] and 0 <= column < cells.shape[1]):
                continue
            if not cells[row, column]:
                cells[row, column] = counts[CELLS] = counts[CELLS] + 1
            heading = math.floor(yaws[k] / math.tau * HEADINGS / turned + 0.5) * turned % HEADINGS
            bin = cells[row, column] * HEADINGS + heading
            if best[bin] == 0 or totals[k] < best[bin]:
                new, best[bin] = counts[NODES], totals[k]
                nodes[new] = point.real, point.imag, yaws[k], totals[k], gaps[k], left[k]
                links[new], queue[counts[OPEN]] = (index, tried[k], bin), (estimates[k], new)
                counts[[NODES, OPEN]] += 1
    return expanded


@kernel(*_GROUND, "f8[curves, 3]", "f8[curves, parts, 4]", "out f8[curves]")
def price_curves(
    clearance: Array,
    values: Array,
    costs: Array,
    discs: Array,
    numbers: Array,
    starts: Array,
    curves: Array,
    prices: Array,
) -> int:
    """The cost of driving parts (along, across, turn, cost) from each pose, or else infinity.

    Says how many poses were checked.
    """
    ground, checked = _Ground(clearance, values, costs, discs, Settings(*numbers)), 0
    for index, (x, y, yaw) in enumerate(starts.tolist()):
        point, prices[index] = complex(x, y), 0.0
        gap = ground.gaps(np.array([point]), np.array([yaw]))[0]
        for part in curves[index]:
            points, yaws = ground.poses_along(point, yaw, part[:3])
            if not len(points):
                continue
            gaps = ground.gaps(points, yaws)
            before = np.append(gap, gaps[:-1])
            is_off = np.isinf(ground.to_go(points, yaws)[0]) & (before >= ground.settings.margin)
            fails = is_off | (gaps < ground.least_gap(before))
            if fails.any():
                prices[index], checked = math.inf, checked + int(fails.argmax()) + 1
                break
            prices[index] += part[3] * ground.rate(points, yaws, gaps).mean()
            point, yaw, gap, checked = points[-1], yaws[-1], gaps[-1], checked + len(points)
    return checked


def chords(twists: Array) -> Array:
    """Where each of twists[..., 3] takes a body that starts at the origin, facing along x."""
    turns = twists[..., 2]
    return (twists[..., 0] + 1j * twists[..., 1]) * np.sinc(turns / math.tau) * np.exp(0.5j * turns)


def _moved(point: complex, yaw: float, twists: Array) -> tuple[Array, Array]:
    return point + np.exp(1j * yaw) * chords(twists), yaw + twists[:, 2]


class _Ground(NamedTuple):
    clearance: Array
    values: Array
    costs: Array
    discs: Array
    settings: Settings

    def sweep(self, twists: Array) -> Array:
        return np.hypot(twists[..., 0], twists[..., 1]) + self.settings.reach * abs(twists[..., 2])

    def poses_along(self, point: complex, yaw: float, twist: Array) -> tuple[Array, Array]:
        steps = math.ceil(self.sweep(twist) / self.settings.stride)
        return _moved(point, yaw, np.arange(1, steps + 1)[:, None] / max(steps, 1) * twist)

    def least_gap(self, before: Array | float) -> Array:
        wedged = np.maximum(self.settings.wedged_margin, before - self.settings.slack)
        return np.where(before < self.settings.margin, wedged, self.settings.margin)

    def gaps(self, points: Array, yaws: Array) -> Array:
        centres = points[:, None] + np.exp(1j * yaws)[:, None] * (self.discs[:, :2] @ [1, 1j])
        (a, b, c, d), u, v = self._corners(self.clearance, centres)
        low, high = a + u * (b - a), c + u * (d - c)
        return (low + v * (high - low) - self.discs[:, 2]).min(axis=1)

    def to_go(self, points: Array, yaws: Array) -> tuple[Array, Array]:
        """The marched cost from each pose, and what more is expected for the way that it faces."""
        corners, u, v = self._corners(self.values, self._hubs(points, yaws))
        lowest = corners.min(axis=0)
        is_reached = np.isfinite(lowest)
        a, b, c, d = np.where(np.isinf(corners), np.where(is_reached, lowest, 0) + 2, corners)
        low, high = a + u * (b - a), c + u * (d - c)
        left = (low + v * (high - low)) * self.settings.spacing
        slope = b - a + v * (d - c - b + a) + 1j * (high - low)
        uphill = (slope * np.exp(-1j * yaws)).real / (abs(slope) + 1e-9)
        facing = self.settings.turn_cost * (1 + uphill) * np.minimum(left, 1)
        return np.where(is_reached, left, math.inf), facing

    def rate(self, points: Array, yaws: Array, gaps: Array) -> Array:
        """The factor on the cost of a move to each pose."""
        ground = self._corners(self.costs, self._hubs(points, yaws))[0].mean(axis=0) / UNIT_COST
        lack = np.maximum(1 - gaps / self.settings.tight, 0)
        return np.maximum(ground, 1) + self.settings.tight_cost * (lack**2 + _SQUEEZE * lack**10)

    def _hubs(self, points: Array, yaws: Array) -> Array:
        return points + np.exp(1j * yaws) * complex(*self.discs[0, :2])

    def _corners(self, grid: Array, points: Array) -> tuple[Array, Array, Array]:
        x = np.clip(points.real / self.settings.spacing, 0, grid.shape[1] - 1.001)
        y = np.clip(points.imag / self.settings.spacing, 0, grid.shape[0] - 1.001)
        column, row = x.astype(int), y.astype(int)
        corners = [grid[row + up, column + across] for up in (0, 1) for across in (0, 1)]
        return np.array(corners, float), x - column, y - row
