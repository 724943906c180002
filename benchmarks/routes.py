"""What routing adds to a step, beside SciPy's search in one go: python -m benchmarks.routes"""

import time

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from benchmarks.bodies import BODIES, load
from tom_planner import OccupancyMap, PlannerConfig, RobotState
from tom_planner.maps.floor import Floor, is_solid
from tom_planner.maps.lattice import Lattice
from tom_planner.routing.router import Router
from tom_planner.types import Array

MAPS = ("hunav_cafe", "nav2_depot", "nav2_warehouse", "stata_basement_rotated")
RADIUS = 0.3
REPEATS = 3
STEPS = 150  # of driving, with a new map after 100
SWAY = 0.1  # m by which the robot weaves about its route


def fitting(map: OccupancyMap, radius: float) -> Array:
    free = np.pad(~is_solid(map.cells), 1)
    return ndimage.distance_transform_edt(free)[1:-1, 1:-1] * map.resolution > radius


def far_ends(map: OccupancyMap) -> Array:
    """The first and last cell (row, column) of the largest area in which the robot fits."""
    areas = ndimage.label(fitting(map, RADIUS + 0.35))[0]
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


def step_seconds(
    map: OccupancyMap, config: PlannerConfig, start: Array, goal: Array
) -> tuple[list[float], int]:
    """The router's part of each step, and the number of steps until the route was known."""
    floor, robot, no_discs = Floor(map), RobotState(start[0], start[1], 0.0), np.empty((0, 3))
    router, waited = Router(floor, config), 0
    router.set_goal(*goal)
    seconds: list[float] = []
    while len(seconds) < waited + STEPS:
        began, waited = time.process_time(), waited + (router.state == "planning")
        if len(seconds) == waited + 100:
            router.set_floor(Floor(map))
        router.advance(len(seconds) / 10, robot, no_discs)
        reference = router.reference(robot, 6.0) if router.state == "ready" else None
        seconds.append(time.process_time() - began)
        if reference:
            yaw, sway = reference.yaws[:2][-1], SWAY * np.sin(len(seconds) / 5) ** 3
            point = reference.points[:2][-1] + 0.3j * sway * np.exp(1j * yaw)
            robot = RobotState(point.real, point.imag, yaw, 1.0)
    return seconds, waited


def main() -> None:
    print("| Map | Size, m | Body | Steps to a route | Their sum, ms | SciPy, ms | Ratio ", end="")
    print("| Driving, ms: median, 99th percentile |\n|---|---|---|---|---|---|---|---|")
    for name in MAPS:
        map = load(name)
        ends = far_ends(map)
        start, goal = Lattice(*map.origin, map.resolution).place(ends[:, ::-1] + 0.5)
        peer = min(scipy_seconds(map, ends[1]) for _ in range(REPEATS))
        height, width = np.array(map.cells.shape) * map.resolution
        for body in ("diff_drive/disc", "ackermann/long"):
            runs = [step_seconds(map, BODIES[body], start, goal) for _ in range(REPEATS)]
            least, waited = np.min([seconds for seconds, _ in runs], axis=0), runs[0][1]
            search, (median, slow) = least[:waited].sum(), np.percentile(least[waited:], [50, 99])
            print(
                f"| {name} | {width:.0f} × {height:.0f} | {body} | {waited} | {search * 1e3:.0f} "
                f"| {peer * 1e3:.0f} | {search / peer:.2f} | {median * 1e3:.2f}, {slow * 1e3:.1f} |"
            )


if __name__ == "__main__":
    main()
