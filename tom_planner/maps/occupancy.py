"""A floor plan, as nav_msgs/OccupancyGrid holds it."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from tom_planner.errors import InputError
from tom_planner.maps import map_file
from tom_planner.types import Array

MIN_RESOLUTION = 0.001
MAX_SIDE = 10_000.0


class OccupancyMap:
    """A grid of cells[row, column]: -1 unknown, 0 free, up to 100 occupied.

    `origin` is the pose (x, y, yaw) of the outer corner of cell [0, 0]. Columns run along its
    x axis and rows along its y axis, `resolution` metres apart. An int8 array is not copied,
    so do not change it afterwards.
    """

    def __init__(
        self, cells: ArrayLike, resolution: float, origin: Sequence[float] = (0.0, 0.0, 0.0)
    ) -> None:
        try:
            grid = np.asarray(cells)
        except ValueError:
            raise InputError("a map's rows must all have the same length") from None
        if grid.ndim != 2 or grid.size == 0:
            raise InputError(f"a map needs rows and columns of cells, not the shape {grid.shape}")
        map_file.check_size(*grid.shape)
        if grid.dtype.kind not in "iuf" or not (grid.min() >= -1 and grid.max() <= 100):
            raise InputError("a map's cells must be numbers: -1 (unknown) or from 0 to 100")
        if not resolution >= MIN_RESOLUTION:
            raise InputError(f"resolution must be at least {MIN_RESOLUTION} m, not {resolution}")
        if resolution * max(grid.shape) > MAX_SIDE:
            raise InputError(
                f"resolution {resolution} makes the map longer than the limit of {MAX_SIDE:.0f} m"
            )
        if len(origin) != 3 or not all(map(math.isfinite, origin)):
            raise InputError(f"origin must be three finite numbers (x, y, yaw), not {origin}")
        self.cells: Array = np.ascontiguousarray(grid, dtype=np.int8)
        self.resolution = float(resolution)
        self.origin = (float(origin[0]), float(origin[1]), float(origin[2]))

    @classmethod
    def load(cls, yaml_path: str | Path) -> "OccupancyMap":
        """Read a Nav2 map file and the image that it names."""
        cells, resolution, origin = map_file.read(Path(yaml_path))
        try:
            return cls(cells, resolution, origin)
        except InputError as error:
            raise InputError(f"{yaml_path}: {error}") from None

    def save(self, yaml_path: str | Path) -> None:
        """Write a Nav2 map file, and beside it a PGM image of the same name."""
        map_file.write(Path(yaml_path), self.cells, self.resolution, self.origin)

    def __repr__(self) -> str:
        rows, columns = self.cells.shape
        return f"<OccupancyMap of {columns} x {rows} cells of {self.resolution} m at {self.origin}>"
