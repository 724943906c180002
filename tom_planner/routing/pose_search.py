"""A route for a body whose heading matters: hybrid A*, guided by the cost to go of its hub."""

import cmath
import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import map_coordinates

from tom_planner._native import poses
from tom_planner.plane import wrap
from tom_planner.routing import moves
from tom_planner.routing.body import Body
from tom_planner.routing.goals import Target
from tom_planner.routing.route import Route
from tom_planner.routing.search import Closed, Work
from tom_planner.routing.shortcuts import straightened
from tom_planner.routing.terrain import Terrain
from tom_planner.types import Array, RobotState


class Care(NamedTuple):
    margin: float  # m that the route keeps between the body and any obstacle
    stride: float  # m that the body moves between two checks
    slack: float  # m by which a gap that is below the margin may shrink from one to the next
    most_nodes: int


USUAL = Care(0.02, 0.04, 0.01, 600_000)
WARY = Care(0.05, 0.015, 0.0, 60_000)  # tried first, once the robot has balked at a route

_CELL = moves.SHORT / 1.42  # m: every move leaves its cell
_TIGHT, _TIGHT_COST = 0.25, 3.0  # m of gap below which a move costs more, and how much
_ROOMY = 0.3  # m
_GREED = 1.3
_SHOT_RANGE = 3.0  # m from the target, and two turning radii, within which shots are tried
_SHOOTERS = 48, 288  # poses at a time, at first and at most
_SHOTS = 32  # of the curves from them that are checked
_ROUNDS_AFTER = 2, 12  # of shots after the first that hit, and if the best is disappointing:
_DISAPPOINTING = 3.0  # m more than the nodes in hand promise
_MISS_COST = 4.0  # m for ending at the edge of the target's tolerance
_FIRST_ROOM = 16_384  # nodes; it doubles when it runs short
_SLICE = 300  # expansions
_EXPANSION_WORK, _POSE_WORK, _SHOT_WORK = 60, 5, 9000  # in settled nodes


def search_poses(
    terrain: Terrain, values: Array, body: Body, start: RobotState, target: Target, care: Care
) -> Work[Route]:
    """A route from the start's pose and gear to the target, over a terrain marched for the hub."""
    tree = _Tree(terrain, values, body, start, care)
    goal = tree.local(target.point)
    yaw = None if target.yaw is None else target.yaw - terrain.lattice.yaw
    best, ending, rounds, hoped = math.inf, None, 0, math.inf
    while rounds <= _ROUNDS_AFTER[int(best > hoped + _DISAPPOINTING)]:
        expanded, near = tree.expand()
        yield max(expanded, 1) * _EXPANSION_WORK
        if len(near):
            hoped = tree.least_estimate(near)
            cost, node, twists, work = tree.best_ending(near, goal, yaw, target)
            if cost < best:
                best, ending = cost, (node, twists)
            yield work
        rounds += ending is not None
        if expanded < 0:
            break
    if ending is None:
        raise Closed
    twists = yield from straightened(body, *tree.chain(*ending), tree.price)
    yield _SHOT_WORK
    return moves.driven(body, complex(start.x, start.y), start.yaw, twists)


