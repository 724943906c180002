"""Kalman filters for many walkers at once: an interacting multiple model (IMM) filter.

Each walker is a mixture of three modes: walking steadily, manoeuvring and standing. Points and
velocities are complex numbers, and both axes share one 2×2 covariance.
"""

import math

import numpy as np

from tom_planner.types import Array

# By mode: steady, manoeuvring, standing.
ACCELERATION_DENSITY = np.array([[0.005], [0.8], [0.005]])  # m²/s³
VELOCITY_DECAY = np.array([[1e-6], [1e-6], [5.0]])  # 1/s
# In 1/s, from the row's mode to the column's.
SWITCH_RATES = np.array([[0.0, 0.15, 0.03], [1.0, 0.0, 0.4], [0.01, 0.2, 0.0]])
FIRST_WEIGHTS = np.array([[0.7], [0.15], [0.15]])
FIRST_VELOCITY_VARIANCE = np.array([[1.0], [1.0], [0.05]])  # m²/s²


def _squared(values: Array) -> Array:
    return (values * values.conj()).real


class MotionFilters:
    """One filter a walker. Every attribute is [mode, walker]."""

    def __init__(self) -> None:
        self.position, self.velocity = np.empty((2, 3, 0), complex)
        self.weight, self.pp, self.pv, self.vv = np.empty((4, 3, 0))

    def add(self, positions: Array, variance: float) -> None:
        """Start filters at first detections."""
        zeros = np.zeros((3, len(positions)))
        self.position = np.hstack([self.position, zeros + positions])
        self.velocity = np.hstack([self.velocity, zeros])
        self.weight = np.hstack([self.weight, zeros + FIRST_WEIGHTS])
        self.pp = np.hstack([self.pp, zeros + variance])
        self.pv = np.hstack([self.pv, zeros])
        self.vv = np.hstack([self.vv, zeros + FIRST_VELOCITY_VARIANCE])

    def keep(self, kept: Array) -> None:
        """Drop the filters that the mask leaves out."""
        for name, values in vars(self).items():
            setattr(self, name, values[:, kept])

    def move(self, turn: complex, offset: complex) -> None:
        """Change frames: a point p becomes turn * p + offset."""
        self.position, self.velocity = turn * self.position + offset, turn * self.velocity

    def positions(self) -> tuple[Array, Array]:
        """Each walker's mean position, and its variance along one axis."""
        return self._blend(self.position, self.pp)

    def velocities(self) -> tuple[Array, Array]:
        """Each walker's mean velocity, and its variance along one axis."""
        return self._blend(self.velocity, self.vv)

    def predict(self, dt: float) -> None:
        """Let `dt` seconds pass."""
        self._mix(dt)
        lost = -np.expm1(-VELOCITY_DECAY * dt)
        kept, reach = 1 - lost, lost / VELOCITY_DECAY
        added = ACCELERATION_DENSITY * dt
        carried = self.pv + reach * self.vv
        self.position = self.position + reach * self.velocity
        self.velocity = kept * self.velocity
        self.pp = self.pp + reach * (self.pv + carried) + added * (dt * dt / 3)
        self.pv = kept * carried + added * (dt / 2)
        self.vv = kept * kept * self.vv + added

    def see_positions(self, seen: Array, positions: Array, variance: float) -> None:
        """Correct the walkers in the mask `seen`. Other entries need only be finite."""
        error, precision = positions - self.position, seen / (self.pp + variance)
        self._correct(seen, error, precision, self.pp, self.pv)

    def see_velocities(self, seen: Array, velocities: Array, variance: float) -> None:
        """As `see_positions`, for velocities."""
        error, precision = velocities - self.velocity, seen / (self.vv + variance)
        self._correct(seen, error, precision, self.pv, self.vv)

    def _correct(
        self, seen: Array, error: Array, precision: Array, with_p: Array, with_v: Array
    ) -> None:
        """`with_p` and `with_v` are the measured quantity's covariances with the state."""
        position_gain, velocity_gain = with_p * precision, with_v * precision
        self.position = self.position + position_gain * error
        self.velocity = self.velocity + velocity_gain * error
        self.pp = self.pp - position_gain * with_p
        self.pv = self.pv - position_gain * with_v
        self.vv = self.vv - velocity_gain * with_v
        surprise = 0.5 * precision * _squared(error)
        weight = self.weight * (precision + ~seen) * np.exp(surprise.min(0) - surprise) + 1e-12
        self.weight = weight / weight.sum(0)

    def _blend(self, means: Array, variances: Array) -> tuple[Array, Array]:
        mean = (self.weight * means).sum(0)
        return mean, (self.weight * (variances + 0.5 * _squared(means - mean))).sum(0)

    def _mix(self, dt: float) -> None:
        """Start each mode from the modes that may have switched to it."""
        leaving = SWITCH_RATES.sum(1)
        arrivals = SWITCH_RATES.T * (-np.expm1(-leaving * dt) / leaving)
        arrivals.flat[::4] = [math.exp(-rate * dt) for rate in leaving]
        # Moments about one of the modes stay exact however far the map's origin is.
        origin = self.position[0]
        p, v = self.position - origin, self.velocity
        half_p, half_v = 0.5 * p.conj(), 0.5 * v.conj()
        moments = np.array([p, v, self.pp + half_p * p, self.pv + half_p * v, self.vv + half_v * v])
        weight = arrivals @ self.weight
        p, v, pp, pv, vv = (
            arrivals @ np.multiply(moments, self.weight, order="C").view(float)
        ).view(complex) / weight
        half_p, half_v = 0.5 * p.conj(), 0.5 * v.conj()
        self.position, self.velocity, self.weight = p + origin, v, weight
        self.pp = (pp - half_p * p).real
        self.pv = (pv - half_p * v).real
        self.vv = (vv - half_v * v).real
