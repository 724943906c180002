"""Turn a scenario into the files that Gazebo and the bridge read."""

import math
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml

from tom_planner.errors import InputError
from tom_planner.maps.floor import WALL_OCCUPANCY
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.simulation.gazebo import models
from tom_planner.simulation.gazebo.bridge import bridge_entries
from tom_planner.simulation.gazebo.crowd import homes
from tom_planner.simulation.gazebo.robot import robot
from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.simulation.scenarios.shapes import Box
from tom_planner.textfiles import check_writable, write_atomically

MAX_WALL_BOXES = 20_000


class WorldFiles(NamedTuple):
    """What `write_world` wrote. There is a map only if the scenario draws its own walls."""

    world: Path
    bridge: Path
    map: Path | None


def write_world(scenario: Scenario, folder: Path, name: str) -> WorldFiles:
    """Write NAME.sdf, NAME_bridge.yaml and the Nav2 map NAME_map.yaml."""
    map_file = folder / f"{name}_map.yaml" if scenario.shapes else None
    files = WorldFiles(folder / f"{name}.sdf", folder / f"{name}_bridge.yaml", map_file)
    _check_replaceable(files)
    check_writable([*files, map_file and map_file.with_suffix(".pgm")])
    if left_out := _left_out(scenario):
        warnings.warn(f"Gazebo leaves out the scenario's {', '.join(left_out)}", stacklevel=2)
    write_atomically(files.world, world_text(scenario))
    entries = yaml.safe_dump(bridge_entries(scenario, len(homes(scenario))), sort_keys=False)
    write_atomically(files.bridge, f"# For ros_gz_bridge. {models.SIGNATURE}\n{entries}")
    if map_file and scenario.map:
        scenario.map.save(map_file)
    return files


def world_text(scenario: Scenario) -> str:
    """The scenario's walls, robot and people as one SDF file that names no other."""
    shapes = scenario.shapes or (wall_boxes(scenario.map) if scenario.map else ())
    scenery = {"walls": shapes, "obstacles": scenario.obstacles}
    bodies = [models.walls(name, parts) for name, parts in scenery.items() if parts]
    bodies.append(robot(scenario))
    for index, home in enumerate(homes(scenario).values()):
        bodies.append(models.person(index, home, scenario.config.person_radius))
    return models.world(bodies, (scenario.start.x, scenario.start.y))


def wall_boxes(map: OccupancyMap) -> list[Box]:
    """Boxes that cover a map's occupied cells exactly. Equal runs in adjacent rows share one."""
    boxes = []
    first_rows: dict[tuple[int, int], int] = {}  # of the runs of columns that are still growing
    for row, cells in enumerate([*map.cells, np.zeros(0)]):
        edges = np.flatnonzero(np.diff(cells >= WALL_OCCUPANCY, prepend=False, append=False))
        runs = dict.fromkeys(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))
        boxes += [
            _box(map, run, (first, row)) for run, first in first_rows.items() if run not in runs
        ]
        first_rows = {run: first_rows.get(run, row) for run in runs}
        if len(boxes) > MAX_WALL_BOXES:
            raise InputError(
                f"the map's walls need more than the limit of {MAX_WALL_BOXES} boxes:"
                " crop it, remove its specks, or save it at a coarser resolution"
            )
    return boxes


def _box(map: OccupancyMap, columns: tuple[int, int], rows: tuple[int, int]) -> Box:
    x, y, yaw = map.origin
    along, across = (sum(ends) / 2 * map.resolution for ends in (columns, rows))
    length, width = ((high - low) * map.resolution for low, high in (columns, rows))
    cos, sin = math.cos(yaw), math.sin(yaw)
    return Box(x + along * cos - across * sin, y + along * sin + across * cos, length, width, yaw)


def _left_out(scenario: Scenario) -> list[str]:
    """The keys that only the built-in simulator plays."""
    base = [f"base.{key}" for key, value in vars(scenario.base).items() if value and key != "slip"]
    return base + [key for key in ("keepout", "speed_zones") if getattr(scenario, key) is not None]


def _check_replaceable(files: WorldFiles) -> None:
    """Only an earlier world of ours, and the files beside it, may be overwritten."""
    if files.world.is_file():
        with files.world.open("rb") as file:
            if models.SIGNATURE.encode() in file.read(200):
                return
    for path in (*files, files.map and files.map.with_suffix(".pgm")):
        if path and path.exists():
            raise InputError(f"{path} exists and is not from this command; choose another folder")
