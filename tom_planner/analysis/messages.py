"""Plain values as ROS 2 messages, for bags and for feeding tables to the node's input code."""

import math
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np

from tom_planner.analysis.bags.decoding import known_types
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.types import Person, RobotState

FRAME = "map"
BASE_FRAME = "base_link"
PEOPLE = "tom_planner/msg/People"


def message(type_name: str, *fields: Any) -> Any:
    """A message from its fields in order. The type is named as `package/Type`."""
    return _class_of(type_name)(*fields)


def header(t: float, frame: str = FRAME) -> Any:
    """A std_msgs/Header."""
    stamp = message("builtin_interfaces/Time", *divmod(round(t * 1e9), 10**9))
    return message("std_msgs/Header", stamp, frame)


def pose(x: float, y: float, yaw: float = 0.0) -> Any:
    """A geometry_msgs/Pose on the floor."""
    turn = message("geometry_msgs/Quaternion", 0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2))
    return message("geometry_msgs/Pose", message("geometry_msgs/Point", x, y, 0.0), turn)


def odometry(t: float, robot: RobotState, frame: str = FRAME) -> Any:
    """A nav_msgs/Odometry."""
    unknown = np.zeros(36)
    return message(
        "nav_msgs/Odometry",
        header(t, frame),
        BASE_FRAME,
        message("geometry_msgs/PoseWithCovariance", pose(robot.x, robot.y, robot.yaw), unknown),
        message("geometry_msgs/TwistWithCovariance", _twist(robot.linear, robot.angular), unknown),
    )


def people(t: float, seen: Iterable[Person], frame: str = FRAME) -> Any:
    """A tom_planner/People."""
    entries = [
        message(
            "tom_planner/Person",
            person.id or "",
            message("geometry_msgs/Point", person.x, person.y, 0.0),
            _vector(person.vx or 0.0, person.vy or 0.0, 0.0),
            person.vx is not None and person.vy is not None,
        )
        for person in seen
    ]
    return message("tom_planner/People", header(t, frame), entries)


def grid(t: float, floor: OccupancyMap, frame: str = FRAME) -> Any:
    """A nav_msgs/OccupancyGrid."""
    rows, columns = floor.cells.shape
    details = header(t).stamp, floor.resolution, columns, rows, pose(*floor.origin)
    info = message("nav_msgs/MapMetaData", *details)
    return message("nav_msgs/OccupancyGrid", header(t, frame), info, floor.cells.flatten())


def goal(t: float, x: float, y: float, yaw: float | None, frame: str = FRAME) -> Any:
    """A geometry_msgs/PoseStamped. A quaternion of zeros asks for no heading."""
    target = pose(x, y, yaw or 0.0)
    if yaw is None:
        target.orientation.w = 0.0
    return message("geometry_msgs/PoseStamped", header(t, frame), target)


def path(t: float, points: Iterable[tuple[float, float]], frame: str = FRAME) -> Any:
    """A nav_msgs/Path that asks for no heading."""
    poses = [goal(t, x, y, None, frame) for x, y in points]
    return message("nav_msgs/Path", header(t, frame), poses)


def command(t: float, linear: float, angular: float) -> Any:
    """A geometry_msgs/TwistStamped."""
    return message("geometry_msgs/TwistStamped", header(t, BASE_FRAME), _twist(linear, angular))


@cache
def _class_of(type_name: str) -> Any:
    return known_types().types[type_name.replace("/", "/msg/")]


def _twist(linear: float, angular: float) -> Any:
    return message("geometry_msgs/Twist", _vector(linear, 0.0, 0.0), _vector(0.0, 0.0, angular))


def _vector(x: float, y: float, z: float) -> Any:
    return message("geometry_msgs/Vector3", x, y, z)
