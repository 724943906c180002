"""The node's parameters for a run without ROS: from its own YAML file, and from flags."""

import argparse
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import yaml

from tom_planner.config import PlannerConfig
from tom_planner.errors import InputError
from tom_planner.inputs.options import InputOptions
from tom_planner.settings import settings_of
from tom_planner.textfiles import read_yaml

_DECLARED = settings_of(PlannerConfig) | settings_of(InputOptions)
_NODE = "tom_planner"
_DEEPEST_NAMESPACE = 8


def add_parameter_arguments(parser: argparse.ArgumentParser) -> None:
    """Give a command the flags that `read_parameters` reads."""
    group = parser.add_argument_group("the planner's parameters")
    group.add_argument("--params", type=Path, metavar="FILE", help="the node's parameter file")
    group.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="one parameter, over that file; may be repeated, e.g. --set max_speed=0.5",
    )


def read_parameters(arguments: argparse.Namespace) -> tuple[PlannerConfig, InputOptions]:
    """The defaults, changed by `--params` and then by each `--set`."""
    values = given_parameters(arguments)
    if values.get("calibration") and isinstance(values["calibration"], str):
        # A cluster's workers run in other folders.
        values["calibration"] = str(Path(values["calibration"]).expanduser().absolute())

    def of(kind: type) -> dict[str, Any]:
        return {name: value for name, value in values.items() if name in settings_of(kind)}

    return PlannerConfig(**of(PlannerConfig)), InputOptions(**of(InputOptions))


def given_parameters(arguments: argparse.Namespace) -> dict[str, Any]:
    """Only those that the user set."""
    values = _from_file(arguments.params) if arguments.params else {}
    return values | dict(map(_from_flag, arguments.set))


def _from_flag(assignment: str) -> tuple[str, Any]:
    name, equals, text = (part.strip() for part in assignment.partition("="))
    if not equals:
        raise InputError(f"--set needs NAME=VALUE, not {assignment!r}")
    name = name.removesuffix(":")  # ROS writes name:=value
    if name not in _DECLARED:
        guess = "".join(f"; did you mean {n}?" for n in get_close_matches(name, _DECLARED, 1))
        raise InputError(f"--set: there is no parameter {name!r}{guess}")
    kind = type(_DECLARED[name].default)
    if kind is tuple:
        return name, tuple(filter(None, (x.strip(" '\"") for x in text.strip("[]").split(","))))
    try:
        return name, text if kind is str else _typed(name, yaml.safe_load(text))
    except yaml.YAMLError:
        return name, text  # its own check says what it must be


def _from_file(path: Path) -> dict[str, Any]:
    sections = list(_sections(read_yaml(path), ""))
    # Wildcards come first, so that the node's own section wins. A lone section may have any name.
    ours = [found for name, found in sections if name.endswith("*")]
    ours += [found for name, found in sections if name.rpartition("/")[2] == _NODE]
    if not ours and len(sections) != 1:
        raise InputError(f"{path}: has no ros__parameters under {_NODE} or /**")
    values = {
        name: _typed(name, value)
        for section in ours or [sections[0][1]]
        for name, value in section.items()
        if name in _DECLARED  # the rest concern only the node
    }
    for name, value in values.items():
        if expected := _DECLARED[name].problem(value):
            raise InputError(f"{path}: {name} must be {expected}, not {value!r}")
    return values


def _sections(tree: Any, name: str, depth: int = 0) -> Iterator[tuple[str, dict[str, Any]]]:
    if isinstance(tree, dict) and depth < _DEEPEST_NAMESPACE:
        for key, branch in tree.items():
            if key == "ros__parameters":
                yield name, branch if isinstance(branch, dict) else {}
            else:
                yield from _sections(branch, f"{name}/{key}", depth + 1)


def _typed(name: str, value: Any) -> Any:
    kind = type(_DECLARED[name].default)
    if kind is float and isinstance(value, str):  # ROS reads 1e-3 as a number, and PyYAML does not
        try:
            return float(value)
        except ValueError:
            return value
    return tuple(value) if kind is tuple and isinstance(value, list) else value
