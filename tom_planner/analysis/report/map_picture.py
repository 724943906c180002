"""The map as a small three-colour picture."""

import io
import math
from dataclasses import dataclass

import numpy as np
from PIL import Image

from tom_planner.maps.floor import WALL_OCCUPANCY
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.types import Array

FREE, UNKNOWN, WALL = range(3)
_GREY = bytes([104, 117, 136])
_OPACITIES = bytes([0, 55, 255])
_LONGEST_SIDE = 2400  # pixels
_MARGIN = 30.0  # m kept around the run when a map is too large to keep whole


@dataclass(frozen=True)
class MapPicture:
    """A picture whose first row, like the map's, is at the origin."""

    image: Image.Image  # mode L, holding FREE, UNKNOWN and WALL
    resolution: float
    origin: tuple[float, float, float]

    @property
    def size(self) -> tuple[float, float]:
        """In metres."""
        return self.image.width * self.resolution, self.image.height * self.resolution

    def png(self, colour: bytes = _GREY) -> bytes:
        """One colour at three opacities, to suit a light page and a dark one."""
        image, file = self.image.copy(), io.BytesIO()
        image.putpalette(colour * len(_OPACITIES))
        image.save(file, "PNG", bits=2, transparency=_OPACITIES)
        return file.getvalue()


def picture_of(map: OccupancyMap, visited: Array) -> MapPicture:
    """A large map is cut to the surroundings of the visited points, then shrunk if need be."""
    x, y, yaw = map.origin
    axes = np.array([[math.cos(yaw), -math.sin(yaw)], [math.sin(yaw), math.cos(yaw)]])
    cells = map.cells
    if max(cells.shape) > _LONGEST_SIDE and len(visited):
        along = (visited - (x, y)) @ axes
        bounds = np.array([along.min(axis=0) - _MARGIN, along.max(axis=0) + _MARGIN])
        low, high = (bounds / map.resolution).clip(0, cells.shape[::-1]).astype(int)
        if (high > low).all():
            cells = cells[low[1] : high[1], low[0] : high[0]]
            x, y = (x, y) + axes @ low * map.resolution
    shrink = math.ceil(max(cells.shape) / _LONGEST_SIDE)
    kinds = np.zeros(cells[::shrink, ::shrink].shape, np.uint8)
    # The largest kind in each block, so that thin walls survive.
    for row, column in np.ndindex(shrink, shrink):
        part = cells[row::shrink, column::shrink]
        block = kinds[: part.shape[0], : part.shape[1]]
        block[(part < 0) & (block == FREE)] = UNKNOWN
        block[part >= WALL_OCCUPANCY] = WALL
    return MapPicture(Image.fromarray(kinds), map.resolution * shrink, (float(x), float(y), yaw))


def picture_of_zones(mask: OccupancyMap, least: int, visited: Array) -> MapPicture:
    """The cells from `least` up, as faint as unknown space."""
    cells = -(mask.cells >= least).astype(np.int8)
    return picture_of(OccupancyMap(cells, mask.resolution, mask.origin), visited)
