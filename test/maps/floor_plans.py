"""Small maps, and a scanner."""

import numpy as np

from tom_planner.maps.occupancy import OccupancyMap

RADIUS = 0.3


def plan(width, height, *boxes, resolution=0.05, origin=(0, 0, 0), value=100):
    """A free map with boxes (left, bottom, right, top) on it."""
    cells = np.zeros((round(height / resolution), round(width / resolution)), np.int8)
    for box in boxes:
        left, bottom, right, top = (round(side / resolution) for side in box)
        cells[bottom:top, left:right] = value
    return OccupancyMap(cells, resolution, origin)


def two_doors():
    """Two rooms, with a door at y = 2 and another at y = 6."""
    return plan(8, 8, (4, 0, 4.1, 1.5), (4, 2.5, 4.1, 5.5), (4, 6.5, 4.1, 8))


def scan(world, place, beams=180, reach=4.0):
    """The first hit of each beam on the walls of a floor."""
    angles = np.linspace(0, 2 * np.pi, beams, endpoint=False)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    rays = place + directions[:, None] * np.arange(0.1, reach, 0.04)[:, None]
    hit = world.in_wall(rays)
    return rays[np.arange(beams), hit.argmax(axis=1)][hit.any(axis=1)]
