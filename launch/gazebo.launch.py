"""The planner in Gazebo Harmonic: ros2 launch tom_planner gazebo.launch.py world:=doorway"""

import tempfile
from pathlib import Path

from launch.actions import (
    ExecuteProcess,
    SetEnvironmentVariable,
    Shutdown,
)
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from tom_planner.ros.launching import argument, description, flag, isolation, rviz
from tom_planner.settings import settings_of
from tom_planner.simulation.gazebo.installation import require_gazebo
from tom_planner.simulation.gazebo.run import EXECUTABLES, RunOptions, prepare_run


def processes(context):
    given = context.launch_configurations
    options = RunOptions.from_text(given)
    # Held by the context, so that it is removed only when the launch is over.
    folder = tempfile.TemporaryDirectory(prefix="tom_planner_gazebo_")
    context.extend_globals({"gazebo_folder": folder})
    files = prepare_run(options, Path(folder.name), given["sdf"])
    require_gazebo()  # after an earlier pass in `out` has been withdrawn

    def end_launch(event, context):
        if event.action is nodes["gazebo_referee"]:
            # Interrupted while it is starting, it exits with 0 although it has judged nothing.
            has_failed = event.returncode != 0 or (options.check and context.is_shutdown)
        else:
            has_failed = not context.is_shutdown and (options.check or event.returncode != 0)
        if has_failed:
            # `ros2 launch` ignores its processes' exit codes. Only an exception makes it return 1.
            raise RuntimeError(f"{event.process_name} ended the run (exit code {event.returncode})")
        return None if context.is_shutdown else Shutdown()

    def node(package, executable, parameters):
        return Node(package=package, executable=executable, parameters=[parameters], **common)

    common = {"output": "screen", "on_exit": end_launch}
    nodes = {name: node("tom_planner", name, str(files.parameters)) for name in EXECUTABLES}
    flags = ["-s", "--headless-rendering"] if given["headless"].lower() == "true" else []
    return [
        # Not through ros_gz_sim's launch file, which puts a shell between Gazebo and our signals.
        ExecuteProcess(cmd=["gz", "sim", "-r", *flags, str(files.world)], **common),
        node("ros_gz_bridge", "parameter_bridge", {"config_file": str(files.bridge)}),
        *nodes.values(),
        rviz(use_sim_time=True),
    ]


def generate_launch_description():
    return description(
        [
            *(
                argument(name, str(declared.default).lower(), declared.text)
                for name, declared in settings_of(RunOptions).items()
            ),
            argument("sdf", "", "An edited copy of the scenario's world, from `tom-planner world`"),
            flag("headless", "false", "Run Gazebo without its window"),
            flag("rviz", "false", "Open RViz"),
            *isolation(),
            SetEnvironmentVariable("GZ_IP", "127.0.0.1"),
            SetEnvironmentVariable("GZ_PARTITION", ["tom_planner_", LaunchConfiguration("domain")]),
        ],
        processes,
    )
