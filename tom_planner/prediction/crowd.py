"""One step's tracks, laid out in arrays for the controller."""

from collections.abc import Sequence

import numpy as np

from tom_planner.prediction.gaits import Gaits
from tom_planner.prediction.hypotheses import Crowd
from tom_planner.tracking.track import Track
from tom_planner.types import Array

_UNNOTICED = 0.1  # s for which the tracker may not yet show that someone has stopped
_OLDEST = 0.4  # s of a detection's age that count; an older track is a guess in any case


def crowd_of(
    t: float, tracks: Sequence[Track], levels: Array, preferred: list[complex], gaits: Gaits
) -> Crowd:
    positions = np.array([track.position for track in tracks], complex)
    velocities = np.array([track.velocity for track in tracks], complex)
    radii = np.array([track.radius for track in tracks], float)
    unseen = np.array([min(t - track.measured_at, _OLDEST) + _UNNOTICED for track in tracks], float)
    return Crowd(
        tracks, positions, velocities, radii, unseen, levels, np.array(preferred, complex), gaits
    )
