"""`tom-planner world`: from a scenario or a Nav2 map to a Gazebo world."""

import argparse
import math
import shlex
from pathlib import Path

from tom_planner.errors import InputError
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.simulation.gazebo.task import scenario_text
from tom_planner.simulation.gazebo.world import wall_boxes, write_world
from tom_planner.simulation.scenarios.file import BUILT_IN, load_scenario
from tom_planner.textfiles import allow_update, read_text, read_yaml, write_atomically


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "source",
        metavar="SOURCE",
        help=f"a scenario file, a Nav2 map's YAML file, or one of {', '.join(BUILT_IN)}",
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="for the world and its bridge file"
    )
    parser.add_argument("--seed", type=int, default=0, help="draws the scenario's ranges (0)")
    for end in ("start", "goal"):
        parser.add_argument(
            f"--{end}",
            type=float,
            nargs="+",
            metavar="N",
            help=f"on a map, the robot's {end} as X Y or X Y YAW (far from the other end)",
        )


def run(arguments: argparse.Namespace) -> int:
    """Write the files, and say how to launch them."""
    source, name = arguments.source, Path(arguments.source).stem
    if _is_map(source):
        source = str(_write_scenario(Path(source), arguments))
        print(f"Scenario: {source}")
    elif arguments.start or arguments.goal:
        raise InputError("--start and --goal are for a map; a scenario has its own under `robot`")
    files = write_world(load_scenario(source, arguments.seed), arguments.out, name)
    for kind, path in files._asdict().items():
        if path:
            print(f"{kind.capitalize()}: {path}")
    words = [f"world:={source}", f"sdf:={files.world}"]
    words += [f"seed:={arguments.seed}"] if arguments.seed else []
    print(f"Run it: ros2 launch tom_planner gazebo.launch.py {shlex.join(words)}")
    return 0


def _is_map(source: str) -> bool:
    if source in BUILT_IN or not Path(source).is_file():
        return False
    if Path(source).suffix.lower() in (".pgm", ".png"):
        raise InputError(f"{source} is a map's image; give the YAML file that names it")
    content = read_yaml(source)
    return isinstance(content, dict) and "image" in content


def _write_scenario(map_file: Path, arguments: argparse.Namespace) -> Path:
    for end in ("start", "goal"):
        place = getattr(arguments, end)
        if place and not (len(place) in (2, 3) and all(map(math.isfinite, place))):
            raise InputError(f"--{end} takes X Y or X Y YAW, as finite numbers")
    grid = OccupancyMap.load(map_file)
    wall_boxes(grid)  # a map with too many is refused before anything is written
    path: Path = arguments.out / f"{map_file.stem}_scenario.yaml"
    text = scenario_text(map_file, grid, arguments.out, arguments.start, arguments.goal)
    if path.exists() and read_text(path) != text:
        raise InputError(f"{path} exists and may hold your edits; give it as SOURCE, or remove it")
    allow_update(path)
    write_atomically(path, text)
    return path
