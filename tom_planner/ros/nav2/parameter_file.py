"""Read the robot's body and limits, and which servers it runs, from a Nav2 parameter file."""

import math
from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import Any

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.errors import InputError
from tom_planner.outline import parse_outline
from tom_planner.ros.options import Nav2Options
from tom_planner.settings import settings_of

Parameters = dict[str, Any]  # by dotted name

_PLAIN_TWIST = ("humble", "iron", "jazzy")  # where `enable_stamped_cmd_vel` is absent or false
_RANGES = settings_of(PlannerConfig) | settings_of(Nav2Options)

# Each of our limits: its names in MPPI, DWB, Regulated Pure Pursuit and Graceful; and its place in
# the velocity smoother. The smaller of the two holds.
_LIMITS = {
    "max_speed": (
        "vx_max max_vel_x desired_linear_vel max_linear_vel v_linear_max",
        "max_velocity",
        0,
    ),
    "max_reverse_speed": ("vx_min min_vel_x", "min_velocity", 0),
    "max_lateral_speed": ("vy_max max_vel_y", "max_velocity", 1),
    "max_turn_rate": (
        "wz_max max_vel_theta v_angular_max rotate_to_heading_angular_vel",
        "max_velocity",
        -1,
    ),
    "max_accel": ("ax_max acc_lim_x", "max_accel", 0),
    "max_decel": ("ax_min decel_lim_x", "max_decel", 0),
    "max_turn_accel": ("az_max acc_lim_theta max_angular_accel", "max_accel", -1),
}
# What holds in Nav2 for a file that does not say.
_MPPI = {"vx_max": 0.5, "vx_min": -0.35, "vy_max": 0.5, "wz_max": 1.9}
_SMOOTHER = {
    "max_velocity": [0.5, 0.0, 2.5],
    "min_velocity": [-0.5, 0.0, -2.5],
    "max_accel": [2.5, 0.0, 3.2],
    "max_decel": [-2.5, 0.0, -3.2],
}
_CHECKS = {
    "goal_tolerance": ("goal_checker", "xy_goal_tolerance", 0.25),
    "heading_tolerance": ("goal_checker", "yaw_goal_tolerance", 0.25),
    "progress_radius": ("progress_checker", "required_movement_radius", 0.5),
    "progress_timeout": ("progress_checker", "movement_time_allowance", 10.0),
}


class Nav2File:
    """The content of a parameter file, as the nodes of one namespace see it."""

    def __init__(self, content: Any, namespace: str = "") -> None:
        self._namespace = namespace.strip("/")
        self._sections = list(_sections(content, ""))

    def names(self, node: str) -> bool:
        """Whether it has a section for this very node."""
        return any(self._is_for(path, node) for path, _ in self._sections)

    def of(self, node: str, wildcards: bool = True) -> Parameters:
        """A node's parameters."""
        full = f"{self._namespace}/{node}".strip("/")
        shared = [
            values
            for path, values in self._sections
            if wildcards and "*" in path and fnmatchcase(full, path)
        ]
        own = [values for path, values in self._sections if self._is_for(path, node)]
        return {name: value for values in (*shared, *own) for name, value in values.items()}

    def planner_parameters(self, distribution: str) -> Parameters:
        """Ours, for the robot that the file describes. Raises `InputError` where it does not."""
        if not self.names("controller_server"):
            raise InputError("it has no controller_server, and so is no Nav2 parameter file")
        server, smoother = self.of("controller_server"), self.of("velocity_smoother")
        ours = self._body() | _motion(_plugin(server, "controller", "FollowPath"), smoother)
        for name, (kind, theirs, default) in _CHECKS.items():
            ours[name] = _in_range(name, _number(theirs, _plugin(server, kind, kind), default))
        is_stamped = (server | smoother).get("enable_stamped_cmd_vel")
        if distribution == "humble" or is_stamped is None:
            is_stamped = distribution not in _PLAIN_TWIST
        return ours | {"stamped_cmd_vel": bool(is_stamped)} | self._filters()

    def scan_topics(self) -> list[str]:
        """The lasers that the local costmap's layers listen to."""
        costmap = self.of("local_costmap/local_costmap")
        sources = [
            f"{layer}.{source}"
            for layer in costmap.get("plugins", ["obstacle_layer"])
            for source in str(costmap.get(f"{layer}.observation_sources", "")).split()
        ]
        lasers = [s for s in sources if costmap.get(f"{s}.data_type", "LaserScan") == "LaserScan"]
        return list(
            dict.fromkeys(str(costmap[f"{s}.topic"]) for s in lasers if f"{s}.topic" in costmap)
        )

    def _is_for(self, path: str, node: str) -> bool:
        return path in (node, f"**/{node}", f"*/{node}", f"{self._namespace}/{node}")

    def _body(self) -> Parameters:
        costmap = self.of("local_costmap/local_costmap")
        padding = _number("footprint_padding", costmap, 0.01)
        corners = parse_outline(str(costmap.get("footprint", "")))
        if len(corners):
            corners = corners + padding * (np.sign(corners.real) + 1j * np.sign(corners.imag))
            return {
                "footprint": str([[round(c.real, 4), round(c.imag, 4)] for c in corners.tolist()])
            }
        return {"robot_radius": round(_number("robot_radius", costmap, 0.1) + padding, 4)}

    def _filters(self) -> Parameters:
        costmaps = (self.of(f"{kind}_costmap/{kind}_costmap") for kind in ("local", "global"))
        topics = [
            str(costmap[f"{name}.filter_info_topic"])
            for costmap in costmaps
            for name in (*costmap.get("filters", ()), *costmap.get("plugins", ()))
            if f"{name}.filter_info_topic" in costmap and costmap.get(f"{name}.enabled", True)
        ]
        return {"filter_info_topics": list(dict.fromkeys(topics))} if topics else {}


