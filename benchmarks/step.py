"""`Planner.step` beside the constant-velocity MPC: python -m benchmarks.step PART…

Times are CPU time on one core.
"""

import argparse
import gc
import math
import resource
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
from tom_planner.simulation.benchmark.robots import make_robot
from tom_planner.simulation.benchmark.scenes import make_scene
from tom_planner.simulation.benchmark.trial import run_driver
from tom_planner.simulation.loop import Driver
from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.types import Decision

SEEDS = range(10_000, 10_010)
RECORDINGS = ("biwi_hotel.txt", "crowds_zara01.txt", "students001.txt")
LANE = 30.0  # m that each person of the endless crowd walks
STEPS = 300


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
    return f"{np.mean(times):.1f} | {np.percentile(times, 99):.1f} | {max(times):.1f}"


def endless_crowd(t: float, count: int) -> list[Person]:
    """Walkers in lanes along x. Each comes back under a new id."""
    people = []
    for k in range(count):
        lap, walked = divmod((1.0 + 0.04 * (k % 10)) * t + 11.7 * k + 5, LANE)
        lane = 0.4 * math.ceil(k / 4) * (-1) ** k
        people.append(Person(f"{k}.{lap:.0f}", (walked - LANE / 2) * (-1) ** (k // 2 + 1), lane))
    return people


def timed_walk(driver: Driver, count: int) -> list[float]:
    timed, robot = Timed(driver), RobotState(-12, 0, 0)
    for t in np.arange(STEPS) * 0.1:
        decision = timed.step(t, robot, endless_crowd(t, count), t)
        robot = advance(robot, Velocity(decision.linear, 0, decision.angular), 0.1)
    return timed.times


def crowds(data: Path) -> None:
    print("| Crowd | Mean | 99th | Worst | MPC's mean | 99th | Worst | Ratio of 99ths |")
    times: dict[str, dict[str, list[float]]] = {}
    for name in RECORDINGS:
        for seed in SEEDS:
            scenario = make_scene(str(data / "pedestrians" / name), "recorded", seed)
            for robot in ("poisson", "mpc"):
                timed = Timed(make_robot(robot, scenario))
                run_driver(scenario, timed)
                for row in (name, "All"):
                    times.setdefault(row, {}).setdefault(robot, []).extend(timed.times)
    for row in (*RECORDINGS, "All"):
        ours, theirs = times[row].values()
        ratio = np.percentile(ours, 99) / np.percentile(theirs, 99)
        print(f"| {row} | {summary(ours)} | {summary(theirs)} | {ratio:.1f} |")


def growth(data: Path) -> None:
    print("| People | max_level | Mean | 99th | Worst | MPC's mean | Ratio of means |")
    for count, level in [(1, 2), (10, 2), (100, 2), *((10, level) for level in (1, 3, 4, 5, 6))]:
        config = PlannerConfig(max_level=level)
        scenario = Scenario(title="", start=RobotState(-12, 0, 0), goal=(40, 0), config=config)
        ours, theirs = (
            timed_walk(make_robot(name, scenario), count) for name in ("poisson", "mpc")
        )
        means = f"{np.mean(theirs):.1f} | {np.mean(ours) / np.mean(theirs):.1f}"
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


def memory(hours: float) -> None:
    """The robot shuttles through two walkers, at the longest control period."""
    planner, robot = Planner(None, PlannerConfig(control_period=0.25)), RobotState(-6, 0, 0)
    planner.set_goal(6, 0)
    steps, encounters = round(hours * 3600 * 4), 0
    print("| Hours | Encounters | Peak MB |")
    for step in range(1, steps + 1):
        decision = planner.step(step / 4, robot, endless_crowd(step / 4, 2))
        robot, encounters = (
            advance(robot, Velocity(decision.linear, 0, decision.angular), 0.25),
            encounters + len(decision.encounters),
        )
        if decision.status == "arrived":
            planner.set_goal(-math.copysign(6, robot.x), 0)
        if step % (steps // 8) == 0:
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(f"| {step / 4 / 3600:g} | {encounters} | {peak:.1f} |", flush=True)


def main() -> None:
    parts = {"crowds": crowds, "growth": growth, "maps": maps}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=[*parts, "memory"])
    parser.add_argument("--data", type=Path, default=data_folder())
    parser.add_argument("--hours", type=float, default=8.0)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    gc.freeze()  # as the node does
    for part in arguments.parts:
        if part == "memory":
            memory(arguments.hours)
        else:
            parts[part](arguments.data)


if __name__ == "__main__":
    main()
