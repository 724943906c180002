"""The likelihood of each level, from how well it predicts a person's detections.

People react at different moments and by different amounts, and some walk more steadily than
others. Each such style, at each level, is one hypothesis with its own Kalman filter over position,
preferred velocity and departure. A level's likelihood averages over its styles. The filter, not the
latest motion, remembers where the person wanted to go, so a swerve never erases itself.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tom_planner.games.person_model import PersonModel
from tom_planner.games.response import Mover, ResponseGame
from tom_planner.maps.floor import Floor
from tom_planner.types import Array

FITS = 0.5  # a level with at least this share of the best likelihood is not told from the best
LEAST_LIKELIHOOD = 0.01  # no model of people deserves more certainty than this

REACTION_TIME = 0.25  # s
# The axes of a hypothesis are [level, manner, habit, steadiness].
# A manner is a multiple of the look-ahead, one of the comfort distance, the share of the best
# response that is expected, the seconds for which a swerve may run on, the variance that the
# preferred velocity gains in a second over the departure's square, and a prior weight.
_MANNERS = np.array(
    [
        # The model itself. Its response is worked out from a noisy state, so only half is expected.
        (1.0, 1.0, 0.5, 0.1, 0.05, 12),
        (0.6, 0.3, 1.2, 0.001, 0.3, 1),  # close passers, late and early
        (0.9, 0.5, 0.65, 0.001, 0.3, 1),
        (1.8, 0.4, 0.75, 0.001, 0.3, 1),
        (0.95, 3.0, 1.0, 2.5, 0.3, 1),  # the wide berth that recorded people often take
        (1.4, 5.0, 0.75, 2.5, 0.3, 1),
    ]
)
_GAINS, _UNREST_TIMES, _REAIMING, _WEIGHTS = _MANNERS.T[2:, :, None, None]
_HABITS = 2  # keeping right, or left
_DRIFTS = np.array([0.04, 1.0])  # of the model's noise
_STYLE_PRIOR = np.log(_WEIGHTS / (_WEIGHTS.sum() * _HABITS) * [0.8, 0.2])
_DOUBT_IN_DEPARTURE = 2.0  # 1/s: variance gained by a departure, over its predicted square
_RESPONSE_LIFE = 0.15  # s for which a response is reused
_TAIL = 10.0  # degrees of freedom of a detection's error
_STYLE_AXES = (2, 3, 4)
# Under `poisson`, levels from 1 up differ only in how much they give way. The filters overstate
# that: at this power, the odds between them are about as often right as they claim.
_DEPTH_POWER = 0.5


@dataclass(frozen=True)
class Reasoning:
    """The hierarchy that people are supposed to follow."""

    max_level: int
    kind: str
    mean_level: float


class Evidence:
    """The filters of several people. Points and velocities are complex, one for each person."""

    def __init__(self, model: PersonModel, max_level: int, radius: float) -> None:
        self._model, self._radius = model, radius
        shape = (0, max_level + 1, len(_MANNERS), _HABITS, len(_DRIFTS))
        self._mean = np.empty((*shape, 3), complex)
        self._covariance = np.empty((*shape, 3, 3))
        self._log_weight = np.empty(shape)
        self._unrest = np.empty((*shape[:-1], 1))
        self._response, self._response_age = (np.empty(0), np.empty(0)), np.inf

    def add(self, count: int) -> None:
        """Append people, who must then be given a `restart`."""
        for name in ("_mean", "_covariance", "_log_weight", "_unrest"):
            old = getattr(self, name)
            setattr(self, name, np.concatenate([old, np.zeros((count, *old.shape[1:]), old.dtype)]))
        self._log_weight[len(self._log_weight) - count :] = _STYLE_PRIOR

    def keep(self, kept: Array) -> None:
        self._mean, self._covariance = self._mean[kept], self._covariance[kept]
        self._log_weight, self._unrest = self._log_weight[kept], self._unrest[kept]
        self._response_age = np.inf

    def move(self, turn: complex, offset: complex) -> None:
        """Change frames: a point p becomes turn * p + offset."""
        self._mean, self._response_age = turn * self._mean + np.array([offset, 0, 0]), np.inf

    def restart(self, person: int, position: complex, velocity: complex, spread: float) -> None:
        """Forget the motion, but keep the evidence. `spread` is the velocity's error."""
        self._response_age = np.inf
        self._mean[person] = position, velocity, 0
        self._covariance[person] = np.diag([0.05**2, 2 * spread**2, 0.0])

    def predict(
        self, dt: float, floor: Floor, other: Mover, reasoning: Reasoning, distraction: Array
    ) -> None:
        """Let `dt` pass. `distraction` is further drift, in m²/s³, that `other` does not cause."""
        self._response_age += dt
        if self._response_age > _RESPONSE_LIFE:
            self._response, self._response_age = self._responses(floor, other, reasoning), 0.0
        wanted, square = self._response
        square = self._unrest = np.maximum(square, self._unrest * np.exp(-dt / _UNREST_TIMES))
        blend = -np.expm1(-dt / REACTION_TIME)
        motion = np.array([[1, dt, dt * (1 - blend / 2)], [0, 1, 0], [0, 0, 1 - blend]])
        self._mean = (self._mean.reshape(-1, 3) @ motion.T).reshape(self._mean.shape)
        self._mean[..., 0] += wanted * (blend * dt / 2)
        self._mean[..., 2] += wanted * blend
        flat = self._covariance.reshape(-1, 9) @ np.kron(motion, motion).T
        self._covariance = flat.reshape(self._covariance.shape)
        drift = (self._model.noise * _DRIFTS) ** 2 + _each(distraction)
        self._covariance[..., 1, 1] += dt * (drift + _REAIMING * square)
        self._covariance[..., 2, 2] += dt * _DOUBT_IN_DEPARTURE * square

    def observe(self, seen: Array, positions: Array, noise: float, counts: Array) -> None:
        """Correct the people in the mask `seen`. Only those in `counts` gain evidence."""
        variance = self._covariance[..., 0, 0] + noise * noise
        error = _each(positions) - self._mean[..., 0]
        gain = self._covariance[..., 0] * (_each(seen) / variance)[..., None]
        self._mean = self._mean + gain * error[..., None]
        self._covariance = self._covariance - gain[..., None] * self._covariance[..., None, 0, :]
        surprise = (_TAIL / 2 + 1) * np.log1p(np.abs(error) ** 2 / (_TAIL * variance))
        self._log_weight -= _each(seen & counts) * (surprise + np.log(2 * np.pi * variance))

    def log_likelihoods(self) -> Array:
        """[person, level]: the log density of the counted detections."""
        top = self._log_weight.max(axis=_STYLE_AXES, keepdims=True)
        total = np.exp(self._log_weight - top).sum(axis=_STYLE_AXES)
        return np.log(total) + top.reshape(total.shape)

    def likelihoods(self, kind: str) -> Array:
        """[person, level], with the largest 1, in a hierarchy of this kind."""
        logs = self.log_likelihoods()
        odds = np.exp(np.maximum(logs - logs.max(axis=1, keepdims=True), -50))
        if kind == "poisson":
            tempered = odds[:, 1:] ** _DEPTH_POWER
            odds[:, 1:] = tempered * (odds[:, 1:].sum(axis=1) / tempered.sum(axis=1))[:, None]
        return np.maximum(odds / odds.max(axis=1, keepdims=True), LEAST_LIKELIHOOD)

    def positions(self, prior: Array) -> Array:
        """Each person's expected position, given the prior probability of each level."""
        axes = (1, *_STYLE_AXES)
        logs = self._log_weight + np.log(prior + 1e-300).reshape(-1, 1, 1, 1)
        weight = np.exp(logs - logs.max(axis=axes, keepdims=True))
        return (weight * self._mean[..., 0]).sum(axis=axes) / weight.sum(axis=axes)

    def _responses(self, floor: Floor, other: Mover, reasoning: Reasoning) -> tuple[Array, Array]:
        """Each hypothesis's wanted departure and its square. One game serves each manner."""
        heeding = self._log_weight[:, 1:]
        weight = np.exp(heeding - heeding.max(axis=(1, 3, 4), keepdims=True))
        state = np.einsum("plagd,plagds->spa", weight, self._mean[:, 1:])
        position, preferred, departure = (state / weight.sum(axis=(1, 3, 4))).reshape(3, -1)
        people, styles = len(weight), len(_MANNERS)
        if len(other.position) > 1:
            repeated = np.repeat([other.position, other.preferred, other.departure], styles, axis=1)
            other = Mover(repeated[0], repeated[1], repeated[2], other.radius)
        person = Mover(position, preferred, departure, self._radius)
        game = ResponseGame(floor, self._model, other, person, np.tile(_MANNERS.T[:2], people))
        mean, square = (
            values.reshape(people, styles, -1, _HABITS).swapaxes(1, 2)[..., None]
            for values in game.departures(reasoning.max_level, reasoning.kind, reasoning.mean_level)
        )
        return mean * _GAINS, square * _GAINS**2


def is_telling(likelihood: Iterable[float]) -> bool:
    """Whether the motion fitted some level clearly worse than the best."""
    return bool(min(likelihood) < FITS)


def _each(values: Array) -> Array:
    """One value for each person, shaped to meet all their hypotheses."""
    return values.reshape(-1, 1, 1, 1, 1)
