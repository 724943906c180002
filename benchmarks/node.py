"""The node over DDS beside a bare rclpy node: latency, start-up, cores and memory.

scripts/with-ros scripts/isolated python3 -m benchmarks.node [--hours 8]

With --hours it only watches the node's memory, for that much simulated time.
"""

import argparse
import os
import sys
import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "test"))

from ros import sensors
from ros.bench import OPEN_FLOOR, PERIOD, Bench
from ros.processes import local_ros

from tom_planner import Planner
from tom_planner.ros import messages
from tom_planner.simulation.world import World

LATENCY_STEPS = 1200
LONGEST_PERIOD = 0.25  # s; the memory's run takes the fewest steps that the node allows
ENDS = ((8.0, 0.0), (0.0, 0.0))

# The least that any rclpy node could do: answer each odometry message at once.
BARE_NODE = """
import rclpy
from geometry_msgs.msg import PoseStamped, TwistStamped
from nav_msgs.msg import Odometry
rclpy.init()
node = rclpy.create_node("bare")
out = node.create_publisher(TwistStamped, "cmd_vel", 10)
node.create_subscription(Odometry, "odom", lambda m: out.publish(TwistStamped(header=m.header)), 10)
node.create_subscription(PoseStamped, "goal_pose", lambda _: None, 1)
rclpy.spin(node)
"""


def stream_of_people(seconds: float) -> World:
    """Every 3 s someone new sets off across the robot's way, so that five are always in view."""
    random, tracks = np.random.default_rng(0), {}
    for number in range(int(seconds / 3) + 1):
        heading = random.uniform(0, 2 * np.pi)
        half = 8 * np.array([np.cos(heading), np.sin(heading)])
        middle = random.normal((4, 0), 2)
        tracks[f"person-{number}"] = np.array(
            [[3 * number, *(middle - half)], [3 * number + 15, *(middle + half)]]
        )
    return World(replace(OPEN_FLOOR, tracks=tracks))


