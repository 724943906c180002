"""Read maps."""

from typing import Any

import numpy as np

from tom_planner.errors import InputError
from tom_planner.inputs.geometry import transform_of
from tom_planner.maps.map_file import check_size
from tom_planner.maps.occupancy import OccupancyMap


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
