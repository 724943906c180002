"""Ticks after a new goal or map, beside SciPy in one go: python -m benchmarks.maps MAP.yaml…"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from tom_planner.maps.floor import Floor, is_solid
from tom_planner.maps.lattice import Lattice
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.routing.global_planner import GlobalPlanner
from tom_planner.types import Array

RADIUS = 0.3
REPEATS = 5
SLAM_TICKS = 50  # with a new map every tenth
NEARBY = np.random.default_rng(0).uniform(-2, 2, (18, 256, 2))


def fitting(map: OccupancyMap, radius: float) -> Array:
    free = np.pad(~is_solid(map.cells), 1)
    return ndimage.distance_transform_edt(free)[1:-1, 1:-1] * map.resolution > radius


def far_ends(map: OccupancyMap) -> Array:
    """The first and last cell (row, column) of the largest area in which the robot fits."""
    areas = ndimage.label(fitting(map, RADIUS + 0.1))[0]
    return np.argwhere(areas == np.bincount(areas[areas > 0]).argmax())[[0, -1]]


def scipy_seconds(map: OccupancyMap, goal: Array) -> float:
    """A distance transform, then Dijkstra over eight neighbours."""
    start = time.process_time()
    fits = np.pad(fitting(map, RADIUS), 1)
    cells, width = np.flatnonzero(fits), fits.shape[1]
    index = np.cumsum(fits) - 1
    ends = cells + np.array([[1], [width], [width - 1], [width + 1]])
    kind, source = np.nonzero(fits.flat[ends])
    edges = np.where(kind < 2, 1, np.sqrt(2)), (source, index[ends[kind, source]])
    graph = sparse.csr_matrix(edges, shape=(len(cells), len(cells)))
    dijkstra(graph, directed=False, indices=index[(goal[0] + 1) * width + goal[1] + 1])
    return time.process_time() - start


def tick_seconds(map: OccupancyMap, start: Array, goal: Array) -> tuple[list[float], int]:
    """Each tick's search and queries, and the number of ticks until the way was known."""
    floor = Floor(map)
    global_planner = GlobalPlanner(floor, RADIUS)
    global_planner.set_goal(*goal)
    points, waited = start + NEARBY, 1
    seconds: list[float] = []
    while len(seconds) < waited + SLAM_TICKS:
        began = time.process_time()
        if len(seconds) % 10 == 9:
            floor = Floor(map)
            global_planner.set_floor(floor)
        global_planner.advance(len(seconds) / 10, *start)
        for query in global_planner.distance, global_planner.heading, floor.clearance:
            query(points)
        seconds.append(time.process_time() - began)
        waited += global_planner.state == "planning"
    return seconds, waited


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("maps", nargs="+", type=Path)
    warnings.filterwarnings("ignore", ".*unknown grey")
    print("| Map | Size, m | Ticks to the first way | Worst tick, ms | SciPy, ms | Ratio |")
    print("|---|---|---|---|---|---|")
    for path in parser.parse_args().maps:
        map = OccupancyMap.load(path)
        ends = far_ends(map)
        start, goal = Lattice(*map.origin, map.resolution).place(ends[:, ::-1] + 0.5)
        runs = [tick_seconds(map, start, goal) for _ in range(REPEATS)]
        worst = np.min([seconds for seconds, _ in runs], axis=0).max()
        peer = min(scipy_seconds(map, ends[1]) for _ in range(REPEATS))
        height, width = np.array(map.cells.shape) * map.resolution
        print(
            f"| {path.parent.name} | {width:.0f} × {height:.0f} | {runs[0][1]} "
            f"| {worst * 1e3:.1f} | {peer * 1e3:.0f} | {worst / peer:.2f} |"
        )


if __name__ == "__main__":
    main()
