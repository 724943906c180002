"""The node's parameters for a run without ROS: from its own YAML file, and from flags."""

import argparse
import warnings
from collections.abc import Collection, Iterator
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from tom_planner.config import PlannerConfig
from tom_planner.errors import InputError
from tom_planner.inputs.options import InputOptions
from tom_planner.ros.options import PLANNER_PARAMETERS
from tom_planner.settings import settings_of
from tom_planner.textfiles import (
    did_you_mean,
    note_input,
    parse_yaml,
    read_yaml,
    warn_of_unknown_keys,
)

_DECLARED = settings_of(PlannerConfig) | settings_of(InputOptions)
_OF_THE_NODE = {name for kind in PLANNER_PARAMETERS for name in settings_of(kind)}
_OF_EVERY_NODE = {"use_sim_time", "qos_overrides", "start_type_description_service"}
_TEXT_KEYS = {name for name, known in _DECLARED.items() if isinstance(known.default, str | tuple)}
_NODE, _SECTION = "tom_planner", "ros__parameters"
_SLIP = 0.8  # how like one of our names another must be, to pass for a slip of the pen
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
    return settings_from(given_parameters(arguments))


def settings_from(values: dict[str, Any]) -> tuple[PlannerConfig, InputOptions]:
    """The defaults, changed by those of these values that concern them."""
    if values.get("calibration") and isinstance(values["calibration"], str):
        # A cluster's workers run in other folders.
        values["calibration"] = str(Path(values["calibration"]).expanduser().absolute())
        note_input(values["calibration"])

    def of(kind: type) -> dict[str, Any]:
        return {name: value for name, value in values.items() if name in settings_of(kind)}

    return PlannerConfig(**of(PlannerConfig)), InputOptions(**of(InputOptions))


def given_parameters(arguments: argparse.Namespace, flags: Collection[str] = ()) -> dict[str, Any]:
    """Only those that the user set, with any of these flags of the node that the file has."""
    values = _from_file(arguments.params, flags) if arguments.params else {}
    return values | dict(map(_from_flag, arguments.set))


def _from_flag(assignment: str) -> tuple[str, Any]:
    name, equals, text = (part.strip() for part in assignment.partition("="))
    if not equals:
        raise InputError(f"--set needs NAME=VALUE, not {assignment!r}")
    name = name.removesuffix(":")  # ROS writes name:=value
    if name not in _DECLARED:
        raise InputError(f"--set: there is no parameter {name!r}{did_you_mean(name, _DECLARED)}")
    kind = type(_DECLARED[name].default)
    if kind is tuple:
        return name, tuple(filter(None, (x.strip(" '\"") for x in text.strip("[]").split(","))))
    if kind is not str:
        with suppress(InputError):  # its own check says what it must be
            return name, _typed(name, parse_yaml(text, name))
    return name, text


def _from_file(path: Path, flags: Collection[str]) -> dict[str, Any]:
    sections = list(_sections(path, read_yaml(path, _TEXT_KEYS, repeats="merge"), ""))
    shared = [found for name, found in sections if name.endswith("*")]
    own = [found for name, found in sections if name.rpartition("/")[2] == _NODE]
    if not shared and not own:
        if len(sections) != 1:
            raise InputError(f"{path}: has no {_SECTION} under {_NODE} or /**")
        own = [sections[0][1]]  # a lone section may have any name
    known = _OF_THE_NODE | _OF_EVERY_NODE
    # A wildcard may also hold the parameters of other nodes, if the file names any.
    is_ours_alone = len(sections) == len(shared) + len(own)
    keys = [key for found in shared for key in found if is_ours_alone or _is_near(key, known)]
    keys += [key for found in own for key in found]
    warn_of_unknown_keys(path, [k for k in keys if str(k).split(".")[0] not in known], known)
    values = {
        name: _typed(name, value)
        for section in shared + own  # so that the node's own wins
        for name, value in section.items()
        if name in _DECLARED  # the rest concern only the node
    }
    for name, value in values.items():
        if expected := _DECLARED[name].problem(value):
            raise InputError(f"{path}: {name} must be {expected}, not {value!r:.80}")
    return values | {k: v for found in shared + own for k, v in found.items() if k in flags}


def _sections(
    path: Path, tree: Any, name: str, depth: int = 0
) -> Iterator[tuple[str, dict[str, Any]]]:
    if not isinstance(tree, dict) or depth == _DEEPEST_NAMESPACE:
        return
    for key, branch in tree.items():
        if key == _SECTION:
            yield name, branch if isinstance(branch, dict) else {}
            continue
        if key in _DECLARED and _SECTION in tree:
            warnings.warn(f"{path}: {key} is ignored; indent it under {_SECTION}", stacklevel=2)
        elif _is_near(key, [_SECTION]):
            warn_of_unknown_keys(path, [key], [_SECTION])
        yield from _sections(path, branch, f"{name}/{key}", depth + 1)


def _is_near(key: object, names: Collection[str]) -> bool:
    return bool(get_close_matches(str(key)[:80].lower(), names, 1, _SLIP))


def _typed(name: str, value: Any) -> Any:
    kind = type(_DECLARED[name].default)
    if kind is float and isinstance(value, str):  # quoted
        try:
            return float(value)
        except ValueError:
            return value
    return tuple(value) if kind is tuple and isinstance(value, list) else value
