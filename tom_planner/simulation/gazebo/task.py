"""Make a scenario of a bare map, by giving the robot somewhere to start and somewhere to go."""

import cmath
import math
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import yaml
from scipy.ndimage import label

from tom_planner.config import PlannerConfig
from tom_planner.errors import InputError
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.plane import as_xy
from tom_planner.simulation.pedestrians.routes import floor_of, route
from tom_planner.simulation.scenarios.file import VERSION
from tom_planner.types import Array

_SPACING = 0.1  # m between the places that are tried
_MOST_PLACES = 1_000_000
_MARGIN = 0.1  # m beside the robot on its way
_ELBOW_ROOM = 0.5  # m beside it at the two ends, if the map has that much

Place = Sequence[float]


def scenario_text(
    map_file: Path, map: OccupancyMap, folder: Path, start: Place | None, goal: Place | None
) -> str:
    """A scenario file for `folder`. An end that is not given lies far from the other one."""
    config = PlannerConfig()
    for name, place in ("start", start), ("goal", goal):
        if place and floor_of(map).clearance([place[:2]])[0] < config.robot_radius:
            raise InputError(f"the robot does not fit at the {name} ({place[0]:g}, {place[1]:g})")
    if not (start and goal):
        places = _open_places(map, config.robot_radius, start or goal)
        start = start or _farthest(places, goal or _farthest(places, as_xy(places)[0]))
        goal = goal or _farthest(places, start)
    way = route(map, (start[0], start[1]), (goal[0], goal[1]), config.robot_radius)
    content = {
        "version": VERSION,
        "map": os.path.relpath(map_file.parent.resolve() / map_file.name, folder.resolve()),
        "robot": {"start": list(start), "goal": list(goal)},
        "people": [],
        "time_limit": 30 + round(3 * np.abs(np.diff(way)).sum() / config.max_speed),
    }
    text = yaml.safe_dump(content, sort_keys=False, default_flow_style=None, allow_unicode=True)
    return f"# Add people as [{{route: [[x, y], [x, y]], kind: yielding}}].\n{text}"


def _open_places(map: OccupancyMap, radius: float, near: Place | None) -> Array:
    """Roomy complex points that the robot can drive between: in the largest area, or by `near`."""
    height, width = (side * map.resolution for side in map.cells.shape)
    spacing = max(_SPACING, math.sqrt(height * width / _MOST_PLACES))
    grid = np.arange(0, width, spacing) + 1j * np.arange(0, height, spacing)[:, None]
    grid = complex(*map.origin[:2]) + grid * cmath.rect(1, map.origin[2])
    clearance = floor_of(map).clearance(as_xy(grid))
    # With a spacing of room round each, no wall can pass between two neighbours.
    areas, count = label(clearance >= max(radius + _MARGIN, spacing))
    if not count:
        raise InputError(f"the map has no free floor for a robot of radius {radius:g} m")
    places, labels, room = (values[areas > 0] for values in (grid, areas, clearance))
    if near:
        chosen = labels == labels[np.abs(places - complex(near[0], near[1])).argmin()]
    else:
        chosen = labels == np.bincount(labels).argmax()
    return places[chosen & (room >= min(radius + _ELBOW_ROOM, np.median(room[chosen])))]


def _farthest(places: Array, other: Place) -> list[float]:
    place = complex(places[np.abs(places - complex(other[0], other[1])).argmax()])
    return [round(place.real, 2), round(place.imag, 2)]
