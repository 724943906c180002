"""`Planner.step` beside the constant-velocity MPC: python -m benchmarks.step PART…

Times are CPU time on one core.
"""

import argparse
import gc
import math
import time
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.routes import far_ends
from tom_planner import OccupancyMap, Person, Planner, PlannerConfig, RobotState
from tom_planner.analysis.public_data import data_folder
from tom_planner.control.motion_models import Velocity, advance
from tom_planner.maps.lattice import Lattice
from tom_planner.plane import as_xy
from tom_planner.simulation.benchmark.robots import make_robot
from tom_planner.simulation.benchmark.scenes import make_scene
from tom_planner.simulation.benchmark.trial import run_driver
from tom_planner.simulation.loop import Driver
from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.types import Array, Decision

SEEDS = range(40_000, 40_012)
RECORDINGS = ("biwi_hotel.txt", "crowds_zara01.txt", "students001.txt")
LANE = 30.0  # m that each person of the endless crowd walks
STEPS, REPEATS = 300, 3
BEAMS, HALL = 1080, 10.8  # and m from the middle to each wall
LONG = "[[0.45, 0.275], [0.45, -0.275], [-0.45, -0.275], [-0.45, 0.275]]"


class Timed:
    """A driver that keeps the milliseconds of each step."""

    def __init__(self, driver: Driver) -> None:
        self.driver = driver
        self.times: list[float] = []

    def step(
        self, t: float, robot: RobotState, people: Sequence[Person], observed_at: float
    ) -> Decision:
        began = time.thread_time()
        decision = self.driver.step(t, robot, people, observed_at)
        self.times.append(1e3 * (time.thread_time() - began))
        return decision


def summary(times: Sequence[float]) -> str:
    return f"{np.mean(times):.2f} | {np.percentile(times, 99):.2f} | {max(times):.1f}"


def ratios(ours: Sequence[float], theirs: Sequence[float]) -> str:
    slowest = np.percentile(ours, 99) / np.percentile(theirs, 99)
    return f"{np.mean(ours) / np.mean(theirs):.2f} | {slowest:.2f}"


def endless_crowd(t: float, count: int) -> list[Person]:
    """Walkers in lanes along x. Each comes back under a new id."""
    people = []
    for k in range(count):
        lap, walked = divmod((1.0 + 0.04 * (k % 10)) * t + 11.7 * k + 5, LANE)
        lane = 0.4 * math.ceil(k / 4) * (-1) ** k
        people.append(Person(f"{k}.{lap:.0f}", (walked - LANE / 2) * (-1) ** (k // 2 + 1), lane))
    return people


def timed_walk(driver: Driver, count: int, scanning: Planner | None = None) -> list[float]:
    timed, robot = Timed(driver), RobotState(-12, 0, 0)
    for t in np.arange(STEPS) * 0.1:
        people = endless_crowd(t, count)
        if scanning:
            scanning.set_obstacles(scan_of(robot, people))
        decision = timed.step(t, robot, people, t)
        robot = advance(robot, Velocity(decision.linear, 0, decision.angular), 0.1)
    return timed.times


def crowds(data: Path) -> None:
    print("| Crowd | Mean | 99th | Worst | MPC's mean | 99th | Worst | Ratio of means | Of 99ths |")
    for name in RECORDINGS:
        times: dict[str, list[float]] = {"poisson": [], "mpc": []}
        for seed in SEEDS:
            scenario = make_scene(str(data / "pedestrians" / name), "recorded", seed)
            for robot, own in times.items():
                timed = Timed(make_robot(robot, scenario))
                run_driver(scenario, timed)
                own += timed.times
        ours, theirs = times.values()
        print(f"| {name} | {summary(ours)} | {summary(theirs)} | {ratios(ours, theirs)} |")


def scan_of(robot: RobotState, people: Sequence[Person]) -> Array:
    """The hits of a laser on the people's legs, and on the hall's two walls."""
    eye, ways = complex(robot.x, robot.y), np.exp(2j * np.pi * (np.arange(BEAMS) + 0.5) / BEAMS)
    ranges = (np.sign(ways.imag) * HALL - eye.imag) / ways.imag
    seen = (np.array([complex(person.x, person.y) for person in people])[:, None] - eye) / ways
    depths = np.sqrt(np.maximum(0.15**2 - seen.imag**2, 0))
    ranges = np.minimum(
        ranges, np.where((depths > 0) & (seen.real > 0), seen.real - depths, 99).min(0)
    )
    return as_xy((eye + ranges * ways)[ranges < 15])


def heavy(data: Path) -> None:
    """Among 100 people: a disc with no laser, and a polygon with one."""
    print("| Robot | Mean | 99th | Worst | Ratio of means | Of 99ths |")
    times: dict[str, list[float]] = {"": [], LONG: []}
    for footprint in [*times] * REPEATS:  # by turns, so that a busy spell hits both
        planner = Planner(None, PlannerConfig(footprint=footprint))
        planner.set_goal(40, 0)
        times[footprint] += timed_walk(planner, 100, planner if footprint else None)
    for name, own in zip(("Disc", f"Polygon, {BEAMS} beams"), times.values(), strict=True):
        print(f"| {name} | {summary(own)} | {ratios(own, times[''])} |")


def growth(data: Path) -> None:
    print("| People | max_level | Mean | 99th | Worst | MPC's mean | Ratio of means |")
    for count, level in [(1, 2), (10, 2), (100, 2), (10, 6)]:
        config = PlannerConfig(max_level=level)
        scenario = Scenario(title="", start=RobotState(-12, 0, 0), goal=(40, 0), config=config)
        ours, theirs = (
            timed_walk(make_robot(name, scenario), count) for name in ("poisson", "mpc")
        )
        means = f"{np.mean(theirs):.2f} | {np.mean(ours) / np.mean(theirs):.2f}"
        print(f"| {count} | {level} | {summary(ours)} | {means} |")


def maps(data: Path) -> None:
    """A goal at the far end, and the map sent again every second, as SLAM does."""
    print("| Map | Mean | 99th | Worst | Steps until it drives |")
    for name in ("hunav_cafe", "nav2_depot", "nav2_warehouse", "stata_basement_rotated"):
        map = OccupancyMap.load(next((data / "maps" / name).glob("*.yaml")))
        start, goal = Lattice(*map.origin, map.resolution).place(far_ends(map)[:, ::-1] + 0.5)
        planner = Planner(map)
        planner.set_goal(*goal)
        timed, robot, waited = Timed(planner), RobotState(start[0], start[1], 0), 0
        for step in range(STEPS // 2):
            if step % 10 == 9:
                planner.set_map(map)
            decision = timed.step(step / 10, robot, [], step / 10)
            robot, waited = (
                advance(robot, Velocity(decision.linear, 0, decision.angular), 0.1),
                waited + (decision.status == "planning"),
            )
        print(f"| {name} | {summary(timed.times)} | {waited} |")


def main() -> None:
    parts = {"crowds": crowds, "heavy": heavy, "growth": growth, "maps": maps}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--data", type=Path, default=data_folder())
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    gc.freeze()  # as the node does
    for part in arguments.parts:
        parts[part](arguments.data)


if __name__ == "__main__":
    main()
