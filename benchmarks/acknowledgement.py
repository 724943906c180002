"""How soon `follow_path` acknowledges a goal while the node plans in a crowd. Nav2 allows 20 ms.

scripts/with-ros scripts/isolated python3 -m benchmarks.acknowledgement

It is timed from the request's leaving the client to the answer's arriving, beside a bare rclpy
action server that has nothing else to do.
"""

import argparse
import sys
import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "test"))

from ros import sensors
from ros.bench import OPEN_FLOOR, PERIOD, Bench
from ros.nav2.client import Client, line
from ros.processes import local_ros

from benchmarks.node import spread
from tom_planner.ros import messages
from tom_planner.simulation.world import World

NAV2_TIMEOUT = 20  # ms
PATH_LENGTH, SPACING = 25.0, 0.025  # m; NavFn's poses lie half a cell of 5 cm apart
STEP_TIME = 0.004  # s after a step's inputs within which the goal is sent, to find the node busy

BARE_SERVER = """
import rclpy
from nav2_msgs.action import FollowPath
from rclpy.action import ActionServer
rclpy.init()
node = rclpy.create_node("bare")
ActionServer(node, FollowPath, "follow_path", lambda goal: goal.abort() or FollowPath.Result(),
             result_timeout=10)
rclpy.spin(node)
"""


def crowd(people: int, seconds: float) -> World:
    """People who walk to and fro across the robot's path, all along it."""
    random, tracks = np.random.default_rng(40000), {}
    for number in range(people):
        times = np.arange(-random.uniform(0, 16), seconds + 8, 8)
        sides = np.resize([-4.0, 4.0], len(times))
        along = random.uniform(-4, PATH_LENGTH / 2) + random.normal(0, 1, len(times))
        tracks[str(number)] = np.column_stack([times, along, sides])
    return World(replace(OPEN_FLOOR, tracks=tracks))


def acknowledgements(bench: Bench, goals: int, people: int, plans: bool) -> list[float]:
    """Each goal's milliseconds. A new one is sent in every step, ten times as often as by Nav2."""
    client, random, times = Client(bench, "follow_path"), np.random.default_rng(0), []
    bench.sensors["scan"] = lambda: sensors.scan(bench, [(5, 2, 0.3), (9, -2, 0.3)])
    if plans:
        bench.connect()
    for topic in "tom_planner/belief", "tom_planner/action":  # unpacking them would be timed too
        bench.stop_listening(topic)
    goal = client.type.Goal(
        path=messages.path(messages.header(0), line((0, 0), (PATH_LENGTH, 0), spacing=SPACING))
    )
    client.send(path=goal.path)
    for number in range(goals):
        if number % 100 == 0:
            bench.world = crowd(people, 100 * PERIOD)
        for heard in bench.heard.values():
            heard.clear()
        bench.publish_step()
        time.sleep(random.uniform(0, STEP_TIME))
        # The client packs the path before it returns, which a C++ one does in no time.
        answer, sent_at = client.client.send_goal_async(goal), time.perf_counter()
        bench.wait_for(answer.done)
        times.append(1000 * (time.perf_counter() - sent_at))
        assert answer.result().accepted
        bench.spin(PERIOD)
        bench.world.step(*bench.command, PERIOD)
    return times


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--goals", type=int, default=500)
    parser.add_argument("--people", type=int, default=50)
    given = parser.parse_args()
    servers = {"Planner node": None, "Bare rclpy server": [sys.executable, "-c", BARE_SERVER]}
    with local_ros(), TemporaryDirectory() as folder:
        for name, command in servers.items():
            bench = Bench(Path(folder, "log"), command=command, nav2_role="controller")
            try:
                times = acknowledgements(bench, given.goals, given.people, plans=not command)
            finally:
                bench.close()
            late = sum(each > NAV2_TIMEOUT for each in times)
            print(
                f"{name}: {spread(times)}; {late} of {len(times)} over {NAV2_TIMEOUT} ms",
                flush=True,
            )


if __name__ == "__main__":
    main()
