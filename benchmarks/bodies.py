"""Each base and outline on the public maps, in drives that a state lattice finds possible.

python -m benchmarks.bodies [--drives N] [--delay S] [--seed N] [--maps NAME…] [--bodies NAME…]
"""

import argparse
import cmath
import itertools
import math
import time
import warnings
import zlib
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from benchmarks.state_lattice import StateLattice, solid_cells
from tom_planner import OccupancyMap, Planner, PlannerConfig, RobotState
from tom_planner.analysis.public_data import data_folder
from tom_planner.control.footprint import footprint_of
from tom_planner.control.motion_models import Velocity, advance, motion_model_of
from tom_planner.plane import as_xy

BASES = {
    "diff_drive": {},
    "omni": {"motion_model": "omni", "max_lateral_speed": 0.5},
    "ackermann": {"motion_model": "ackermann", "min_turning_radius": 0.8},
}
OUTLINES = {
    "disc": "",
    "long": "[[0.45, 0.275], [0.45, -0.275], [-0.45, -0.275], [-0.45, 0.275]]",
    "off_centre": "[[0.8, 0.275], [0.8, -0.275], [-0.1, -0.275], [-0.1, 0.275]]",
}
BODIES = {
    f"{base}/{outline}": PlannerConfig(footprint=OUTLINES[outline], **BASES[base])
    for base, outline in itertools.product(BASES, OUTLINES)
}
MAPS = (
    *("aws_small_house", "hunav_cafe", "nav2_depot", "nav2_warehouse"),
    *("stata_basement_rotated", "turtlebot3_world"),
)
WINDOW = 20.0  # m along each side of the part of a map that holds the starts and goals
TIME_LIMIT = 180.0  # s


@dataclass
class Drive:
    trouble: str
    robots: list[RobotState]
    waited: float  # s until the first route
    steps: list[float]  # CPU seconds


class Walls:
    """Points along the edges of the solid cells, at most 2.5 cm apart."""

    def __init__(self, map: OccupancyMap) -> None:
        solid = np.pad(solid_cells(map), 1, constant_values=True)
        rows, columns = np.nonzero(solid & ndimage.binary_dilation(~solid))
        shares = np.linspace(-1, 0, math.ceil(map.resolution / 0.026) + 1)
        cells = np.unique((columns + 1j * rows)[:, None, None] + shares + 1j * shares[:, None])
        self._points = complex(*map.origin[:2]) + cells * cmath.rect(map.resolution, map.origin[2])
        self._tree = cKDTree(as_xy(self._points))

    def are_touched(self, config: PlannerConfig, robots: list[RobotState]) -> bool:
        footprint = footprint_of(config)
        near = self._tree.query_ball_point([(r.x, r.y) for r in robots], footprint.reach)
        poses = np.array([(complex(r.x, r.y), cmath.rect(1, -r.yaw)) for r in robots])
        origins, turns = poses.repeat([len(each) for each in near], axis=0).T
        points = self._points[np.concatenate(near).astype(int)]
        return bool((footprint.distance((points - origins) * turns) < 0).any())


def drive(
    map: OccupancyMap,
    walls: Walls,
    config: PlannerConfig,
    start: tuple,
    goal: tuple,
    delay: float = 0.0,
) -> Drive:
    planner, base, dt = Planner(map, config), motion_model_of(config), config.control_period
    planner.set_goal(*goal)
    result, blocked = Drive("", [RobotState(*start)], 0.0, []), 0.0
    commands = deque([Velocity()] * round(delay / dt))
    for t in np.arange(0, TIME_LIMIT, dt).tolist():
        robot, began = result.robots[-1], time.process_time()
        decision = planner.step(t, robot)
        result.steps.append(time.process_time() - began)
        result.waited += dt * (decision.status == "planning")
        blocked += dt * (decision.status == "blocked")
        if decision.status in ("arrived", "unreachable") or blocked > 20:
            break
        commands.append(Velocity(decision.linear, decision.lateral, decision.angular))
        wanted = commands.popleft()
        result.robots.append(advance(robot, base.reachable(Velocity.of(robot), wanted, dt), dt))
    away = math.dist((robot.x, robot.y), goal[:2])
    turned = abs(math.remainder(robot.yaw - goal[2], math.tau)) if len(goal) > 2 else 0.0
    if walls.are_touched(config, result.robots):
        result.trouble = "touched a wall"
    elif decision.status != "arrived":
        result.trouble = f"{decision.status} after {t:.0f} s, {away:.2f} m away: {decision.reason}"
    elif away > config.goal_tolerance or turned > config.heading_tolerance:
        result.trouble = f"arrived {away:.2f} m and {turned:.2f} rad from the goal"
    return result


def load(name: str) -> OccupancyMap:
    warnings.filterwarnings("ignore", ".*unknown grey")
    return OccupancyMap.load(next((data_folder() / "maps" / name).glob("*.yaml")))


def tasks(map: OccupancyMap, body: str, seed: int) -> Iterator[tuple[tuple, tuple]]:
    """Starts and goals in a window round a random free cell. Every other goal has a heading."""
    side, free = round(WINDOW / map.resolution), np.argwhere(~solid_cells(map))
    centre = free[np.random.default_rng(seed).integers(len(free))]
    row, column = np.minimum(centre - side // 2, np.array(map.cells.shape) - side).clip(0).tolist()
    drives = StateLattice(map, BODIES[body], row, column, side).drives(
        np.random.default_rng([seed, zlib.crc32(body.encode())])
    )
    return ((start, goal[: 2 + index % 2]) for index, (start, goal) in enumerate(drives))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--drives", type=int, default=17, help="for each body and map")
    parser.add_argument("--delay", type=float, default=0.0, help="of the base, in seconds")
    parser.add_argument("--seed", type=int, default=40_000)
    parser.add_argument("--maps", nargs="+", default=MAPS)
    usual = [body for body in BODIES if "off_centre" not in body]
    parser.add_argument("--bodies", nargs="+", default=usual, choices=BODIES)
    options = parser.parse_args()
    results: dict[str, list[Drive]] = {body: [] for body in options.bodies}
    for name in options.maps:
        map = load(name)
        walls = Walls(map)
        for body, drives in results.items():
            for start, goal in itertools.islice(tasks(map, body, options.seed), options.drives):
                drives.append(drive(map, walls, BODIES[body], start, goal, options.delay))
                if trouble := drives[-1].trouble:
                    print(f"{name} {body} {start} {goal}: {trouble}", flush=True)
    print("| Base and outline | Arrived untouched | Touched | Mean speed, m/s ", end="")
    print("| Wait for a route, s: median, worst | Step, ms: median, 99th percentile |")
    print("|---|---|---|---|---|---|")
    for body, drives in results.items():
        steps = np.concatenate([each.steps for each in drives])
        speed = np.mean([Velocity.of(robot).speed for each in drives for robot in each.robots])
        waits = [each.waited for each in drives]
        print(
            f"| {body} | {sum(not each.trouble for each in drives)} of {len(drives)} "
            f"| {sum('touched' in each.trouble for each in drives)} | {speed:.2f} "
            f"| {np.median(waits):.1f}, {max(waits):.1f} "
            f"| {np.median(steps) * 1e3:.2f}, {np.percentile(steps, 99) * 1e3:.1f} |"
        )


if __name__ == "__main__":
    main()
