"""The cost to go for a disc. Generators yield the work that they do, so that it can be rationed."""

import math
from collections.abc import Generator
from typing import TypeVar

import numpy as np

from tom_planner._native.march import Wave
from tom_planner.routing.terrain import Terrain
from tom_planner.routing.ways import nodes_near
from tom_planner.types import Array

_Result = TypeVar("_Result")
Work = Generator[int, None, _Result]  # counted in settled nodes

_SEED_RADIUS = 0.2  # m within which the way is taken to be straight
_ESCAPE = 1.5  # m that a wedged robot may drive to where it fits
_ROUNDS, _SLICE = 30, 8000


class NoWay(Exception):
    """Why a search failed, in one line."""


class Closed(NoWay):
    """Start and goal are sound, but nothing leads from one to the other."""


def completed(work: Work[_Result]) -> _Result:
    """Do it all at once."""
    try:
        while True:
            next(work)
    except StopIteration as end:
        return end.value


def tried(work: Work[_Result]) -> Work[_Result | None]:
    """None in place of `Closed`."""
    try:
        return (yield from work)
    except Closed:
        return None


def march(
    terrain: Terrain, start: Array, target: Array, behind: float, reach: float = 0
) -> Work[Array]:
    """The cost from each node to the target, in spacings, until `behind` metres past the start.

    The terrain is then surveyed to `reach` metres round all that the march came to.
    """
    lattice, costs = terrain.lattice, terrain.costs
    entry = yield from _entry(terrain, start)
    seeds = yield from _open_nodes_beside(terrain, target)
    if not len(seeds):
        raise Closed
    away = np.hypot(*(seeds - lattice.locate(target)).T)
    seed_radius = min(_SEED_RADIUS, terrain.rules.ground.radius)
    near = np.hypot(*(seeds - seeds[0]).T) <= seed_radius / lattice.spacing
    columns, rows = seeds[near].T

    values = np.empty(costs.shape, np.float32)
    for strip in np.array_split(values, values.size // 200_000 + 1):
        strip[:] = math.inf
        yield strip.size // 30
    values[rows, columns] = away[near]
    wave = Wave(costs, values, rows * costs.shape[1] + columns)
    behind, around = behind / lattice.spacing, _ROUNDS + 1 + int(reach / lattice.spacing)
    while len(wave.front) and values.take(wave.front).min() < values[entry[1], entry[0]] + behind:
        rows, columns = np.divmod(wave.front, costs.shape[1])
        yield from map(terrain.survey, terrain.unsurveyed(rows, columns, around))
        yield wave.spread(_ROUNDS, _SLICE) + len(rows) + 1000
    if math.isinf(values[entry[1], entry[0]]):
        raise Closed
    return values


def _open_nodes(terrain: Terrain, place: Array, reach: float) -> Work[Array]:
    node, reach = terrain.lattice.locate(place), reach / terrain.lattice.spacing + 0.71
    columns, rows = node.astype(np.int32)[:, None]
    yield from map(terrain.survey, terrain.unsurveyed(rows, columns, int(reach) + 2))
    yield 3000
    return nodes_near(terrain.costs, node, reach, 0)


def _open_nodes_beside(terrain: Terrain, place: Array) -> Work[Array]:
    """Open nodes, nearest first, that are too near a place for any wall to stand between."""
    rules = terrain.rules
    room = rules.clutter.clearance(place[None], min(float(rules.ground.clearance(place)), 0.3))[0]
    return (yield from _open_nodes(terrain, place, rules.ground.radius + max(room, 0) - 0.04))


def _entry(terrain: Terrain, start: Array) -> Work[Array]:
    """The node at which the robot joins the field."""
    nodes = yield from _open_nodes_beside(terrain, start)
    if len(nodes):
        return nodes[0]
    # Wedged in: open the shortest straight line out that enters no further wall.
    ground, lattice = terrain.rules.ground, terrain.lattice
    nodes = (yield from _open_nodes(terrain, start, ground.radius + _ESCAPE))[:800:4]
    lines = start + np.linspace(0, 1, 80)[:, None, None] * (lattice.place(nodes) - start)
    barriers = [
        ground.floor.in_wall(lines),
        terrain.rules.clutter.points.distance(lines, 1.0) < 0.04,
        *([ground.keepout.in_wall(lines)] if ground.keepout else []),
    ]
    clear = ~np.any([walled[1:] & ~walled[:-1] for walled in barriers], axis=(0, 1))
    yield lines.size // 2
    if not clear.any():
        if not ground.floor.in_wall(start):
            raise Closed
        raise NoWay(
            f"the robot at ({start[0]:.2f}, {start[1]:.2f}) is too far inside an obstacle "
            "on the map; check its localisation"
        )
    columns, rows = np.rint(lattice.locate(lines[:, clear.argmax()])).astype(int).T
    terrain.costs[rows, columns] = 255
    return np.array([columns[0], rows[0]])
