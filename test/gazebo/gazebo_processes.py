"""Start what gazebo.launch.py starts, from the same files, where there is no `ros2 launch`."""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tom_planner.simulation.gazebo.installation import bridge_executable

RELAY = Path(__file__).resolve().with_name("relay")


def node_command(executable, files):
    prefixes = os.environ["AMENT_PREFIX_PATH"].split(os.pathsep)
    paths = (Path(prefix, "lib", "tom_planner", executable) for prefix in prefixes)
    return [next(filter(Path.exists, paths)), "--ros-args", "--params-file", files.parameters]


def gazebo_command(files):
    return ["gz", "sim", "-r", "-s", "--headless-rendering", files.world]


def bridge_command(files):
    """ros_gz_bridge where it is installed, and otherwise our relay."""
    words = ["--ros-args", "-p", f"config_file:={files.bridge}"]
    if bridge := bridge_executable():
        return [bridge, *words]
    pipe = subprocess.check_output([RELAY / "build"], text=True).strip()
    return [sys.executable, RELAY / "relay.py", *words, "-p", f"pipe:={pipe}"]


@contextmanager
def running(commands, folder):
    """The processes by name. They end in the order given."""
    with ExitStack() as stack:
        processes = {}
        for name, command in reversed(commands.items()):
            processes[name] = subprocess.Popen(command, cwd=folder, preexec_fn=_heed_interrupts)
            stack.callback(_end, processes[name])
        yield processes


def _heed_interrupts():
    """A shell's background job inherits SIGINT as ignored."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def _end(process):
    process.send_signal(signal.SIGINT)
    try:
        process.wait(30)
    finally:
        process.kill()
