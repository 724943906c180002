"""Straighten a searched route, whose moves wander since they turn by fixed steps."""

from collections.abc import Callable

import numpy as np

from tom_planner.routing import moves
from tom_planner.routing.body import Body
from tom_planner.routing.route import Gear
from tom_planner.routing.search import Work
from tom_planner.types import Array

Pricer = Callable[[Array, Array], tuple[Array, int]]  # (poses, curves) -> (costs, work)

_ANCHOR_SPACING = 1.5  # m
_SPANS = np.array([1, 2, 4, 10])  # anchors that one shortcut may join
_AT_ONCE = 48


def straightened(body: Body, poses: Array, twists: Array, price: Pricer) -> Work[Array]:
    """The cheapest chain of the twists themselves and of shots between poses that they pass.

    poses[N + 1, 4] hold x, y, yaw and the cost so far, before and after each of twists[N, 3].
    """
    gears = moves.gears_of(body, twists)
    is_stop = np.diff(gears, prepend=-1, append=-1) != 0
    along = np.append(0, np.hypot(twists[:, 0], twists[:, 1]).cumsum())
    anchors = np.flatnonzero(is_stop | (np.diff(along // _ANCHOR_SPACING, prepend=0) > 0))
    # The last anchor that can be reached from each with no stop.
    stops = np.flatnonzero(is_stop[anchors])
    ends = stops[stops.searchsorted(np.arange(len(anchors) - 1), "right")]
    pairs = np.array(
        [
            (first, last)
            for first, end in enumerate(ends.tolist())
            if gears[anchors[first]] in (Gear.FORWARD, Gear.REVERSE)
            for last in sorted(set(np.minimum(first + _SPANS, end).tolist()))
        ],
        int,
    ).reshape(-1, 2)
    shortcuts: dict[int, list[tuple[int, float, Array]]] = {}
    for done in range(0, len(pairs), _AT_ONCE):
        some = pairs[done : done + _AT_ONCE]
        begin, end = poses[anchors[some.T]]
        curves = moves.shots(body, _points(begin), begin[:, 2], _points(end), end[:, 2])
        keeps_gear = moves.gears_of(body, curves) == gears[anchors[some[:, :1]], None]
        keeps_gear |= abs(curves).sum(axis=-1) < 1e-6
        costs = np.where(keeps_gear, moves.costs_of(body, curves), np.inf).sum(axis=-1)
        costs[np.isnan(costs)] = np.inf
        is_hopeful = costs.min(axis=1) < end[:, 3] - begin[:, 3]
        curves = curves[np.arange(len(some)), costs.argmin(axis=1)][is_hopeful]
        prices, work = price(begin[is_hopeful], curves)
        for (first, last), cost, curve in zip(some[is_hopeful], prices, curves, strict=True):
            shortcuts.setdefault(last, []).append((first, cost, curve))
        yield work

    best: list[tuple[float, list[Array]]] = [(0.0, [twists[:0]])]
    for last in range(1, len(anchors)):
        before, at = anchors[last - 1 : last + 1]
        own = last - 1, poses[at, 3] - poses[before, 3], twists[before:at]
        first, cost, curve = min(
            [own, *shortcuts.get(last, ())], key=lambda o: best[o[0]][0] + o[1]
        )
        best.append((best[first][0] + cost, [*best[first][1], curve]))
    return np.concatenate(best[-1][1])


def _points(poses: Array) -> Array:
    return poses[:, 0] + 1j * poses[:, 1]