class _Tree:
    """The arrays of one search, in the lattice's own axes."""

    def __init__(
        self, terrain: Terrain, values: Array, body: Body, start: RobotState, care: Care
    ) -> None:
        lattice, (centres, radii) = terrain.lattice, body.discs
        self._body, self._moves, self._lattice = body, moves.moves_of(body), lattice
        point, yaw = self.local(complex(start.x, start.y)), start.yaw - lattice.yaw
        nodes = (point + cmath.rect(1, yaw) * centres) / lattice.spacing
        clearance = map_coordinates(terrain.clearance, [nodes.imag, nodes.real], order=1)
        gap = float((clearance - radii).min())
        turning = moves.turning_length(body)
        settings = poses.Settings(
            spacing=lattice.spacing,
            cell=_CELL,
            reach=body.footprint.reach,
            stride=care.stride,
            margin=care.margin,
            wedged_margin=min(gap, care.margin) - 0.005,
            slack=care.slack,
            tight=_TIGHT,
            tight_cost=_TIGHT_COST,
            roomy=_ROOMY,
            gear_cost=moves.GEAR_COST,
            turn_cost=turning,
            greed=_GREED,
            near=_SHOT_RANGE + 2 * body.turning_radius,
        )
        discs = np.column_stack([centres.real, centres.imag, radii])
        self._ground = terrain.clearance, values, terrain.costs, discs, np.array(settings)
        self._nodes = np.empty((_FIRST_ROOM, 6), np.float32)
        self._links = np.empty((_FIRST_ROOM, 3), np.int32)
        self._queue = np.empty((_FIRST_ROOM, 2), np.float32)
        cells = [math.ceil(count * lattice.spacing / _CELL) for count in values.shape]
        self._cells = np.zeros(cells, np.int32)
        self._bins = np.zeros((_FIRST_ROOM // 4, poses.HEADINGS), np.float32)
        self._most_nodes = care.most_nodes
        self._counts = np.array([1, 1, 0, 0], np.int64)
        last_move = -1 if abs(start.linear) < 0.05 else int(start.linear < 0)
        self._nodes[0] = point.real, point.imag, yaw, 0, gap, 0
        self._links[0], self._queue[0] = (-1, last_move, 0), 0

    def local(self, point: complex) -> complex:
        lattice = self._lattice
        return (point - complex(lattice.x, lattice.y)) * cmath.rect(1, -lattice.yaw)

    def expand(self) -> tuple[int, Array]:
        """How many nodes were expanded, or -1 at the end, and those of them near the target."""
        spare, (nodes, _, cells, _) = _SLICE * (len(self._moves) // 2 + 2), self._counts.tolist()
        if nodes > self._most_nodes:
            return -1, np.empty(0, np.int32)
        if nodes + spare > len(self._nodes):
            self._nodes, self._links = _doubled(self._nodes), _doubled(self._links)
            self._queue = _doubled(self._queue)
        while cells + spare > len(self._bins):
            self._bins = _doubled(self._bins)
        # The longer the shots miss, the more nodes each round of them picks from.
        wanted = min(_SHOOTERS[0] * (1 + nodes // 4000), _SHOOTERS[1])
        near = np.empty(wanted, np.int32)
        state = self._nodes, self._links, self._queue, self._cells, self._bins, near
        expanded = poses.expand_poses(*self._ground, self._moves, *state, self._counts, _SLICE)
        return expanded, near[: self._counts[poses.NEAR]]

    def least_estimate(self, nodes: Array) -> float:
        return float((self._nodes[nodes, poses.COST] + self._nodes[nodes, poses.TO_GO]).min())

    def best_ending(
        self, near: Array, goal: complex, yaw: float | None, target: Target
    ) -> tuple[float, int, Array, int]:
        """The cost, node and last twists of the best way from these nodes, and the work done."""
        body, nodes = self._body, self._nodes[near].astype(float)
        points, yaws = nodes[:, poses.X] + 1j * nodes[:, poses.Y], nodes[:, poses.YAW]
        goal_yaws = None if yaw is None else np.array([yaw])
        curves = moves.shots(body, points, yaws, np.array([goal]), goal_yaws)
        ranks = nodes[:, poses.COST, None] + 2 * moves.costs_of(body, curves).sum(axis=-1)
        ranks += moves.GEAR_COST * ((curves[..., 0] == 0) & (abs(curves[..., 2]) > 0.1)).sum(
            axis=-1
        )
        order = ranks.argsort(axis=None)[:_SHOTS]
        rows, words = np.unravel_index(order[ranks.flat[order] < 1e6], ranks.shape)
        curves = curves[rows, words]
        prices, work = self.price(nodes[rows], curves)
        prices += nodes[rows, poses.COST] + moves.GEAR_COST * self._stops(near[rows], curves)

        misses = abs(points - goal) / target.tolerance
        if yaw is not None:
            misses = np.maximum(misses, abs(wrap(yaws - yaw)) / target.heading_tolerance)
        stays = np.where(misses <= 1, nodes[:, poses.COST] + _MISS_COST * misses, math.inf)
        if prices.min(initial=math.inf) < stays.min():
            best = int(prices.argmin())
            return prices[best], near[rows[best]], curves[best], work
        return stays.min(), near[stays.argmin()], np.empty((0, 3)), work

    def price(self, starts: Array, curves: Array) -> tuple[Array, int]:
        """The cost of curves[N, parts, 3] from poses[N, 3 or more], and the work that this was."""
        parts = np.concatenate([curves, moves.costs_of(self._body, curves)[..., None]], axis=-1)
        prices, starts = np.empty(len(curves)), np.ascontiguousarray(starts[:, :3])
        checked = poses.price_curves(*self._ground, starts, parts, prices)
        return prices, _SHOT_WORK + checked * _POSE_WORK

    def chain(self, node: int, shot: Array) -> tuple[Array, Array]:
        """The poses and costs from the start to a node and along a shot, and the twists between."""
        nodes = [node]
        while nodes[-1]:
            nodes.append(int(self._links[nodes[-1], poses.PARENT]))
        nodes.reverse()
        shot = shot[abs(shot).sum(axis=1) > 1e-6]
        passed = self._nodes[nodes, :4].tolist()
        for twist in shot:
            x, y, yaw, cost = passed[-1]
            point = complex(x, y) + cmath.rect(1, yaw) * poses.chords(twist)
            more = min(self.price(np.array(passed[-1:]), twist[None, None])[0][0], 1e3)
            passed.append([point.real, point.imag, yaw + twist[2], cost + more])
        twists = self._moves[self._links[nodes[1:], poses.MOVE], :3]
        return np.array(passed), np.vstack([twists, shot])

    def _stops(self, nodes: Array, curves: Array) -> Array:
        last_moves = self._links[nodes, poses.MOVE]
        gear, stops = np.where(last_moves < 0, -1, self._moves[last_moves, 4]), np.zeros(len(nodes))
        gears, counts = moves.gears_of(self._body, curves).T, abs(curves).sum(axis=-1).T > 0.05
        for following, is_real in zip(gears, counts, strict=True):
            stops += is_real & (following != gear) & (gear >= 0)
            gear = np.where(is_real, following, gear)
        return stops


def _doubled(rows: Array) -> Array:
    more = np.zeros((2 * len(rows), rows.shape[1]), rows.dtype)
    more[: len(rows)] = rows
    return more
