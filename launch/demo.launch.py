"""The planner and the simulator: ros2 launch tom_planner demo.launch.py rviz:=true"""

from dataclasses import fields

from launch_ros.actions import Node

from tom_planner.ros.launching import argument, description, end_with, flag, isolation, rviz
from tom_planner.simulation.scenarios.file import load_scenario
from tom_planner.textfiles import check_outputs, protection


def nodes(context):
    given = context.launch_configurations
    seed = int(given["seed"])
    with protection():
        robot = load_scenario(given["scenario"], seed, given["people"] or None).config
        check_outputs({"report_file": given["report_file"]})
    planner = {field.name: getattr(robot, field.name) for field in fields(robot)}
    planner |= {"use_sim_time": True, "report_file": given["report_file"]}
    simulator = {name: given[name] for name in ("scenario", "people")}
    simulator |= {"seed": seed, "pace": float(given["pace"]), "lockstep": True}
    simulator["finish"] = given["rviz"].lower() != "true"  # there the user gives further goals
    return [node("planner", planner), node("simulator", simulator), rviz(use_sim_time=True)]


def node(executable, parameters):
    return Node(
        package="tom_planner",
        executable=executable,
        parameters=[parameters],
        output="screen",
        on_exit=end_with,
    )


def generate_launch_description():
    return description(
        [
            argument("scenario", "doorway", "A built-in scenario, or a scenario file"),
            argument("people", "", "Kind of people, such as blind; empty keeps the scenario's"),
            argument("seed", "0", "Seed of the scenario's ranges and noise"),
            argument("pace", "1.0", "The most times real time"),
            argument("report_file", "out/demo/report.html", "Written at the end"),
            flag("rviz", "false", "Open RViz, and run on after the goal"),
            *isolation(),
        ],
        nodes,
    )
