"""Nav2 with this controller, in place of nav2_bringup's bringup_launch.py or navigation_launch.py:

ros2 launch tom_planner nav2.launch.py map:=floor.yaml params_file:=nav2_params.yaml
"""

import json
import os
import re
import tempfile
from pathlib import Path

import yaml
from ament_index_python.packages import get_package_share_directory
from launch.actions import GroupAction, IncludeLaunchDescription
from launch.frontend.parse_substitution import parse_substitution
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch.utilities import perform_substitutions
from launch_ros.actions import Node, PushRosNamespace, SetParameter

from tom_planner.errors import InputError
from tom_planner.ros import launching
from tom_planner.ros.launching import argument, existing, flag
from tom_planner.ros.nav2.parameter_file import Nav2File
from tom_planner.textfiles import check_outputs, parse_yaml, read_yaml
from tom_planner.textfiles.plain import decode, read_bytes
from tom_planner.textfiles.strict_yaml import MAX_YAML_BYTES

DISTRIBUTION = os.environ.get("ROS_DISTRO", "")
TF = [("/tf", "tf"), ("/tf_static", "tf_static")]
TO_SMOOTHER = [("cmd_vel", "cmd_vel_nav")]
ZONES = ("keepout", "speed")
# ms that bt_navigator waits for an acknowledgement. One that is missed fails the whole navigation,
# and Nav2's 20 ms leave a small, busy computer no room.
LEAST_SERVER_TIMEOUT = 200
TEXT_KEYS = ("ignored_ids", "person_classes")

# By node name, in the order in which they are started: the package and the executable.
SERVERS = {
    "smoother_server": ("nav2_smoother", "smoother_server"),
    "planner_server": ("nav2_planner", "planner_server"),
    "route_server": ("nav2_route", "route_server"),
    "behavior_server": ("nav2_behaviors", "behavior_server"),
    "velocity_smoother": ("nav2_velocity_smoother", "velocity_smoother"),
    "collision_monitor": ("nav2_collision_monitor", "collision_monitor"),
    "bt_navigator": ("nav2_bt_navigator", "bt_navigator"),
    "waypoint_follower": ("nav2_waypoint_follower", "waypoint_follower"),
    "docking_server": ("opennav_docking", "opennav_docking"),
    "following_server": ("opennav_following", "opennav_following"),
}
# Humble starts none of these. Later on, they are started if the parameter file has them.
OPTIONAL = {"route_server", "collision_monitor", "docking_server", "following_server"}


def processes(context):
    given = context.launch_configurations
    namespace = given["namespace"].strip("/") if is_true(given["use_namespace"]) else ""
    source = existing("params_file", given["params_file"] or bringup("params", "nav2_params.yaml"))
    text = decode(source, read_bytes(source, MAX_YAML_BYTES), "replace")
    content = parse_yaml(filled_in(text, namespace, context), source, TEXT_KEYS)
    nav2 = Nav2File(content, namespace)
    # Held by the context, so that it is removed only when the launch is over.
    folder = tempfile.TemporaryDirectory(prefix="tom_planner_nav2_")
    context.extend_globals({folder.name: folder})
    plain, nested = Path(folder.name, "plain.yaml"), Path(folder.name, "nested.yaml")
    plain.write_text(as_yaml(content))
    nested.write_text(as_yaml({namespace: content} if namespace else content))

    servers = [
        name
        for name in SERVERS
        if name not in OPTIONAL or (DISTRIBUTION != "humble" and nav2.names(name))
    ]
    manager = {"autostart": is_true(given["autostart"]), "node_names": ["tom_planner", *servers]}
    return [
        GroupAction(
            [
                *([PushRosNamespace(f"/{namespace}")] if namespace else []),
                SetParameter("use_sim_time", is_true(given["use_sim_time"])),
                *localisation(given, namespace, plain),
                planner(given, nav2, source, namespace),
                *(server(name, servers, nav2, nested, given) for name in servers),
                Node(
                    package="nav2_lifecycle_manager",
                    executable="lifecycle_manager",
                    name="lifecycle_manager_navigation",
                    parameters=[manager],
                    output="screen",
                ),
            ]
        )
    ]


def is_true(word):
    return word.lower() == "true"


def as_yaml(content):
    """Without aliases, which ROS does not read."""
    return yaml.safe_dump(json.loads(json.dumps(content, default=str)), sort_keys=False)


def bringup(*parts):
    return str(Path(get_package_share_directory("nav2_bringup"), *parts))


def filled_in(text, namespace, context):
    """A parameter file with the placeholders and substitutions that nav2_bringup fills in."""
    text = text.replace("<robot_namespace>", f"/{namespace}" if namespace else "")
    if DISTRIBUTION == "humble":  # where each section has its own
        on_simulated_time = is_true(context.launch_configurations["use_sim_time"])
        text = re.sub(r"(?<=use_sim_time:) *\w+", f" {on_simulated_time}", text)
    for zone in ZONES:
        has_mask = bool(context.launch_configurations[f"{zone}_mask"])
        text = text.replace(f"{zone.upper()}_ZONE_ENABLED", str(has_mask))
    return "\n".join(
        perform_substitutions(context, parse_substitution(line))
        if "$(" in line.partition("#")[0]
        else line
        for line in text.split("\n")
    )


