"""Read maps and laser scans."""

import math
from typing import Any, NamedTuple

import numpy as np

from tom_planner.errors import InputError
from tom_planner.inputs.geometry import Transform, frame_name, transform_of
from tom_planner.maps.map_file import check_size
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.types import Array

MAX_BEAMS = 100_000
FLOOR_BAND = 0.05  # m above the robot's base within which a beam that points down hit the floor
HEADROOM = 2.0  # m


class Scan(NamedTuple):
    """A scan's hits [N, 3] in the scanner's frame."""

    frame: str
    hits: Array


def read_map(message: Any) -> OccupancyMap:
    """A nav_msgs/OccupancyGrid."""
    info = message.info
    rows, columns = int(info.height), int(info.width)
    check_size(rows, columns)
    if len(message.data) != rows * columns:
        raise InputError(f"{len(message.data)} cells do not fill {columns} x {rows}")
    origin = transform_of(info.origin.position, info.origin.orientation)
    cells = np.array(message.data).reshape(rows, columns)
    return OccupancyMap(cells, float(info.resolution), (*origin.translation[:2], origin.yaw))


def same_map(a: OccupancyMap, b: OccupancyMap) -> bool:
    """Whether a map that is sent again has not changed."""
    return (a.resolution, a.origin) == (b.resolution, b.origin) and np.array_equal(a.cells, b.cells)


def read_scan(message: Any) -> Scan:
    """A sensor_msgs/LaserScan. By REP 117, -inf is too close to measure and +inf is nothing."""
    if len(message.ranges) > MAX_BEAMS:
        raise InputError(f"{len(message.ranges)} beams are more than the limit of {MAX_BEAMS}")
    if not math.isfinite(message.angle_min + message.angle_increment):
        raise InputError("its angles are not finite")
    ranges = np.array(message.ranges, float)
    ranges[ranges == -np.inf] = message.range_min
    beams = np.flatnonzero(
        (ranges > 0) & (ranges >= message.range_min) & (ranges < (message.range_max or np.inf))
    )
    angles, ranges = message.angle_min + message.angle_increment * beams, ranges[beams]
    hits = np.column_stack([ranges * np.cos(angles), ranges * np.sin(angles), np.zeros(len(beams))])
    return Scan(frame_name(message.header.frame_id), hits)


def obstacles(scan: Scan, scanner: Transform, base: Transform, robot_radius: float) -> Array:
    """The hits [N, 2] in the planning frame, less the floor, the ceiling and the robot's body."""
    mount = base.inverse() @ scanner
    x, y, z = mount.apply_all(scan.hits).T
    rise = z - mount.translation[2]
    on_floor = (z < FLOOR_BAND) & (rise < -FLOOR_BAND)
    overhead = (z > HEADROOM) & (rise > FLOOR_BAND)
    kept = ~on_floor & ~overhead & (np.hypot(x, y) > robot_radius)
    return scanner.apply_all(scan.hits[kept])[:, :2]