class Shuttle:
    """Sends a node's robot to and fro, and times each command from its odometry."""

    def __init__(self, folder: Path, seconds: float, **options: Any) -> None:
        began = time.monotonic()
        self.bench = bench = Bench(folder / "log", input_timeout=10, **options)
        while not bench.wait_for(lambda: bench.commands, seconds=0.02):
            bench.publish_step()
            assert bench.planner.is_running, bench.planner.output
        self.start_up, self.start_up_cpu = time.monotonic() - began, self.cpu_seconds()
        bench.world, self.legs = stream_of_people(seconds), 0
        sense = bench.sensors.pop("odom")  # to be sent last
        bench.sensors["odom"] = lambda: self._timed(sense())
        self._sent_at = 0.0

    def step(self) -> float:
        """The milliseconds from odometry to command."""
        bench = self.bench
        for heard in bench.heard.values():
            heard.clear()
        bench.publish_step()
        now = bench.header().stamp
        bench.await_step(lambda: any(c.header.stamp == now for c in bench.heard["cmd_vel"]))
        latency = 1000 * (time.perf_counter() - self._sent_at)
        bench.catch_up()
        bench.world.step(*bench.command, bench.period)
        return latency

    def drive(self, steps: int) -> list[float]:
        """Each step's latency."""
        bench, latencies = self.bench, []
        for _ in range(steps):
            if not self.legs or abs(bench.world.robot.x - ENDS[(self.legs - 1) % 2][0]) < 0.5:
                bench.send("goal_pose", messages.goal(bench.header(), *ENDS[self.legs % 2]))
                self.legs += 1
            latencies.append(self.step())
        return latencies

    def cpu_seconds(self) -> float:
        """Of all the node's threads."""
        user, system = self._about("stat").rpartition(")")[2].split()[11:13]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")

    def megabytes(self) -> float:
        """The node's resident memory."""
        return int(self._about("statm").split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6

    def _about(self, name: str) -> str:
        return Path(f"/proc/{self.bench.planner.popen.pid}/{name}").read_text()

    def _timed(self, message: object) -> object:
        self._sent_at = time.perf_counter()
        return message


def library_steps() -> list[float]:
    """The CPU milliseconds of `Planner.step` alone, on the same task."""
    world, planner, times, legs = stream_of_people(LATENCY_STEPS * PERIOD), Planner(), [], 0
    for _ in range(LATENCY_STEPS):
        if not legs or abs(world.robot.x - ENDS[(legs - 1) % 2][0]) < 0.5:
            planner.set_goal(*ENDS[legs % 2])
            legs += 1
        seen, began = world.crowd.detections(), time.process_time()
        decision = planner.step(world.t, world.robot, seen)
        times.append(1000 * (time.process_time() - began))
        world.step(decision.linear, decision.angular, PERIOD)
    return times


def measure(name: str, shuttle: Shuttle) -> list[float]:
    """Print one node's row."""
    began, used = time.monotonic(), shuttle.cpu_seconds()
    latencies = shuttle.drive(LATENCY_STEPS)
    used = shuttle.cpu_seconds() - used
    print(
        f"{name}: start-up {shuttle.start_up:.2f} s ({shuttle.start_up_cpu:.2f} s of CPU); "
        f"odometry to command {spread(latencies[1:])}, after a first step of "
        f"{latencies[0]:.0f} ms; {1000 * used / LATENCY_STEPS:.1f} ms of CPU a "
        f"step, {used / (time.monotonic() - began):.2f} cores flat out; "
        f"{shuttle.megabytes():.0f} MB"
    )
    return latencies


def spread(times: list[float]) -> str:
    """The median, the 99th percentile and the worst."""
    return "{:.1f} ms median, {:.1f} p99, {:.1f} worst".format(*np.percentile(times, (50, 99, 100)))


def compare(folder: Path) -> None:
    """Print the latency and the start-up."""
    bare = Shuttle(folder, LATENCY_STEPS * PERIOD, command=[sys.executable, "-c", BARE_NODE])
    try:
        floor = np.median(measure("Bare rclpy node", bare))
    finally:
        bare.bench.close()
    alone = library_steps()
    print(f"Planner.step alone: {spread(alone)}")
    node = Shuttle(folder, LATENCY_STEPS * PERIOD)
    try:
        ratio = np.median(measure("Planner node", node)) / (floor + np.median(alone))
    finally:
        node.bench.close()
    print(f"Latency: {ratio:.2f} times the bare node's plus the step's")
    print(f"Start-up: {node.start_up_cpu / bare.start_up_cpu:.1f} times the bare node's CPU")


def watch_memory(folder: Path, hours: float) -> None:
    """Print the node's memory sixteen times, with a scan each second beside the tracker."""
    node = Shuttle(folder, 3600 * hours, control_period=LONGEST_PERIOD)
    bench = node.bench
    for topic in "tom_planner/belief", "tom_planner/action":  # unpacking them would slow the run
        bench.stop_listening(topic)

    def scan() -> Any:
        people = [(person.x, person.y, 0.2) for person in bench.world.crowd.people()]
        return sensors.scan(bench, [(4, 1.5, 0.3), *people])

    try:
        for _ in range(16):
            for _ in range(round(3600 * hours / 16)):
                bench.send("scan", scan())
                node.drive(round(1 / bench.period))
            done = f"After {bench.world.t / 3600:.2f} h and {node.legs} goals"
            print(
                f"{done}: {node.megabytes():.1f} MB, {node.cpu_seconds():.0f} s of CPU", flush=True
            )
    finally:
        bench.close()


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=0.0, help="watch memory for this long")
    hours = parser.parse_args().hours
    with local_ros(), TemporaryDirectory() as folder:
        if hours:
            watch_memory(Path(folder), hours)
        else:
            compare(Path(folder))


if __name__ == "__main__":
    main()
