"""Start the built nodes as processes, on a ROS graph that stays on this machine."""

import os
import subprocess
from contextlib import contextmanager
from pathlib import Path

import rclpy
from ament_index_python import get_package_prefix
from rclpy.signals import SignalHandlerOptions

PATIENCE = 60  # s; only a failing test waits this long

# The real node, with a planner that fails or hangs while a file of that name exists.
FAULTY = """
import os, sys, time
from tom_planner import Planner
from tom_planner.ros.planner_node import main
def step(*arguments, step=Planner.step):
    if os.path.exists("fail"):
        raise ZeroDivisionError("made up")
    while os.path.exists("hang"):
        time.sleep(0.01)
    return step(*arguments)
Planner.step = step
sys.exit(main())
"""

_PEERS = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "ROS2_EASY_MODE",
    "CYCLONEDDS_URI",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "FASTDDS_DEFAULT_PROFILES_FILE",
)


@contextmanager
def local_ros():
    """`colcon test` does not go through scripts/isolated, so the tests see to this themselves."""
    for name in _PEERS:
        os.environ.pop(name, None)
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    os.environ["ROS_DOMAIN_ID"] = str(30 + os.getpid() % 60)
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        yield
    finally:
        rclpy.shutdown()


def executable(name):
    return str(Path(get_package_prefix("tom_planner"), "lib", "tom_planner", name))


def ros_arguments(namespace, parameters, remappings=()):
    """Every topic goes under the namespace, even those that are global by custom."""
    rules = [f"/{name}:={name}" for name in ("clock", "tf", "tf_static", "diagnostics")]
    words = ["--ros-args"]
    for rule in (f"__ns:={namespace}", *remappings, *rules):
        words += ["-r", rule]
    for name, value in parameters.items():
        words += ["--params-file", str(value)] if name == "file" else ["-p", f"{name}:={value}"]
    return words


class Process:
    def __init__(self, command, log):
        self._log = log
        with log.open("w") as output:
            self.popen = subprocess.Popen(
                command,
                stdout=output,
                stderr=subprocess.STDOUT,
                cwd=log.parent,
                env=os.environ
                | dict.fromkeys(("ROS_HOME", "ROS_LOG_DIR"), str(log.parent))
                | {"OMP_NUM_THREADS": "1"},
            )

    @property
    def output(self):
        return self._log.read_text()

    @property
    def is_running(self):
        return self.popen.poll() is None

    def end(self, signal=None):
        """Send the signal, if any, and return the exit code."""
        if signal:
            self.popen.send_signal(signal)
        try:
            return self.popen.wait(PATIENCE)
        finally:
            self.popen.kill()
