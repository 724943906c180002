"""A decision as markers for RViz."""

import cmath
from typing import Any

import numpy as np
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from tom_planner.analysis.report.levels import LEVEL_COLOURS, level_names
from tom_planner.config import PlannerConfig
from tom_planner.control.footprint import Footprint, footprint_of
from tom_planner.plane import as_xy
from tom_planner.ros import messages
from tom_planner.types import Array, Decision, PersonEstimate, RobotState

_HEIGHT = 1.7  # m
_LINE_HEIGHT = 0.2  # m
_MOST_PEOPLE = 30  # the nearest; a marker takes Python a tenth of a millisecond
_WHITE, _GREEN = "#ffffff", "#2eb872"
_LIFE = 1  # s, so that the picture does not outlive the node


def markers(
    header: Header, decision: Decision, robot: RobotState, config: PlannerConfig
) -> MarkerArray:
    """Each person in the colour of their likeliest level, with each level's path, and the robot."""
    drawn = [_body(robot, footprint_of(config)), _label("robot", decision.status, robot.x, robot.y)]
    if decision.q_values:
        drawn.append(_q_values(decision, robot))
    if len(decision.path) > 1:
        drawn.append(_line("robot", decision.path, _GREEN, 1.0))
    nearest = sorted(decision.people, key=lambda p: (p.x - robot.x) ** 2 + (p.y - robot.y) ** 2)
    for person in nearest[:_MOST_PEOPLE]:
        drawn += _person(person, 2 * config.person_radius)
    drawn.insert(0, Marker(action=Marker.DELETEALL))
    for number, marker in enumerate(drawn):
        marker.header, marker.id, marker.lifetime.sec = header, number, _LIFE
    return MarkerArray(markers=drawn)


def _body(robot: RobotState, footprint: Footprint) -> Marker:
    if len(footprint.corners) == 1:
        width = 2 * footprint.rounding
        return _marker(
            "robot", Marker.CYLINDER, _GREEN, (width, width, 0.2), (robot.x, robot.y, 0.1)
        )
    corners = footprint.corners * cmath.rect(1, robot.yaw) + complex(robot.x, robot.y)
    return _line("robot", as_xy(np.append(corners, corners[0])), _GREEN, 1.0)


def _q_values(decision: Decision, robot: RobotState) -> Marker:
    """Best first, with the one that is driven marked. RViz stretches spaces, so there are none."""
    ranked = sorted(decision.q_values.items(), key=lambda entry: -entry[1])
    mark = "(guarded)" if decision.guarded else "*"
    lines = (
        f"{name.replace(' ', '_')}:{value:.2f}{mark if name == decision.action else ''}"
        for name, value in ranked
    )
    marker = _label("q_values", "\n".join(lines), robot.x, robot.y)
    marker.pose.position.z += _LINE_HEIGHT * (len(ranked) + 2) / 2  # above the status
    return marker


def _person(person: PersonEstimate, width: float) -> list[Marker]:
    levels = person.levels
    colour = LEVEL_COLOURS[levels.index(max(levels))]
    size, middle = (width, width, _HEIGHT), (person.x, person.y, _HEIGHT / 2)
    names = level_names(len(levels) - 1)
    shares = (f"L{name}:{share:.0%}" for name, share in zip(names, levels, strict=True))
    paths = () if person.paths is None else person.paths
    return [
        _marker("people", Marker.CYLINDER, colour, size, middle, opacity=max(levels)),
        _label("levels", "\n".join(shares), person.x, person.y),
        *(
            _line("predictions", path, LEVEL_COLOURS[level], 0.15 + 0.85 * levels[level])
            for level, path in enumerate(paths)
        ),
    ]


def _label(group: str, text: str, x: float, y: float) -> Marker:
    marker = _marker(
        group, Marker.TEXT_VIEW_FACING, _WHITE, (0, 0, _LINE_HEIGHT), (x, y, _HEIGHT + 0.4)
    )
    marker.text = text
    return marker


def _line(group: str, points: Array, colour: str, opacity: float) -> Marker:
    marker = _marker(group, Marker.LINE_STRIP, colour, (0.04, 0, 0), (0, 0, 0.05), opacity)
    marker.points = [messages.point(x, y) for x, y in points.tolist()]
    return marker


def _marker(
    group: str, shape: int, colour: str, size: Any, position: Any, opacity: float = 1.0
) -> Marker:
    r, g, b = (value / 255 for value in bytes.fromhex(colour[1:]))
    paint = ColorRGBA(r=r, g=g, b=b, a=float(opacity))
    marker = Marker(ns=group, type=shape, color=paint, scale=messages.vector(*size))
    marker.pose.position = messages.point(*position)
    return marker
