"""Imports run one way, and the robot needs few libraries."""

import ast
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "tom_planner"
# What the robot is, and what the router hands over, come before all that reasons about them.
BODY = ("control.footprint", "control.motion_models", "control.reference")
# Each may import those before it.
LAYERS = (
    *(
        "errors",
        "textfiles",
        "frozen",
        "types",
        "plane",
        "settings",
        "outline",
        "config",
        "_native",
    ),
    *("reasoning", "maps", *BODY, "tracking", "games", "prediction", "inference", "routing"),
    "control",
    *("planner", "__init__", "inputs"),
    *("analysis", "simulation", "msg", "ros", "commands", "cli"),
)
ROBOT_LIBRARIES = {"numpy", "scipy", "yaml", "PIL", "tom_planner"}


def layer_of(parts):
    return next((n for n in (".".join(parts[:2]), *parts[:1]) if n in LAYERS), "__init__")


def imports_of(layer):
    for path in PACKAGE.rglob("*.py"):
        if layer_of(path.relative_to(PACKAGE).with_suffix("").parts) != layer:
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                yield from ((path.name, [*node.module.split("."), a.name]) for a in node.names)


def test_every_part_of_the_package_has_a_layer():
    parts = {path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")}
    assert {part.removesuffix(".py") for part in parts} == set(LAYERS) - {"msg", *BODY}


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_those_below_it(layer):
    for file, (top, *rest) in imports_of(layer):
        assert top != "rclpy" or layer == "ros", f"{file} imports rclpy"
        if top == "tom_planner":
            target = layer_of(rest)
            assert LAYERS.index(target) <= LAYERS.index(layer), f"{file} imports {target}"
        if LAYERS.index(layer) <= LAYERS.index("inputs"):
            assert top in ROBOT_LIBRARIES | sys.stdlib_module_names, f"{file} imports {top}"
