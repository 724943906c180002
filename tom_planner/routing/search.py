"""The search for a way. Its generators yield the work that they do, so that it can be rationed."""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from tom_planner._native.grids import Sites
from tom_planner._native.march import Wave
from tom_planner.maps.floor import Floor
from tom_planner.maps.lattice import Lattice
from tom_planner.maps.map_file import UNKNOWN
from tom_planner.routing import polyline
from tom_planner.routing.terrain import PATH_SPACING, Rules, Terrain
from tom_planner.routing.ways import Field, nodes_near
from tom_planner.types import Array

_Result = TypeVar("_Result")
Work = Generator[int, None, _Result]  # counted in settled nodes

STRETCH = 14.0  # m of a path, or of an open floor, that one field covers
_LEEWAY = 1.5  # m to either side of a path
_REJOIN = 50.0  # m from a path, beyond which the robot makes straight for its end
_MAP_MARGINS = (50.0, math.inf)  # m around the robot and the goal, tried in turn
_OPEN_MARGINS = (4.0, 20.0)
_BEHIND = 8.0  # m that the march goes on after it has come to the robot
_SMALL = 120_000  # nodes, which are all marched
_SEED_RADIUS = 0.2  # m within which the way is taken to be straight
_ESCAPE = 1.5  # m that a wedged robot may drive to where it fits
_OFF_MAP = 10.0  # m from which a robot may still drive onto the map
_GOAL_SPARE = 0.03  # m
_ROUNDS, _SLICE = 30, 8000


class NoWay(Exception):
    """Why a search failed, in one line."""


def served_goal(floor: Floor, radius: float, goal: Array) -> Array:
    """The goal, or the nearest place to it where the disc fits."""
    if floor.map is None:
        return goal
    name = f"the goal ({goal[0]:.2f}, {goal[1]:.2f})"
    cell = Lattice(*floor.map.origin, floor.map.resolution).locate(goal)
    if not ((cell >= 0) & (cell < floor.map.cells.shape[::-1])).all():
        raise NoWay(f"{name} is off the map")
    if floor.in_wall(goal):
        raise NoWay(f"{name} is inside an obstacle on the map")
    if floor.occupancy(goal) == UNKNOWN:
        raise NoWay(f"{name} is in unknown space")
    clearance = float(floor.wall_clearance(goal))
    if clearance >= min(radius, 1.99):
        return goal
    # A disc that touches the free circle around the goal cannot be behind a wall.
    rings = np.linspace(0, radius + clearance, 40)[:, None, None] * _circle(48)
    places = goal + rings.reshape(-1, 2)
    spare = floor.wall_clearance(places) - min(radius, 1.95)
    if spare.max() < 0:
        raise NoWay(f"{name} is in a gap too narrow for a robot of radius {radius:g} m")
    return places[np.argmax(spare >= min(_GOAL_SPARE, spare.max()))]


def find_way(
    rules: Rules, start: Array, goal: Array, path: Array | None, everywhere: bool
) -> Work[Field]:
    """A field that leads from `start` to the goal, along `path` if that can be done.

    It covers the surroundings of the way, or `everywhere` that can be reached.
    """
    _check_near_map(rules.floor, start)
    failure = None
    for terrain, rest in _attempts(rules, start, goal, path, everywhere):
        try:
            return (yield from _march(terrain, start, rest, everywhere))
        except NoWay as error:
            failure = str(error)
    raise NoWay(failure)


def _check_near_map(floor: Floor, start: Array) -> None:
    if floor.map is not None:
        place = Lattice(*floor.map.origin, 1.0).locate(start)
        size = np.array(floor.map.cells.shape[::-1]) * floor.map.resolution
        if math.dist(place, place.clip(0, size)) > _OFF_MAP:
            raise NoWay(
                f"the robot at ({start[0]:.2f}, {start[1]:.2f}) is far off the map; "
                "check its localisation"
            )


def _attempts(
    rules: Rules, start: Array, goal: Array, path: Array | None, everywhere: bool
) -> Iterator[tuple[Terrain, Array]]:
    """Ever wider terrains to search, each with the path from its target to the goal."""
    floor = rules.floor
    if path is not None and math.dist(start, path[0]) < _REJOIN:
        end = _stretch_end(rules, path, math.inf if everywhere else STRETCH)
        leeway = _LEEWAY + rules.radius + math.dist(start, path[0])
        along = replace(rules, path=Sites(path[: end + 1]), leeway=leeway)
        yield Terrain(along, path[: end + 1], leeway), np.vstack([path[end:-1], goal])
    if floor.map is None:
        line = polyline.resample(np.array([start, goal]), PATH_SPACING, 3 * STRETCH)
        rest = np.array([line[_stretch_end(rules, line, 3 * STRETCH if everywhere else STRETCH)]])
        for margin in _OPEN_MARGINS:
            yield Terrain(rules, np.vstack([start, rest]), margin), np.vstack([rest, goal])
        return
    in_unknown = (floor.occupancy(start + rules.radius * _circle(16)) == UNKNOWN).any()
    for through_unknown in (False, True) if in_unknown else (False,):
        for margin in _MAP_MARGINS:
            wider = replace(rules, through_unknown=through_unknown)
            terrain = Terrain(wider, np.array([start, goal]), margin)
            yield terrain, goal[None]
            if terrain.holds_map:
                break


