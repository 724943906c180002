"""The planner on a robot: ros2 launch tom_planner planner.launch.py people:=/tracked_persons"""

from tom_planner.ros import launching
from tom_planner.ros.launching import argument, flag, rviz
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
    overrides |= {"nav2_role": given["nav2_role"]} if given["nav2_role"] else {}
    remappings = launching.remappings(TOPICS, given)
    planner = launching.planner(
        given, overrides, given["namespace"], remappings=remappings, on_exit=launching.fail_with
    )
    return [planner, rviz(overrides.get("use_sim_time", False), given["namespace"], remappings)]


def generate_launch_description():
    return launching.description(
        [
            argument("params_file", "planner", "A parameter file, or turtlebot3 or turtlebot4"),
            launching.unshared("planner_params_file", "params_file"),
            argument("namespace", "", "The robot's namespace"),
            *(
                flag(name, "", f"{text}; empty leaves it to the file")
                for name, text in FLAGS.items()
            ),
            argument(
                "nav2_role", "", "navigator serves Nav2's clients; empty leaves it to the file"
            ),
            flag("rviz", "false", "Open RViz"),
            *launching.topic_arguments(TOPICS, "The topic to use as {}"),
        ],
        nodes,
    )
