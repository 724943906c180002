"""Someone who comes along the robot's own route will often follow it round the same corner."""

import numpy as np

from tom_planner.types import Array

_BESIDE = 1.3  # m from the route
_OPPOSED = 0.6  # cosine of the angle between their way and the route's, reversed
_BENT = 0.9  # cosine of the route's turn between the two, below which a straight walk misleads
_AMPLE = 9.0  # m of room to each side


def walk_back_along(
    points: Array, tangents: Array, start: complex, velocity: complex, times: Array
) -> Array | None:
    """A row of `walks_of` for one who retraces the route in their own lane, if they may."""
    nearest = int(np.abs(points - start).argmin())
    tangent, speed = complex(tangents[nearest]), abs(velocity)
    lane = (start - complex(points[nearest])) / tangent
    is_opposed = (velocity / tangent).real < -_OPPOSED * speed
    if abs(lane) > _BESIDE or not is_opposed or (tangent / tangents[0]).real > _BENT:
        return None
    way = (points + 1j * lane.imag * tangents)[nearest::-1]
    way = np.append(way, way[-1] - tangents[0] * speed * times[-1]) + (start - way[0])
    places = np.interp(speed * times, np.append(0, np.abs(np.diff(way)).cumsum()), way)
    velocities = np.diff(places) / np.diff(times)
    walk = np.full((len(times), 6), _AMPLE, np.float32)
    walk.view(np.complex64)[:, :2] = np.stack([places, np.append(velocities, velocities[-1])], 1)
    return walk
