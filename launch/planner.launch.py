"""The planner on a robot: ros2 launch tom_planner planner.launch.py people:=/tracked_persons"""

from launch import LaunchDescription
from launch.actions import OpaqueFunction
from launch_ros.actions import Node

from tom_planner.ros.launching import argument, flag, parameter_files, rviz
from tom_planner.ros.topics import INPUTS, OUTPUTS

TOPICS = [topic.name for topic in (*INPUTS.values(), OUTPUTS["cmd_vel"])]
FLAGS = {
    "shadow": "Publish everything but cmd_vel",
    "stamped_cmd_vel": "Send TwistStamped, not Twist",
    "use_sim_time": "Follow /clock",
    "autostart": "Start active",
}


def nodes(context):
    given = context.launch_configurations
    # Only what was given, so that the parameter file decides the rest.
    overrides = {name: given[name].lower() == "true" for name in FLAGS if given[name]}
    remappings = [(topic, given[topic.lstrip("/")]) for topic in TOPICS]
    planner = Node(
        package="tom_planner",
        executable="planner",
        namespace=given["namespace"],
        parameters=parameter_files(given["params_file"]) + ([overrides] if overrides else []),
        remappings=remappings,
        output="screen",
    )
    return [planner, rviz(overrides.get("use_sim_time", False), given["namespace"], remappings)]


def generate_launch_description():
    return LaunchDescription(
        [
            argument("params_file", "planner", "A parameter file, or turtlebot3 or turtlebot4"),
            argument("namespace", "", "The robot's namespace"),
            *(
                flag(name, "", f"{text}; empty leaves it to the file")
                for name, text in FLAGS.items()
            ),
            flag("rviz", "false", "Open RViz"),
            *(argument(name.lstrip("/"), name, f"The topic to use as {name}") for name in TOPICS),
            OpaqueFunction(function=nodes),
        ]
    )
