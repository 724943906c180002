"""Kalman filters for many walkers at once: an interacting multiple model (IMM) filter.

Each walker is a mixture of three modes: walking steadily, manoeuvring and standing. Points and
velocities are complex numbers, and both axes share one 2×2 covariance.
"""

import numpy as np

from tom_planner.tracking.tables import MODE
from tom_planner.types import Array

# By mode: steady, manoeuvring, standing.
ACCELERATION_DENSITY = np.array([[0.005], [0.8], [0.005]])  # m²/s³
VELOCITY_DECAY = np.array([[1e-6], [1e-6], [5.0]])  # 1/s
# In 1/s, from the row's mode to the column's.
SWITCH_RATES = np.array([[0.0, 0.15, 0.03], [1.0, 0.0, 0.4], [0.01, 0.2, 0.0]])
FIRST_WEIGHTS = np.array([[0.7], [0.15], [0.15]])
FIRST_VELOCITY_VARIANCE = np.array([[1.0], [1.0], [0.05]])  # m²/s²


class MotionFilters:
    """The filters of some records, changed in place: the reference of _native/motion_filter.h."""

    def __init__(self, records: Array) -> None:
        self._modes = records["modes"].T  # [mode, walker]

    def start(self, positions: Array, variance: float) -> None:
        """Begin at first detections."""
        modes = self._modes
        modes["position"], modes["velocity"], modes["weight"] = positions, 0, FIRST_WEIGHTS
        modes["pp"], modes["pv"], modes["vv"] = variance, 0, FIRST_VELOCITY_VARIANCE

    def blend(self) -> Array:
        """Each walker's mean and covariance, as one MODE."""
        return self._mixtures(np.ones((1, 3)))[0]

    def predict(self, dt: float) -> None:
        """Let `dt` seconds pass. Each mode starts from those that may have switched to it."""
        leaving = SWITCH_RATES.sum(1)
        arrivals = SWITCH_RATES.T * (-np.expm1(-leaving * dt) / leaving)
        modes = self._modes
        modes[:] = self._mixtures(arrivals + np.diag(np.exp(-leaving * dt)))
        lost = -np.expm1(-VELOCITY_DECAY * dt)
        kept, reach = 1 - lost, lost / VELOCITY_DECAY
        added, carried = ACCELERATION_DENSITY * dt, modes["pv"] + reach * modes["vv"]
        modes["position"] += reach * modes["velocity"]
        modes["velocity"] *= kept
        modes["pp"] += reach * (modes["pv"] + carried) + added * (dt * dt / 3)
        modes["pv"] = kept * carried + added * (dt / 2)
        modes["vv"] = kept * kept * modes["vv"] + added

    def see_positions(self, seen: Array, positions: Array, variance: Array | float) -> None:
        """Correct the walkers in the mask `seen`."""
        modes = self._modes[:, seen]
        error, precision = positions[seen] - modes["position"], 1 / (modes["pp"] + variance)
        self._modes[:, seen] = _corrected(modes, error, precision, modes["pp"], modes["pv"])

    def see_velocities(self, seen: Array, velocities: Array, variance: float) -> None:
        """As `see_positions`, for velocities."""
        modes = self._modes[:, seen]
        error, precision = velocities[seen] - modes["velocity"], 1 / (modes["vv"] + variance)
        self._modes[:, seen] = _corrected(modes, error, precision, modes["pv"], modes["vv"])

    def _mixtures(self, shares: Array) -> Array:
        """A mean and covariance for each row of shares[mixture, mode]."""
        modes, mixed = self._modes, np.empty((len(shares), self._modes.shape[1]), MODE)
        mixed["weight"] = shares @ modes["weight"]

        def mean(values: Array) -> Array:
            return shares @ (modes["weight"] * values) / mixed["weight"]

        # Moments about one of the modes stay exact however far the map's origin is.
        p, v = modes["position"] - modes["position"][0], modes["velocity"]
        for name, a, b in ("pp", p, p), ("pv", p, v), ("vv", v, v):
            mixed[name] = mean(modes[name] + _dot(a, b) / 2) - _dot(mean(a), mean(b)) / 2
        mixed["position"], mixed["velocity"] = modes["position"][0] + mean(p), mean(v)
        return mixed


def _corrected(modes: Array, error: Array, precision: Array, with_p: Array, with_v: Array) -> Array:
    """`with_p` and `with_v` are the measured quantity's covariances with the state."""
    after = modes.copy()
    after["position"] += with_p * precision * error
    after["velocity"] += with_v * precision * error
    after["pp"] -= with_p * precision * with_p
    after["pv"] -= with_p * precision * with_v
    after["vv"] -= with_v * precision * with_v
    surprise = precision * _dot(error, error) / 2
    weight = modes["weight"] * precision * np.exp(surprise.min(0) - surprise) + 1e-12
    after["weight"] = weight / weight.sum(0)
    return after


def _dot(a: Array, b: Array) -> Array:
    return (a * b.conj()).real
