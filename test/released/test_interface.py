"""Whatever release 0.1.0 offered is still there, and takes what it took. More may be added."""

import json
from pathlib import Path

import pytest
from released import interface

from tom_planner.simulation.gazebo.run import RunOptions

RELEASED = json.loads((Path(__file__).parent / "stored" / "interface.json").read_text())
WIDER_COUNTS = {None: ("?", "+", "*"), "?": ("*",), "+": ("*",)}  # of a flag's values


def beside(group, present):
    assert RELEASED[group].keys() - present.keys() == set()
    return [(name, then, present[name]) for name, then in RELEASED[group].items()]


def test_functions_and_classes_take_the_same_arguments():
    for name, then, now in beside("library", interface.library()):
        assert now["positional"][: len(then["positional"])] == then["positional"], name
        assert set(then["named"]) <= set(now["named"]), name
        assert set(now["required"]) <= set(then["required"]), name


def test_commands_take_the_same_flags_studies_and_robots():
    present = interface.flags()
    for name, then, now in beside("flags", present):
        assert now["values"] in (then["values"], *WIDER_COUNTS.get(then["values"], ())), name
        if now["choices"]:
            assert then["choices"] and set(then["choices"]) <= set(now["choices"]), name
    required = {name for name, flag in RELEASED["flags"].items() if flag["required"]}
    assert {name for name in present if present[name]["required"]} <= required


def test_parameters_take_the_same_values():
    present = json.loads(json.dumps(interface.parameters(RunOptions)))
    for name, then, now in beside("parameters", present):
        assert type(now["default"]) is type(then["default"]), name
        assert now["live"] >= then["live"], name
        if isinstance(then["default"], bool | str):  # numbers may be tuned
            assert now["default"] == then["default"], name
        if now["limits"]:
            (low, high), (least, most) = now["limits"], then["limits"]
            assert low <= least and most <= high, name
        if now["choices"]:
            assert then["choices"] and set(then["choices"]) <= set(now["choices"]), name


@pytest.mark.parametrize("group", RELEASED["names"])
def test_topics_scenes_executables_and_launch_arguments_keep_their_names(group):
    assert set(RELEASED["names"][group]) - set(interface.names()[group]) == set()


def test_messages_have_not_changed():
    for name, then, now in beside("messages", interface.messages()):
        assert now == then, name
