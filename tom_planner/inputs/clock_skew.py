"""How far a tracker's clock runs ahead, since no stamp is truly later than its arrival."""

import math

_MEMORY = 100  # messages
_LEAST_SKEW = 0.02  # s


class ClockSkew:
    """It changes smoothly: a hop in time would read as a hop in everybody's position."""

    def __init__(self) -> None:
        self._stamp, self._count, self._lead = -math.inf, 0, 0.0

    def update(self, stamp: float, lead: float, odometry_lead: float) -> float:
        """The skew in seconds, given by how much the newest stamps led the clock on arrival."""
        if stamp != self._stamp:
            self._stamp, self._count = stamp, min(self._count + 1, _MEMORY)
            # A lead that the odometry shares is our own clock's lag, and places nobody wrongly.
            self._lead += (lead - max(0.0, odometry_lead) - self._lead) / self._count
        return max(0.0, min(self._lead, 2 * (self._lead - _LEAST_SKEW)))
