"""What one run in Gazebo is, and the files that its processes start from."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from tom_planner.errors import InputError
from tom_planner.settings import check_settings, setting, settings_of
from tom_planner.simulation.gazebo.verdict import Judge
from tom_planner.simulation.gazebo.world import write_world
from tom_planner.simulation.pedestrians.crowd import Crowd
from tom_planner.simulation.scenarios.file import BUILT_IN, load_scenario
from tom_planner.simulation.scenarios.scenario import PEOPLE_CHOICES, Scenario
from tom_planner.textfiles import check_outputs, protection, write_atomically

EXECUTABLES = ("planner", "gazebo_people", "gazebo_referee")

_FLAGS = {"true": True, "1": True, "false": False, "0": False}


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """The launch file's arguments that are also parameters of the people and the referee."""

    world: str = setting("doorway", f"A scenario file, or one of {', '.join(BUILT_IN)}")
    people: str = setting(
        "scenario", "How the people behave", choices=("scenario", *PEOPLE_CHOICES)
    )
    seed: int = setting(0, "Draws the scenario's ranges and the noise", limits=(0, 2**31 - 1))
    noise: float = setting(-1.0, "Tracker noise; -1 keeps the scenario's", "m", limits=(-1.0, 1.0))
    goal_via: str = setting(
        "goal_pose", "How the goal is given", choices=("goal_pose", "navigate_to_pose")
    )
    check: bool = setting(False, "End at the verdict, with exit code 0 only for a pass")
    out: str = setting("out/gazebo", "Folder for report.html and verdict.json; empty for none")

    def __post_init__(self) -> None:
        check_settings(self)

    @classmethod
    def from_text(cls, words: Mapping[str, str]) -> "RunOptions":
        """From launch arguments, which are all text. Those of other names are left alone."""
        values: dict[str, Any] = {}
        for name, declared in settings_of(cls).items():
            if name in words:
                kind, word = type(declared.default), words[name]
                try:
                    values[name] = _FLAGS[word.lower()] if kind is bool else kind(word)
                except (KeyError, ValueError):
                    values[name] = word  # for the check to refuse
        return cls(**values)

    def scenario(self) -> Scenario:
        """The scenario with these options applied."""
        people = None if self.people == "scenario" else self.people
        source = Path(self.world).expanduser() if self.world.startswith("~/") else self.world
        scenario = load_scenario(source, self.seed, people)
        return scenario if self.noise < 0 else replace(scenario, noise=self.noise)


class RunFiles(NamedTuple):
    """For Gazebo, for the bridge, and for all of `EXECUTABLES`."""

    world: Path
    bridge: Path
    parameters: Path


def prepare_run(options: RunOptions, folder: Path, sdf: str = "") -> RunFiles:
    """Write a run's files, and refuse bad input before any process starts.

    `sdf` names an edited copy of the scenario's world, to use in its place.
    """
    edited = Path(sdf).expanduser().absolute()
    if sdf and not edited.is_file():
        raise InputError(f"{sdf}: no such file")
    with protection():
        scenario = options.scenario()
        results = [Path(options.out, name) for name in ("report.html", "verdict.json")]
        check_outputs(results if options.out else (), [sdf, scenario.config.calibration])
    Crowd(scenario)  # everyone must have a way to walk
    files = write_world(scenario, folder, "world")
    Judge(scenario).save(options.out)  # an earlier pass must not outlive a run that is killed
    report = str(Path(options.out, "report.html")) if options.out else ""
    role = "navigator" if options.goal_via == "navigate_to_pose" else "none"
    node_options = {"use_sim_time": True, "report_file": report, "nav2_role": role}
    values = {
        "tom_planner": asdict(scenario.config) | node_options,
        "gazebo_people": asdict(options),
        "gazebo_referee": asdict(options),
    }
    parameters = folder / "parameters.yaml"
    content = {node: {"ros__parameters": own} for node, own in values.items()}
    write_atomically(parameters, yaml.dump(content, Dumper=_QuotingDumper, allow_unicode=True))
    return RunFiles(edited if sdf else files.world, files.bridge, parameters)


class _QuotingDumper(yaml.SafeDumper):
    """ROS takes more bare words for numbers and booleans than PyYAML does, such as `y` or `1e3`."""


_QuotingDumper.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, style='"')
)
