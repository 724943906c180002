"""Speed and separation, as in ISO/TS 15066: the closer a pass will be, the slower.

Each rollout looks at how it would pass each walker if both held their course, and brakes just in
time to keep to the speed that this gap allows. So the sampler need only search for the way.
"""

from typing import NamedTuple

import numpy as np

from tom_planner.control.weights import Weights
from tom_planner.prediction.hypotheses import Crowd, padded_radius
from tom_planner.types import Array

_MOST_WALKERS = 6


class Separation(NamedTuple):
    walkers: Array  # f4[walker, (x, y, vx, vy, the distance within which a pass is close)]
    close_speed: float = 0.0  # m/s
    speed_for_gap: float = 0.0  # m/s more for each metre beyond that distance


NOBODY = Separation(np.zeros((0, 5), np.float32))


def separation_from(
    crowd: Crowd, origin: complex, delay: float, close: float, weights: Weights
) -> Separation:
    """`close` is measured from the robot's centre. It will be at `origin` after `delay`."""
    if not crowd.tracks:
        return NOBODY
    places = crowd.positions + (crowd.velocities * delay - origin)
    rows = []
    for index in np.abs(places + crowd.velocities).argsort()[:_MOST_WALKERS].tolist():
        track, place = crowd.tracks[index], complex(places[index])
        reach = close + padded_radius(track, weights.tracker_error)
        rows.append((place.real, place.imag, track.velocity.real, track.velocity.imag, reach))
    return Separation(np.array(rows, np.float32), weights.close_speed, weights.speed_for_gap)
