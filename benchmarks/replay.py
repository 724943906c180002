"""Speed and peak memory of `tom-planner replay`, on Linux: python -m benchmarks.replay"""

import argparse
import io
import json
import math
import re
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from tom_planner import cli
from tom_planner.analysis import messages
from tom_planner.analysis.bags.writer import BagWriter
from tom_planner.analysis.messages import message
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.types import Person, RobotState

START = 1_700_000_000.0
PEOPLE = 5
HALL = (24.0, 10.0)  # m
ODOMETRY_RATE = 50  # Hz, with tf
SENSOR_EVERY = 5  # of those steps, for people, commands and images
NOISE = 0.03  # m
MODES = {"With decisions": [], "Levels only": ["--levels-only"]}


def robot_at(t: float) -> RobotState:
    """Laps of two straights and two half circles, at 0.8 m/s."""
    speed, straight, radius = 0.8, 14.0, 2.0
    side, along = divmod(speed * t, straight + math.pi * radius)
    turn = max(along - straight, 0.0) / radius
    x = min(along, straight) - straight / 2 + radius * math.sin(turn)
    y, sign = -radius * math.cos(turn), (-1) ** int(side)
    yaw = math.remainder(turn + side * math.pi, math.tau)
    return RobotState(sign * x, sign * y, yaw, speed, speed / radius if turn else 0.0)


def person_at(t: float, slot: int, robot: RobotState) -> tuple[str, complex]:
    """Walks the hall near the robot's straights, keeps off it, and is replaced at the end."""
    length = HALL[0] - 2
    lap, along = divmod((1.0 + 0.1 * slot) * t + slot * length / PEOPLE, length)
    lane = np.random.default_rng([slot, int(lap)]).uniform(-1.0, 1.0) + (2, -2)[int(lap) % 2]
    x = (along - length / 2) * (-1) ** slot
    nearness = math.exp(-(((x - robot.x) / 2.5) ** 2) - ((lane - robot.y) / 1.2) ** 2)
    y = lane + math.copysign(0.9 * nearness, lane - robot.y)
    return f"{slot}-{int(lap)}", complex(x, y)


def hall() -> OccupancyMap:
    cells = np.full((round(HALL[1] / 0.05), round(HALL[0] / 0.05)), 100, np.int8)
    cells[2:-2, 2:-2] = 0
    return OccupancyMap(cells, 0.05, (-HALL[0] / 2, -HALL[1] / 2, 0.0))


def link(t: float, parent: str, child: str, robot: RobotState) -> Any:
    shift = message("geometry_msgs/Vector3", robot.x, robot.y, 0.0)
    pose = message("geometry_msgs/Transform", shift, messages.pose(0, 0, robot.yaw).orientation)
    return message("geometry_msgs/TransformStamped", messages.header(t, parent), child, pose)


def write_bag(path: Path, seconds: float, with_camera: bool = False) -> None:
    """People are in the robot's frame, and there is no goal: replay has all its work to do."""
    random = np.random.default_rng(0)
    pixels = np.random.default_rng(1).integers(256, size=480 * 640 * 3, dtype=np.uint8)
    with BagWriter(path) as bag:
        bag.write_map(START, hall())
        for step in range(round(seconds * ODOMETRY_RATE)):
            t = step / ODOMETRY_RATE
            now, robot = START + t, robot_at(t)
            links = [link(now, "map", "odom", RobotState(0, 0, 0))]
            links.append(link(now, "odom", "base_link", robot))
            bag.write(now, "/tf", message("tf2_msgs/TFMessage", links))
            bag.write(now, "/odom", messages.odometry(now, robot, "odom"))
            if step % SENSOR_EVERY:
                continue
            people = []
            for name, place in (person_at(t, slot, robot) for slot in range(PEOPLE)):
                seen = (place - complex(robot.x, robot.y)) * np.exp(-1j * robot.yaw)
                people.append(Person(name, *random.normal((seen.real, seen.imag), NOISE)))
            bag.write(now, "/people", messages.people(now, people, "base_link"))
            bag.write(now, "/cmd_vel", messages.command(now, robot.linear, robot.angular))
            if with_camera:
                layout = 480, 640, "rgb8", 0, 640 * 3
                image = message("sensor_msgs/Image", messages.header(now), *layout, pixels)
                bag.write(now, "/camera/image_raw", image)


def write_table(path: Path, seconds: float) -> None:
    """The same drive at 10 Hz."""
    random, rows = np.random.default_rng(0), ["time,id,x,y"]
    for t in np.arange(round(10 * seconds)) / 10:
        robot = robot_at(t)
        rows.append(f"{t:.1f},robot,{robot.x:.3f},{robot.y:.3f}")
        for name, place in (person_at(t, slot, robot) for slot in range(PEOPLE)):
            x, y = random.normal((place.real, place.imag), NOISE)
            rows.append(f"{t:.1f},{name},{x:.3f},{y:.3f}")
    path.write_text("\n".join(rows))


def measure(source: Path, out: Path, flags: list[str]) -> tuple[float, float]:
    """CPU seconds, start-up included, and peak MB of this process after one replay."""
    with redirect_stdout(io.StringIO()):
        if cli.main(["replay", str(source), "--out", str(out), *flags]):
            raise RuntimeError("replay failed")
    # Not getrusage, whose peak starts from that of the parent.
    (peak,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return time.process_time(), int(peak) * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1200, help="of the long recordings")
    long = parser.parse_args().seconds
    print(
        "| Recording | Length | Size | Replay | Encounters | Times real time | Peak memory | Page |"
    )
    print("|---|---|---|---|---|---|---|---|")
    for name, length, write, modes in (
        ("Bag", long, write_bag, list(MODES)),
        ("Table", long, write_table, list(MODES)),
        ("Bag", long / 10, write_bag, ["With decisions"]),
        ("Bag with a camera", long / 10, partial(write_bag, with_camera=True), ["With decisions"]),
    ):
        with TemporaryDirectory() as folder:
            source, out = (
                Path(folder, "tracks.csv" if name == "Table" else "bag"),
                Path(folder, "out"),
            )
            write(source, length)
            size = sum(file.stat().st_size for file in Path(folder).rglob("*")) / 1e6
            for mode in modes:
                with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                    cpu, peak = fresh.submit(measure, source, out, MODES[mode]).result()
                encounters = len(json.loads((out / "summary.json").read_text())["encounters"])
                page = (out / "report.html").stat().st_size / 1e6
                print(
                    f"| {name} | {length:,.0f} s | {size:,.0f} MB | {mode} | {encounters} "
                    f"| {length / cpu:.0f} | {peak:.0f} MB | {page:.1f} MB |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
