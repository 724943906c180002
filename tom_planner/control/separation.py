"""Speed and separation, as in ISO/TS 15066: the closer a pass will be, the slower.

Each rollout looks at how it would pass each walker if both held their course, and brakes just in
time to keep to the speed that this gap allows. So the sampler need only search for the way.
A new track shows no velocity yet, so any pass near it counts as close.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tom_planner.control.weights import Weights
from tom_planner.prediction.hypotheses import Crowd, padded_radius

_MOST_WALKERS = 6
_JUST_SEEN = 0.5  # s


class Separation(NamedTuple):
    walkers: Sequence[tuple[complex, complex, float]]  # place, velocity, and what distance is close
    close_speed: float = 0.0  # m/s
    speed_for_gap: float = 0.0  # m/s more for each metre beyond that distance
    wake: float = 0.0  # m more of that distance for each m/s at which the two pass


NOBODY = Separation(())


def close_gap(weights: Weights, personal_space: float, latency: float) -> float:
    """Within it even a slow pass is close. A late robot must judge the gap from farther off."""
    return weights.close_gap * personal_space + weights.late_gap * latency


def separation_from(
    crowd: Crowd, origin: complex, delay: float, close: float, weights: Weights
) -> Separation:
    """`close` is measured from the robot's centre. It will be at `origin` after `delay`."""
    tracks = crowd.tracks
    if len(tracks) > _MOST_WALKERS:
        soon = np.abs(crowd.positions + crowd.velocities * (delay + 1) - origin)
        tracks = [tracks[index] for index in soon.argsort()[:_MOST_WALKERS].tolist()]
    walkers = [
        (
            track.position + (track.velocity * delay - origin),
            track.velocity,
            close
            + padded_radius(track, weights.tracker_error)
            + weights.step_out * (track.age < _JUST_SEEN),
        )
        for track in tracks
    ]
    return Separation(walkers, weights.close_speed, weights.speed_for_gap, weights.wake)