def _stretch_end(rules: Rules, path: Array, length: float) -> int:
    """The last point to aim for: within `length`, before the path meets itself, and clear."""
    stretch = path[: int(min(len(path), length / PATH_SPACING + 1))]
    marks = stretch[::5, 0] + 1j * stretch[::5, 1]
    if len(marks) < 1000:
        returns = np.tril(abs(marks[:, None] - marks) < 0.6, -8).any(axis=1)
        if returns.any():
            stretch = stretch[: 5 * int(returns.argmax()) - 10]
    if len(stretch) == len(path):
        return len(path) - 1
    fits = rules.clutter.clearance(stretch, rules.floor.wall_clearance(stretch)) >= rules.radius
    return len(stretch) - 1 - int(fits[::-1].argmax())


def _march(terrain: Terrain, start: Array, rest: Array, everywhere: bool) -> Work[Field]:
    lattice, costs, radius = terrain.lattice, terrain.costs, terrain.rules.radius
    no_way = NoWay(
        f"no way to the goal ({rest[-1, 0]:.2f}, {rest[-1, 1]:.2f}) "
        f"is wide enough for a robot of radius {radius:g} m"
    )
    entry = yield from _entry(terrain, start)
    seeds = yield from _open_nodes_beside(terrain, rest[0])
    if not len(seeds):
        raise no_way
    away = np.hypot(*(seeds - lattice.locate(rest[0])).T)
    near = np.hypot(*(seeds - seeds[0]).T) <= min(_SEED_RADIUS, radius) / lattice.spacing
    columns, rows = seeds[near].T

    values = np.empty(costs.shape, np.float32)
    for strip in np.array_split(values, values.size // 200_000 + 1):
        strip[:] = math.inf
        yield strip.size // 30
    values[rows, columns] = away[near]
    wave = Wave(costs, values, rows * costs.shape[1] + columns)
    behind = math.inf if everywhere or costs.size <= _SMALL else _BEHIND / lattice.spacing
    while len(wave.front) and values.take(wave.front).min() < values[entry[1], entry[0]] + behind:
        front = np.column_stack(np.divmod(wave.front, costs.shape[1])[::-1])
        yield from map(terrain.survey, terrain.unsurveyed(front, _ROUNDS + 1))
        yield wave.spread(_ROUNDS, _SLICE) + len(front) + 1000
    if math.isinf(values[entry[1], entry[0]]):
        raise no_way
    return Field(lattice, values, rest, radius)


def _open_nodes(terrain: Terrain, place: Array, reach: float) -> Work[Array]:
    node, reach = terrain.lattice.locate(place), reach / terrain.lattice.spacing + 0.71
    yield from map(terrain.survey, terrain.unsurveyed(node[None].astype(int), int(reach) + 2))
    return nodes_near(terrain.costs, node, reach, 0)


def _open_nodes_beside(terrain: Terrain, place: Array) -> Work[Array]:
    """Open nodes, nearest first, that are too near a place for any wall to stand between."""
    rules = terrain.rules
    room = np.clip(rules.floor.wall_clearance(place), 0, 1)
    room = rules.clutter.discs.distance(place, rules.clutter.points.distance(place, room))
    return (yield from _open_nodes(terrain, place, rules.radius + float(room) - 0.04))


def _entry(terrain: Terrain, start: Array) -> Work[Array]:
    """The node at which the robot joins the field."""
    nodes = yield from _open_nodes_beside(terrain, start)
    if len(nodes):
        return nodes[0]
    # Wedged in: open the shortest straight line out that enters no further wall.
    rules, lattice = terrain.rules, terrain.lattice
    nodes = (yield from _open_nodes(terrain, start, rules.radius + _ESCAPE))[:800:4]
    lines = start + np.linspace(0, 1, 80)[:, None, None] * (lattice.place(nodes) - start)
    walled = rules.floor.in_wall(lines) | (rules.clutter.points.distance(lines, 1.0) < 0.04)
    clear = ~(walled[1:] & ~walled[:-1]).any(axis=0)
    yield walled.size
    if not clear.any():
        raise NoWay(
            f"the robot at ({start[0]:.2f}, {start[1]:.2f}) is too far inside an obstacle "
            "on the map; check its localisation"
        )
    columns, rows = np.rint(lattice.locate(lines[:, clear.argmax()])).astype(int).T
    terrain.costs[rows, columns] = 255
    return np.array([columns[0], rows[0]])


def _circle(count: int) -> Array:
    angles = np.arange(count) * (2 * np.pi / count)
    return np.column_stack([np.cos(angles), np.sin(angles)])
