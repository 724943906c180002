"""Write `stored/` with release 0.1.0. From a checkout of commit 2edda85:

    scripts/with-python current python PATH/TO/test/released/record.py NEW_FOLDER

The files are evidence of what that release did. No later code may write them again.
"""

import json
import os
import shutil
import sys
from contextlib import redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

from interface import ROOT, describe

from tom_planner.cli import main

SCENARIO = """version: 1
title: Every key
walls:
  - [[-1, -2], [5, -2], [5, 2], [-1, 2], [-1, -2]]
wall_thickness: 0.15
furniture:
  - {at: [4, 1.4], size: [0.8, 0.4], yaw: 0.1}
  - {at: [2, -1.6], radius: 0.2}
robot: {start: [0, 0, 0], goal: [3, 0, 0]}
planner: {max_speed: 0.8, robot_radius: 0.2}
people:
  - {id: visitor, kind: blind, route: [[4.4, 0.7], [-0.5, 0.7]], speed: [1.0, 1.1], delay: 0.2}
  - {kind: yielding, route: [[0, -1.4], [0.6, -1.4]], speed: 0.3, scatter: 0.05, repeat: true}
tracks: {file: walker.txt, start: 0, leave_out: [2], frame_rate: 25, length_unit: m}
noise: 0.01
occlusion: true
time_limit: 30
"""
WALKER = "".join(f"{10 * n}\t{i}\t{0.3 * n:.1f}\t{i * 1.5}\n" for n in range(9) for i in (1, 2))
CROWD = "time,id,x,y\n" + "".join(
    f"{10 * pair + 0.4 * n:.1f},{side}{pair},{x:.1f},{y}\n"
    for pair in range(6)
    for n in range(20)
    for side, x, y in (("a", 0.4 * n, 0), ("b", 9 - 0.4 * n, 0.7))
)
RUNS = (
    "simulate scenario.yaml --out simulate --bag bag",
    "replay bag --out replay --save-belief belief.json",
    "calibrate crowd.csv --out calibration.yaml",
    "benchmark --scenes corridor --people blind --robots poisson --runs 1 --out benchmark",
    "world scenario.yaml --out world",
    "world world/scenario_map.yaml --out world --start 0 0 --goal 3 0",
)
KEPT = (
    *("scenario.yaml", "walker.txt", "crowd.csv", "belief.json", "calibration.yaml", "bag/*"),
    *("*/summary.json", "replay/encounters.csv", "benchmark/*.csv", "verdict.json"),
    *("world/scenario_map.yaml", "world/*.pgm", "info.json", "world/*_scenario.yaml"),
)


def record(stored):
    from tom_planner.simulation.gazebo_verdict import Judge
    from tom_planner.simulation.scenario_file import load_scenario

    for name, text in ("scenario.yaml", SCENARIO), ("walker.txt", WALKER), ("crowd.csv", CROWD):
        Path(name).write_text(text)
    for words in RUNS:
        assert main(words.split()) == 0, words
    with Path("info.json").open("w") as file, redirect_stdout(file):
        main(["info", "bag", "--json"])
    Judge(load_scenario("scenario.yaml")).save(".")
    for path in (path for pattern in KEPT for path in Path().glob(pattern)):
        (stored / path).parent.mkdir(parents=True, exist_ok=True)
        (stored / path).write_bytes(path.read_bytes().replace(f"{Path.cwd()}/".encode(), b""))
    shutil.copytree(ROOT / "config", stored / "config", ignore=shutil.ignore_patterns("*.rviz"))
    groups = describe("tom_planner.simulation.gazebo_run")
    lines = {
        group: ",\n".join(f"  {json.dumps(key)}: {json.dumps(entries[key])}" for key in entries)
        for group, entries in groups.items()
    }
    text = ",\n".join(f'"{group}": {{\n{lines[group]}\n}}' for group in groups)
    (stored / "interface.json").write_text(f"{{\n{text}\n}}\n")


if __name__ == "__main__":
    target = Path(sys.argv[1]).absolute()
    with TemporaryDirectory() as folder:
        os.chdir(folder)
        record(target)
