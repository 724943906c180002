"""What the launch files share."""

import json
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    OpaqueFunction,
    SetEnvironmentVariable,
    Shutdown,
)
from launch.conditions import IfCondition
from launch.launch_description import LaunchDescription
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from tom_planner.errors import InputError
from tom_planner.ros.nav2.parameter_file import Nav2File
from tom_planner.textfiles import read_yaml


def description(first: Sequence[Any], processes: Callable[[Any], list[Any]]) -> LaunchDescription:
    """Arguments, then processes, in a scope: an include has none, and Nav2 uses the same names."""
    return LaunchDescription([GroupAction([*first, OpaqueFunction(function=processes)])])


def fail_with(event: Any, context: Any) -> None:
    """For `on_exit`: a process that dies ends the launch, with an error."""
    if event.returncode and not context.is_shutdown:
        # `ros2 launch` ignores its processes' exit codes. Only an exception makes it return 1.
        raise RuntimeError(f"{event.process_name} ended the launch (exit code {event.returncode})")


def end_with(event: Any, context: Any) -> Any:
    """As `fail_with`, and one that finishes ends it too."""
    fail_with(event, context)
    return None if context.is_shutdown else Shutdown()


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


def parameter_file(argument: str, name: str) -> str:
    """A file of the user's, or the name of one in the package's config folder."""
    bundled = Path(shared("config", f"{name}.yaml"))
    return str(bundled) if bundled.is_file() else existing(argument, name)


def unshared(name: str, original: str) -> DeclareLaunchArgument:
    """A second name for an argument, which can be given in an include without reaching Nav2."""
    return argument(name, "", f"As `{original}`, by a name that Nav2's launch files do not share")


def planner(
    given: dict[str, str], overrides: dict[str, Any], namespace: str = "", **options: Any
) -> Node:
    """The planner with the user's parameter file, and values that outrank all its sections.

    ROS ranks values by their section before their file. So these are given both for every node,
    as rules, and for this very node, which takes its name and namespace.
    """
    rules = (f"{name}:={json.dumps(v, ensure_ascii=False)}" for name, v in overrides.items())
    return Node(
        package="tom_planner",
        executable="planner",
        name="tom_planner",
        namespace=namespace,
        parameters=_parameter_files(given) + ([overrides] if overrides else []),
        ros_arguments=[word for rule in rules for word in ("-p", rule)],
        output="screen",
        **options,
    )


def _parameter_files(given: dict[str, str]) -> list[str]:
    """The planner's parameter file. One that Nav2's launch left behind is passed over."""
    name = "planner_params_file" if given["planner_params_file"] else "params_file"
    if not given[name]:
        return []
    path = parameter_file(name, given[name])
    content = Nav2File(read_yaml(path, repeats="merge"), given.get("namespace", ""))
    is_nav2s = content.names("controller_server") and not content.of("tom_planner")
    return [] if is_nav2s else [path]


def topic_arguments(topics: Sequence[str], text: str) -> list[DeclareLaunchArgument]:
    """Those that `remappings` reads. `text` has a place for the topic."""
    return [
        *(argument(topic.lstrip("/"), topic, text.format(topic)) for topic in topics),
        unshared("map_topic", "map"),
    ]


def remappings(topics: Sequence[str], given: dict[str, str]) -> list[tuple[str, str]]:
    """From each topic to its argument. Nav2's `map` is a file or empty, and is passed over."""
    names = {topic: given[topic.lstrip("/")] for topic in topics}
    is_topic = re.fullmatch(r"[\w/~{}]+", given["map"])
    names["map"] = given["map_topic"] or (given["map"] if is_topic else "map")
    return list(names.items())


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
