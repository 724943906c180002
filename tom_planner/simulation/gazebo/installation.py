"""Whether this machine has a Gazebo that can run the worlds, and a bridge that can hear it."""

import os
import re
import subprocess
from pathlib import Path

from tom_planner.errors import InputError

_OLDEST = 7  # Garden renamed `ign gazebo` and every plugin; Harmonic is 8


def require_gazebo() -> None:
    """Raise `InputError`, with what to install, unless both are there."""
    if not has_gazebo():
        problem = "`gz sim` is missing, or is Fortress or older"
    elif not bridge_executable():
        problem = "ros_gz_bridge is missing, or is built for Fortress"
    else:
        return
    distro = os.environ.get("ROS_DISTRO", "jazzy")
    packages = f"ros-{distro}-ros-gz"
    if distro == "humble":  # whose own ros_gz is Fortress's
        packages = f"gz-harmonic and {packages}harmonic, from Gazebo's own apt repository"
    raise InputError(f"this needs Gazebo Harmonic or later, and {problem}: install {packages}")


def has_gazebo() -> bool:
    """Classic and Fortress have a `gz` too, but no `gz sim` that is new enough."""
    try:
        answer = subprocess.run(["gz", "sim", "--versions"], capture_output=True, timeout=60)
    except (OSError, subprocess.TimeoutExpired):
        return False
    newest = re.search(rb"^(\d+)\.\d+", answer.stdout, re.MULTILINE)
    return newest is not None and int(newest[1]) >= _OLDEST


def bridge_executable() -> Path | None:
    """The sourced `parameter_bridge`. One built for Fortress would start, and hear nothing."""
    for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        executable = Path(prefix, "lib", "ros_gz_bridge", "parameter_bridge")
        if executable.is_file():
            binaries = executable, *Path(prefix, "lib").glob("libros_gz_bridge*.so")
            is_old = any(b"libignition-transport" in path.read_bytes() for path in binaries)
            return None if is_old else executable
    return None
