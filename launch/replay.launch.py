"""A bag into the live node, in shadow mode: ros2 launch tom_planner replay.launch.py bag:=DIR"""

from launch.actions import ExecuteProcess

from tom_planner.ros import launching
from tom_planner.ros.launching import argument, end_with, existing, flag, isolation, rviz
from tom_planner.ros.topics import INPUTS, OUTPUTS
from tom_planner.textfiles import check_outputs

TOPICS = [topic.name for topic in INPUTS.values()]
# What the bag's own planner said must not pass for this one's, nor drive anything.
RECORDED = ["/" + topic.name.replace("~", "tom_planner").lstrip("/") for topic in OUTPUTS.values()]
HEAD_START = "4"  # s for the planner to load


def processes(context):
    given = context.launch_configurations
    check_outputs({"report_file": given["report_file"]}, [given["bag"]])
    play = ["ros2", "bag", "play", existing("bag", given["bag"]), "--rate", given["rate"]]
    play += ["--delay", HEAD_START, "--disable-keyboard-controls"]
    play += ["--loop"] if given["loop"].lower() == "true" else []
    play += [] if given["recorded_clock"].lower() == "true" else ["--clock", "100"]
    play += ["--remap", *(f"{topic}:=/recorded{topic}" for topic in RECORDED)]
    remappings = launching.remappings(TOPICS, given)
    # With the robot's own parameter file, its saved belief would count the bag's people twice.
    overrides = {"shadow": True, "use_sim_time": True, "autostart": True, "belief_file": ""}
    overrides |= {"report_file": given["report_file"], "nav2_role": "none"}
    planner = launching.planner(given, overrides, remappings=remappings, on_exit=end_with)
    player = ExecuteProcess(cmd=play, output="screen", on_exit=end_with)
    return [planner, player, rviz(use_sim_time=True, remappings=remappings)]


def generate_launch_description():
    return launching.description(
        [
            argument("bag", None, "The bag to play"),
            argument("params_file", "planner", "A parameter file, or turtlebot3 or turtlebot4"),
            launching.unshared("planner_params_file", "params_file"),
            argument("report_file", "", "An HTML report to write at the end"),
            argument("rate", "1.0", "Times real time"),
            flag("loop", "false", "Play it again and again"),
            flag("recorded_clock", "false", "Use the bag's own /clock, as one from Gazebo needs"),
            flag("rviz", "false", "Open RViz"),
            *launching.topic_arguments(TOPICS, "The bag's topic for {}"),
            *isolation(),
        ],
        processes,
    )
