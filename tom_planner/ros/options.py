"""The parameters that concern only the nodes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from tom_planner.config import PlannerConfig
from tom_planner.inputs.options import InputOptions
from tom_planner.settings import check_settings, setting


@dataclass(frozen=True, kw_only=True)
class NodeOptions:
    """How the planner node starts, what it sends and what it keeps."""

    autostart: bool = setting(True, "Start active; false waits for a lifecycle manager")
    shadow: bool = setting(False, "Publish everything but `cmd_vel`", live=True)
    stamped_cmd_vel: bool = setting(True, "Send TwistStamped; false sends Twist")
    release_when_idle: bool = setting(
        False, "With no goal to drive to, fall silent on `cmd_vel` so that others can", live=True
    )
    belief_file: str = setting("", "File that keeps the belief between runs; empty keeps none")
    report_file: str = setting("", "HTML report of the run, written at the end; empty writes none")

    def __post_init__(self) -> None:
        check_settings(self)


@dataclass(frozen=True, kw_only=True)
class Nav2Options:
    """What the node serves of Nav2's, and when it gives up an action's goal."""

    nav2_role: str = setting(
        "none",
        "`navigator` serves Nav2's clients; `controller` stands in for controller_server",
        choices=("none", "navigator", "controller"),
    )
    progress_radius: float = setting(
        0.5, "Movement that counts as progress", "m", limits=(0.01, 10.0), live=True
    )
    progress_timeout: float = setting(
        10.0,
        "Time without progress, and with nobody in the way, after which an action is aborted",
        "s",
        limits=(0.1, 1e6),
        live=True,
    )
    people_patience: float = setting(
        60.0, "The same while people hold the robot up", "s", limits=(0.1, 1e6), live=True
    )
    fault_timeout: float = setting(
        2.0, "The same while a fault stops the robot", "s", limits=(0.0, 1e6), live=True
    )
    filter_info_topics: tuple[str, ...] = setting(
        ("costmap_filter_info", "keepout_costmap_filter_info", "speed_costmap_filter_info"),
        "Topics of Nav2's costmap filters, which name the keep-out and speed masks",
    )

    def __post_init__(self) -> None:
        check_settings(self)


@dataclass(frozen=True, kw_only=True)
class SimulatorOptions:
    """What the simulator node plays, and on which clock."""

    scenario: str = setting("doorway", "A built-in scenario, or a scenario file")
    seed: int = setting(0, "Seed of the scenario's ranges and noise", limits=(0, 2**31 - 1))
    people: str = setting("", "Kind of people, such as blind or level1; empty keeps the scenario's")
    stamped_cmd_vel: bool = setting(True, "Obey TwistStamped; false obeys Twist")
    lockstep: bool = setting(
        False, "Publish `/clock` and wait for each step of a planner that has `use_sim_time`"
    )
    pace: float = setting(1.0, "In lockstep, the most times real time", limits=(0.01, 1000.0))
    finish: bool = setting(False, "Exit on arrival, or with an error at the scenario's time limit")

    def __post_init__(self) -> None:
        check_settings(self)


PLANNER_PARAMETERS = (PlannerConfig, InputOptions, NodeOptions, Nav2Options)


def parameter_files_in(command_line: Sequence[str]) -> list[str]:
    """The parameter files that a node was started with."""
    return [path for flag, path in pairwise(command_line) if flag == "--params-file"]
