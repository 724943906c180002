"""Declare dataclasses of settings as a node's ROS parameters, and read them back."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any, TypeVar

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node
from rclpy.parameter import Parameter

from tom_planner.errors import InputError
from tom_planner.ros.rclpy_private import parameter_overrides
from tom_planner.settings import Setting, settings_of

Config = TypeVar("Config")


def declare(node: Node, kinds: Iterable[type]) -> dict[str, Setting]:
    """Declare every setting with the value given at start. Raises `InputError` for a bad one."""
    declared = {name: entry for kind in kinds for name, entry in settings_of(kind).items()}
    # Read here, since rclpy would refuse `1` for a float and pass over a misspelt name in silence.
    given = parameter_overrides(node)
    for name, entry in declared.items():
        value = checked(name, entry, given.get(name, entry.default))
        value = list(value) if isinstance(value, tuple) else value
        node.declare_parameter(name, value, _descriptor(entry), ignore_override=True)
    for name in given:
        if not node.has_parameter(name) and not name.startswith("qos_overrides."):
            guess = "".join(f"; did you mean {n}?" for n in get_close_matches(name, declared, 1))
            node.get_logger().warning(f"there is no parameter {name}{guess}")
    return declared


def read(node: Node, kind: type[Config], changes: Iterable[Parameter] = ()) -> Config:
    """The node's present values, with changes that are about to be made."""
    changed = {parameter.name: parameter.value for parameter in changes}
    return kind(
        **{
            name: checked(name, entry, changed.get(name, node.get_parameter(name).value))
            for name, entry in settings_of(kind).items()
        }
    )


def checked(name: str, entry: Setting, value: Any) -> Any:
    """A value from ROS in the type of its setting, or `InputError`."""
    if isinstance(entry.default, tuple):
        # YAML makes numbers of ids, and nothing at all of an empty list.
        listed = [] if value is None else [value] if isinstance(value, str | float | int) else value
        value = tuple(str(item) for item in listed if item != "")
    if expected := entry.problem(value):
        raise InputError(f"{name} must be {expected}, not {value!r}")
    return float(value) if isinstance(entry.default, float) else value


def _descriptor(entry: Setting) -> ParameterDescriptor:
    constraints = [f"One of {', '.join(entry.choices)}."] if entry.choices else []
    constraints += [] if entry.live else ["Changes only while the node is unconfigured."]
    descriptor = ParameterDescriptor(
        description=f"{entry.text} ({entry.unit})" if entry.unit else entry.text,
        additional_constraints=" ".join(constraints),
        dynamic_typing=isinstance(entry.default, float | tuple),
    )
    if entry.limits and isinstance(entry.default, float):
        low, high = map(float, entry.limits)
        descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
    elif entry.limits:
        low, high = map(int, entry.limits)
        descriptor.integer_range = [IntegerRange(from_value=low, to_value=high, step=1)]
    return descriptor
