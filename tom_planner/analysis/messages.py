"""Plain values as ROS 2 messages, for bags and for feeding tables to the node's input code."""

import math
from collections.abc import Iterable
from types import SimpleNamespace
from typing import Any

import numpy as np

from tom_planner.analysis.bags.decoding import known_types
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.types import Person, RobotState

FRAME = "map"
BASE_FRAME = "base_link"
PEOPLE = "tom_planner/msg/People"

# rosbags writes these as it does its own classes, which take a fifth of a second to load.
_Fields = SimpleNamespace


def message(type_name: str, *fields: Any) -> Any:
    """A message of any known type, named as `package/Type`, from its fields in order."""
    return known_types().types[type_name.replace("/", "/msg/")](*fields)


def header(t: float, frame: str = FRAME) -> Any:
    """A std_msgs/Header."""
    sec, nanosec = divmod(round(t * 1e9), 10**9)
    return _Fields(stamp=_Fields(sec=sec, nanosec=nanosec), frame_id=frame)


def pose(x: float, y: float, yaw: float = 0.0) -> Any:
    """A geometry_msgs/Pose on the floor."""
    turn = _Fields(x=0.0, y=0.0, z=math.sin(yaw / 2), w=math.cos(yaw / 2))
    return _Fields(position=_vector(x, y), orientation=turn)


def odometry(t: float, robot: RobotState, frame: str = FRAME) -> Any:
    """A nav_msgs/Odometry."""
    unknown = np.zeros(36)
    return _Fields(
        __msgtype__="nav_msgs/msg/Odometry",
        header=header(t, frame),
        child_frame_id=BASE_FRAME,
        pose=_Fields(pose=pose(robot.x, robot.y, robot.yaw), covariance=unknown),
        twist=_Fields(twist=_twist(robot.linear, robot.angular, robot.lateral), covariance=unknown),
    )


def people(t: float, seen: Iterable[Person], frame: str = FRAME) -> Any:
    """A tom_planner/People."""
    entries = [
        _Fields(
            id=person.id or "",
            position=_vector(person.x, person.y),
            velocity=_vector(person.vx or 0.0, person.vy or 0.0),
            has_velocity=person.vx is not None and person.vy is not None,
        )
        for person in seen
    ]
    return _Fields(__msgtype__=PEOPLE, header=header(t, frame), people=entries)


def grid(t: float, floor: OccupancyMap, frame: str = FRAME) -> Any:
    """A nav_msgs/OccupancyGrid."""
    rows, columns = floor.cells.shape
    info = _Fields(
        map_load_time=header(t).stamp,
        resolution=floor.resolution,
        width=columns,
        height=rows,
        origin=pose(*floor.origin),
    )
    kind, cells = "nav_msgs/msg/OccupancyGrid", floor.cells.flatten()
    return _Fields(__msgtype__=kind, header=header(t, frame), info=info, data=cells)


def goal(t: float, x: float, y: float, yaw: float | None, frame: str = FRAME) -> Any:
    """A geometry_msgs/PoseStamped. A quaternion of zeros asks for no heading."""
    kind, target = "geometry_msgs/msg/PoseStamped", pose(x, y, yaw or 0.0)
    if yaw is None:
        target.orientation.w = 0.0
    return _Fields(__msgtype__=kind, header=header(t, frame), pose=target)


def path(t: float, points: Iterable[tuple[float, float]], frame: str = FRAME) -> Any:
    """A nav_msgs/Path that asks for no heading."""
    poses = [goal(t, x, y, None, frame) for x, y in points]
    return _Fields(__msgtype__="nav_msgs/msg/Path", header=header(t, frame), poses=poses)


def command(t: float, linear: float, angular: float, lateral: float = 0.0) -> Any:
    """A geometry_msgs/TwistStamped."""
    kind, twist = "geometry_msgs/msg/TwistStamped", _twist(linear, angular, lateral)
    return _Fields(__msgtype__=kind, header=header(t, BASE_FRAME), twist=twist)


def _twist(linear: float, angular: float, lateral: float) -> Any:
    return _Fields(linear=_vector(linear, lateral), angular=_vector(0.0, 0.0, angular))


def _vector(x: float, y: float, z: float = 0.0) -> Any:
    return _Fields(x=x, y=y, z=z)
