"""A step's wall lookups, beside SciPy's k-d tree: python -m benchmarks.clearance"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from tom_planner.config import PlannerConfig
from tom_planner.control.footprint import Footprint, footprint_of
from tom_planner.maps.floor import Floor
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.plane import as_xy
from tom_planner.types import Array

LONG_BASE = "[[0.45, 0.275], [0.45, -0.275], [-0.45, -0.275], [-0.45, 0.275]]"
CAP = 0.4  # m
BEAMS = 1080


def microseconds(work: Callable[[], object], repeats: int = 20) -> float:
    """CPU time: the least of five means."""
    means = []
    for _ in range(5):
        start = time.process_time()
        for _ in range(repeats):
            work()
        means.append((time.process_time() - start) / repeats)
    return 1e6 * min(means)


def rollouts() -> tuple[Array, Array]:
    """The points and headings of 800 arcs of 20 poses."""
    random = np.random.default_rng(0)
    headings = np.exp(1j * random.normal(0, 0.04, (800, 1)) * np.arange(20))
    return np.cumsum(random.uniform(0.02, 0.14, (800, 1)) * headings, axis=1), headings


def corridor(width: float) -> tuple[OccupancyMap, Array]:
    """A corridor along the x axis, and a scan from the origin that falls just short of it."""
    ys = np.arange(400) * 0.05 - 9.975
    cells = np.repeat(100 * (abs(ys) > width / 2)[:, None], 400, axis=1)
    beams = np.exp(2j * np.pi * (np.arange(BEAMS) + 0.5) / BEAMS)
    ranges = np.minimum((width / 2 - 0.02) / abs(beams.imag), 9.0)
    return OccupancyMap(cells, 0.05, (-10, -10, 0)), as_xy(ranges * beams)


def main() -> None:
    points, headings = rollouts()
    bodies = [footprint_of(PlannerConfig(footprint=text)) for text in ("", LONG_BASE)]

    def step(floor: Floor, body: Footprint, hits: Array | None) -> None:
        if hits is not None:
            floor.set_obstacles(hits)
        body.wall_gaps(floor, points, headings, CAP)

    print("| Corridor | New scan | Disc, µs | Polygon, µs | k-d tree of the scan, µs |")
    print("|---|---|---|---|---|")
    for width in 10.0, 1.6:
        map, scan = corridor(width)
        tree = microseconds(lambda: cKDTree(scan).query(as_xy(points), distance_upper_bound=0.7), 2)  # noqa: B023
        for hits in None, scan:
            disc, polygon = (microseconds(partial(step, Floor(map), body, hits)) for body in bodies)
            new, peer = ("no", "") if hits is None else ("yes", f"{tree:.0f}")
            print(f"| {width:g} m | {new} | {disc:.0f} | {polygon:.0f} | {peer} |")


if __name__ == "__main__":
    main()