def _sections(content: Any, path: str) -> Iterator[tuple[str, Parameters]]:
    for key, value in content.items() if isinstance(content, dict) else ():
        if key == "ros__parameters":
            yield path, dict(_flattened(value, ""))
        else:
            yield from _sections(value, f"{path}/{str(key).strip('/')}".strip("/"))


def _flattened(content: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in content.items() if isinstance(content, dict) else ():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        elif value is not None:
            yield f"{prefix}{key}", value


def _plugin(server: Parameters, kind: str, default: str) -> Parameters:
    """The parameters of the plugin of this name, or else of the first, and of its primary."""
    names = server.get(f"{kind}_plugins") or server.get(f"{kind}_plugin") or default
    names = names if isinstance(names, list) else [names]
    name = default if default in names else names[0]
    return {
        key.removeprefix(prefix): value
        for prefix in (f"{name}.", f"{name}.primary_controller.")
        for key, value in server.items()
        if key.startswith(prefix)
    }


def _motion(controller: Parameters, smoother: Parameters) -> Parameters:
    if "MPPI" in f"{controller.get('plugin')}{controller.get('primary_controller')}":
        controller = _MPPI | controller
    ours: Parameters = {}
    for name, (names, vector, axis) in _LIMITS.items():
        given = [_number(each, controller) for each in names.split() if each in controller][:1]
        speeds = smoother.get(vector, _SMOOTHER[vector])
        if not isinstance(speeds, list) or len(speeds) < 3:
            raise InputError(f"velocity_smoother's {vector} must be three numbers, not {speeds!r}")
        given.append(_number(vector, {vector: speeds[axis]}))
        if name == "max_reverse_speed":  # a least speed above 0 forbids reversing
            given = [min(speed, 0.0) for speed in given]
        ours[name] = _in_range(name, min(map(abs, given)))
    if not ({"vx_min", "min_vel_x"} & controller.keys() or controller.get("allow_reversing")):
        ours["max_reverse_speed"] = 0.0

    named = controller.get("motion_model", "Omni" if controller.get("max_vel_y") else "DiffDrive")
    model = str(controller.get(f"{named}.plugin", named)).lower()
    if "ackermann" in model:
        radius = next((key for key in controller if key.endswith(".min_turning_r")), "")
        ours |= {
            "motion_model": "ackermann",
            "min_turning_radius": _number(radius, controller, 0.2),
        }
    elif "omni" in model and ours["max_lateral_speed"]:
        ours["motion_model"] = "omni"
    if ours.get("motion_model") != "omni":
        ours["max_lateral_speed"] = 0.0
    return ours


def _number(name: str, parameters: Parameters, default: float = 0.0) -> float:
    value = parameters.get(name, default)
    try:
        if math.isfinite(number := float(value)) and not isinstance(value, bool):
            return number
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be a number, not {value!r}")


def _in_range(name: str, value: float) -> float:
    """Nav2's files often say "no limit" with a large number. A value too small is refused later."""
    return min(value, (_RANGES[name].limits or (0, math.inf))[1])
