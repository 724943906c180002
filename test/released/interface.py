"""Describe what programs may rely on, as plain values. It runs on the release and on this tree."""

import argparse
import ast
import dataclasses
import inspect
from importlib import import_module
from pathlib import Path

import tom_planner
from tom_planner import cli, reasoning
from tom_planner.ros import options, topics

ROOT = Path(tom_planner.__file__).parents[1]
COMMANDS = ("simulate", "replay", "info", "calibrate", "benchmark", "world")


def library():
    """Each public name, and each public member of a class, with its arguments if it has any."""
    found = {}
    for module in tom_planner, reasoning:
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = _arguments(thing)
            for member in dir(thing) if inspect.isclass(thing) else ():
                is_own = not member.startswith("_") and not hasattr(Exception, member)
                if is_own and member not in getattr(thing, "__dataclass_fields__", ()):
                    found[f"{path}.{member}"] = _arguments(getattr(thing, member))
    return found


def _arguments(thing):
    try:
        given = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return {"positional": [], "named": [], "required": []}
    return {
        "positional": [each.name for each in given if each.kind <= each.POSITIONAL_OR_KEYWORD],
        "named": [each.name for each in given],
        "required": [e.name for e in given if e.default is e.empty and e.kind != e.VAR_KEYWORD],
    }


def flags():
    """By command and flag. A positional argument goes by its place."""
    found = {}
    for name in COMMANDS:
        (choice,) = (a for a in cli._parser(name)._actions if a.nargs == argparse.PARSER)
        actions = choice.choices[name]._actions
        places = [action for action in actions if not action.option_strings]
        for action in actions:
            for flag in action.option_strings or [f"argument {places.index(action) + 1}"]:
                found[f"{name} {flag}"] = {
                    "values": action.nargs,
                    "choices": action.choices and list(action.choices),
                    "required": action.required,
                }
    return found


def parameters(run_options):
    """By node and name."""
    kinds = {
        "planner": options.PLANNER_PARAMETERS,
        "simulator": [options.SimulatorOptions],
        "gazebo": [run_options],
    }
    return {
        f"{node} {field.name}": {
            key: getattr(field.metadata["setting"], key)
            for key in ("default", "limits", "choices", "live")
        }
        for node in kinds
        for kind in kinds[node]
        for field in dataclasses.fields(kind)
    }


def names():
    """Sets of names, each of which may only grow."""
    from tom_planner.simulation.benchmark.scenes import SCENES

    found = {"scenes": list(SCENES)}
    for group in "INPUTS", "OUTPUTS", "SERVICES":
        found[group.lower()] = [f"{t.name} {t.type}" for t in getattr(topics, group).values()]
    found["executables"] = [path.stem for path in ROOT.glob("tom_planner/ros/**/*_node.py")]
    found["installed"] = [f"{p.parent.name}/{p.name}" for p in ROOT.glob("config/*")]
    for path in ROOT.glob("launch/*.launch.py"):
        found[path.name] = list(_launch_arguments(path))
    return {group: sorted(found[group]) for group in sorted(found)}


def _launch_arguments(path):
    """Those that the file spells out. The rest are topics and parameters."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("argument", "flag"):
            yield from (first.value for first in node.args[:1] if isinstance(first, ast.Constant))
        elif isinstance(node, ast.Assign) and getattr(node.targets[0], "id", "") == "FLAGS":
            yield from (key.value for key in node.value.keys)


def messages():
    """The fields in order. Any change to them changes a message's hash and its bytes."""
    found = {}
    for path in sorted(ROOT.glob("msg/*.msg")):
        lines = (line.partition("#")[0].split() for line in path.read_text("utf-8").splitlines())
        found[path.stem] = [" ".join(words) for words in lines if words]
    return found


def describe(gazebo_module):
    """All of the above."""
    return {
        "library": library(),
        "flags": flags(),
        "parameters": parameters(import_module(gazebo_module).RunOptions),
        "names": names(),
        "messages": messages(),
    }