def planner(given, nav2, source, namespace):
    try:
        parameters = nav2.planner_parameters(DISTRIBUTION)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    lasers = nav2.scan_topics()  # being listed, each is required from the start
    parameters |= {"require_people": bool(given["people"]), "scan_topics": lasers}
    fixed = {"nav2_role": "controller", "autostart": False}
    fixed["stamped_cmd_vel"] = parameters["stamped_cmd_vel"]
    controller = nav2.of("controller_server")
    fixed["use_sim_time"] = bool(controller.get("use_sim_time", is_true(given["use_sim_time"])))
    own, inputs = nav2.of("tom_planner", wildcards=False), [source]
    if given["planner_params_file"]:
        inputs.append(launching.parameter_file("planner_params_file", given["planner_params_file"]))
        own |= Nav2File(read_yaml(inputs[-1], TEXT_KEYS, "merge"), namespace).of("tom_planner")
    if "robot_radius" in own:  # which Nav2's footprint would otherwise outrank
        parameters.pop("footprint", None)
    parameters |= own | fixed
    check_outputs({name: parameters.get(name) for name in ("belief_file", "report_file")}, inputs)
    topics = {
        "odom": controller.get("odom_topic", "odom"),
        "speed_limit": controller.get("speed_limit_topic", "speed_limit"),
        "scan": lasers[0] if lasers else "scan",
        "people": given["people"] or "people",
    }
    return Node(
        package="tom_planner",
        executable="planner",
        parameters=[{name: value for name, value in parameters.items() if value != []}],
        remappings=[*TF, *TO_SMOOTHER, *topics.items()],
        output="screen",
        on_exit=launching.fail_with,
    )


def server(name, servers, nav2, parameter_file, given):
    package, executable = SERVERS[name]
    remappings, parameters = list(TF), [str(parameter_file)]
    if name == "velocity_smoother" or (name == "behavior_server" and DISTRIBUTION != "humble"):
        remappings += TO_SMOOTHER
    if name == "velocity_smoother" and "collision_monitor" not in servers:
        remappings.append(("cmd_vel_smoothed", "cmd_vel"))
    if name == "bt_navigator":
        timeout = max(int(nav2.of(name).get("default_server_timeout", 0)), LEAST_SERVER_TIMEOUT)
        parameters.append({"default_server_timeout": timeout})
    if name == "route_server" and given["graph"]:
        parameters.append({"graph_filepath": existing("graph", given["graph"])})
    return Node(
        package=package,
        executable=executable,
        name=name,
        # Without one, launch_ros files our values under /**, which the node's section outranks.
        namespace="",
        parameters=parameters,
        remappings=remappings,
        arguments=["--ros-args", "--log-level", LaunchConfiguration("log_level")],
        respawn=is_true(given["use_respawn"]),
        respawn_delay=2.0,
        output="screen",
    )


def localisation(given, namespace, parameter_file):
    """nav2_bringup's own files for the map, the pose and the zones' masks."""
    shared = {name: given[name] for name in ("use_sim_time", "autostart", "log_level")}
    shared |= {"namespace": namespace, "params_file": str(parameter_file)}
    shared |= {"use_composition": "False", "use_respawn": str(is_true(given["use_respawn"]))}
    files = {}
    if is_true(given["use_localization"]) and is_true(given["slam"]):
        files["slam"] = {}
    elif is_true(given["use_localization"]) and given["map"]:
        files["localization"] = {"map": existing("map", given["map"])}
    for zone in ZONES:
        if mask := given[name := f"{zone}_mask"]:
            files[f"{zone}_zone"] = {name: existing(name, mask), f"use_{zone}_zones": "True"}
    for name, own in files.items():
        path = existing(f"this Nav2 has no {name} launch", bringup("launch", f"{name}_launch.py"))
        arguments = (shared | own).items()
        include = IncludeLaunchDescription(
            PythonLaunchDescriptionSource(path), launch_arguments=arguments
        )
        yield GroupAction([include])


def generate_launch_description():
    return launching.description(
        [
            argument("params_file", "", "Your Nav2 parameter file; empty is nav2_bringup's"),
            argument("planner_params_file", "", "One of ours, or turtlebot3 or turtlebot4, on top"),
            argument("people", "", "A people tracker's topic; empty drives by the laser alone"),
            argument("map", "", "A map file for AMCL; empty starts no localisation"),
            flag("slam", "false", "Start SLAM instead"),
            flag("use_localization", "true", "False starts neither"),
            *(
                argument(f"{zone}_mask", "", f"A {zone} mask to serve, from Kilted on")
                for zone in ZONES
            ),
            argument("graph", "", "The route server's graph file"),
            argument("namespace", "", "The robot's namespace"),
            flag("use_namespace", "true", "False ignores `namespace`"),
            flag("use_sim_time", "false", "Follow /clock"),
            flag("autostart", "true", "Let the lifecycle manager start everything"),
            flag("use_respawn", "false", "Start one of Nav2's servers again if it dies"),
            argument("log_level", "info", "Of Nav2's servers"),
        ],
        processes,
    )
