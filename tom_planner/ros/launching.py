"""What the launch files share."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, SetEnvironmentVariable
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from tom_planner.errors import InputError


def shared(*parts: str) -> str:
    """The path of an installed file."""
    return str(Path(get_package_share_directory("tom_planner"), *parts))


def argument(name: str, default: str | None, text: str) -> DeclareLaunchArgument:
    """A launch argument. With None for its default, it is required."""
    return DeclareLaunchArgument(name, default_value=default, description=text)


def flag(name: str, default: str, text: str) -> DeclareLaunchArgument:
    """An argument that is true or false, or else left at its default."""
    choices = sorted({"true", "false", "True", "False", default})
    return DeclareLaunchArgument(name, default_value=default, description=text, choices=choices)


def existing(name: str, path: str) -> str:
    """The argument's path. launch_ros would only warn of a missing parameter file, and drive on."""
    if not Path(path).expanduser().exists():
        raise InputError(f"{name}: there is no {path}")
    return str(Path(path).expanduser())


def parameter_files(name: str) -> list[str]:
    """A file of the user's, or the name of one in the package's config folder."""
    bundled = Path(shared("config", f"{name}.yaml"))
    return [str(bundled) if bundled.is_file() else existing("params_file", name)] if name else []


def rviz(use_sim_time: bool, namespace: str = "", remappings: Sequence[Any] = ()) -> Node:
    """RViz with the package's view, if the argument `rviz` is true."""
    return Node(
        package="rviz2",
        executable="rviz2",
        namespace=namespace,
        arguments=["-d", shared("config", "planner.rviz")],
        parameters=[{"use_sim_time": use_sim_time}],
        remappings=list(remappings),
        condition=IfCondition(LaunchConfiguration("rviz")),
    )


def isolation() -> list[Any]:
    """Actions that keep the processes after them away from any robot, even one on this machine."""
    domain = "92" if os.environ.get("ROS_DOMAIN_ID") == "91" else "91"
    environment = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    environment |= dict.fromkeys(("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS2_EASY_MODE"), "")
    if os.environ.get("ROS_DISTRO") == "humble":
        environment["ROS_LOCALHOST_ONLY"] = "1"
    return [
        argument("domain", domain, "ROS_DOMAIN_ID of these nodes, which see only this machine"),
        SetEnvironmentVariable("ROS_DOMAIN_ID", LaunchConfiguration("domain")),
        *(SetEnvironmentVariable(name, value) for name, value in environment.items()),
    ]
