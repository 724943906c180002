"""The filter that weighs each level: an interacting multiple model (IMM) filter for each.

A person has a position, a preferred velocity and a departure, along their heading and across it.
For each level there is one Gaussian over these for each mode: a berth, the game's `own`, and a
gait. In each step of the game

1. a mode splits by the actions of the level's policy, averaged over the doubt about the miss;
2. the gait may switch, and modes that have come to the same `own` and gait are merged;
3. the person walks on, and their preferred velocity drifts as in that gait.

A sample then corrects each mode, and its density under the whole mixture is the level's evidence.
The origin is the last sample and x is the heading, so the filter knows no frame of the map.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tom_planner._native import kernel
from tom_planner.types import Array

STILL = 2  # the index of no departure
MODE = 25  # numbers: the weight, means[axis, 3] and covariances[axis, 3, 3]
LOG_LIKELIHOOD, CALLS, DEPARTED, DEPARTURE = 0, 1, 2, slice(3, 5)  # the columns of a reading

_NEGLIGIBLE = 1e-9
_TAIL = 8.0  # degrees of freedom of a sample's error
_LEAST_CLOSING = 0.05  # m/s
WAITING = 2.0  # a wait slows a person by this many times the speed of a sidestep
# A standard normal variable, as seven points.
_OFFSETS = np.linspace(-2.25, 2.25, 7)
_SHARES = np.array([0.029, 0.097, 0.224, 0.3, 0.224, 0.097, 0.029])


class Sample(NamedTuple):
    """One step of a person, and how things stood as it began."""

    dt: float
    doubt: float  # m² by which the track may have jumped
    x_variance: float  # m², of the position
    y_variance: float
    turn_cos: float  # from the last sample's axes to these
    turn_sin: float
    x: float
    y: float
    robot_x: float
    robot_y: float
    robot_vx: float
    robot_vy: float
    side: float  # the sign of the miss that walls leave open; 0 is either
    waits: float  # 1 if walls leave no room on either side
    plays: float  # 0 if a wall keeps the two from meeting
    starting: float  # 1 at the speeds of starting and stopping
    distracted: float  # 1 if about to meet a wall or somebody else


class Rules(NamedTuple):
    """How the game's grid and actions stand to real motion."""

    time_step: float
    miss_step: float
    push: float  # m/s: the mean of one step of departure
    push_variance: float
    reaim_variance: float  # gained by the preferred velocity as a departure falls
    miss_variance: float  # of a person's own judgement
    starting_pace: float  # m²/s³ of further drift, along the heading
    starting_turn: float  # and across it
    distracted_pace: float
    distracted_turn: float


def unpacked(modes: Array) -> tuple[Array, Array, Array]:
    """Views of the weights, means and covariances."""
    shape = modes.shape[:-1]
    return (
        modes[..., 0],
        modes[..., 1:7].reshape(*shape, 2, 3),
        modes[..., 7:].reshape(*shape, 2, 3, 3),
    )


@kernel(
    "f8(samples, 17)",
    "i8(samples)",
    "f4[levels, times, misses, 5, 3]",
    "f8[berths]",
    "f8[gaits, 2]",
    "f8[gaits, gaits]",
    "f8(10)",
    "out f8[slots, levels, berths, 5, gaits, 25]",
    "out f8[slots, levels, 5]",
)
def weigh_levels(
    samples: Sequence[Sample],
    slots: Sequence[int],
    policies: Array,
    berths: Array,
    drifts: Array,
    switching: Array,
    game: Rules,
    modes: Array,
    readings: Array,
) -> int:
    """Take each sample, in order, into the modes and readings of its slot."""
    rules = np.array(game)
    for sample, slot in zip(samples, slots, strict=True):
        if not 0 <= slot < len(modes):
            return -1
        reading = readings[slot]
        steps = min(max(int(sample.dt / game.time_step + 0.5), 1), 99)
        dt = sample.dt / steps
        further = sample.starting * rules[-4:-2] + sample.distracted * rules[-2:]
        _rotate(modes[slot], sample)
        for step in range(steps):
            raw, calls = _decide(modes[slot], step * dt, sample, policies, berths, game)
            reading[:, CALLS] += calls
            modes[slot] = _centred(switching.T @ raw)
            _walk(modes[slot], dt, drifts + further)
        reading[:, LOG_LIKELIHOOD] += np.log(_correct(modes[slot], sample))
        weight, mean, _ = unpacked(modes[slot])
        reading[:, DEPARTURE] = np.einsum("lbog,lboga->la", weight, mean[..., 2])
        reading[:, DEPARTED] += sample.dt * np.hypot(*reading[:, DEPARTURE].T)
    return 0


def _outer(vectors: Array) -> Array:
    return vectors[..., None] * vectors[..., None, :]


def _rotate(modes: Array, sample: Sample) -> None:
    _, mean, square = unpacked(modes)
    turn = np.array([[sample.turn_cos, -sample.turn_sin], [sample.turn_sin, sample.turn_cos]])
    mean[:] = turn @ mean
    square += sample.turn_sin**2 * (square[..., ::-1, :, :] - square)


def _decide(
    modes: Array, elapsed: float, sample: Sample, policies: Array, berths: Array, game: Rules
) -> tuple[Array, Array]:
    """The weighted raw moments after the actions, and each level's share that sets off."""
    weight, mean, square = unpacked(modes)
    level, berth, own, _ = map(np.asarray, np.indices(weight.shape))
    robot_velocity = np.array([sample.robot_vx, sample.robot_vy])
    offset = mean[..., 0] - [sample.robot_x, sample.robot_y] - elapsed * robot_velocity
    closing = mean[..., 1] - robot_velocity
    speed = np.maximum(np.linalg.norm(closing, axis=-1), _LEAST_CLOSING)
    normal = closing[..., ::-1] * [-1, 1] / speed[..., None]
    time = -(offset * closing).sum(-1) / speed**2
    row = np.floor(time / game.time_step + 0.5)
    times, misses = policies.shape[1:3]
    plays = (level > 0) & bool(sample.plays) & (speed > _LEAST_CLOSING) & (row > 0) & (row < times)

    with_miss = normal[..., None] * (square[..., 0] + time[..., None, None] * square[..., 1])
    variance = (normal * (with_miss[..., 0] + time[..., None] * with_miss[..., 1])).sum(-1)
    spread = np.sqrt(game.miss_variance + np.maximum(variance, 0))
    points = _OFFSETS.reshape(-1, 1, 1, 1, 1)
    cell = ((offset * normal).sum(-1) + points * spread) / (berths[berth] * game.miss_step)
    if sample.side:
        cell = sample.side * np.maximum(sample.side * cell, 1)
    cell = np.clip(cell + misses // 2, 0, misses - 1)
    low, row = np.minimum(cell.astype(int), misses - 2), np.where(plays, row, 0).astype(int)
    below, above = (policies[level, row, at, own].astype(float) for at in (low, low + 1))
    shares = below + (cell - low)[..., None] * (above - below)
    shares = np.where(plays[..., None], shares, np.sign(STILL - own)[..., None] == [-1, 0, 1])
    chance, first, second = (np.tensordot(_SHARES * _OFFSETS**n, shares, 1) for n in range(3))
    gain = with_miss * (plays / spread)[..., None, None]

    raw = np.zeros_like(modes)
    for action in range(3):
        after = modes.copy()
        new_weight, new_mean, new_square = unpacked(after)
        share = np.maximum(chance[..., action], 1e-300)
        shift = first[..., action] / share
        growth = second[..., action] / share - shift**2 - 1
        new_weight *= chance[..., action]
        new_mean += shift[..., None, None] * gain
        new_square += growth[..., None, None, None] * _outer(gain)
        following = np.clip(own + action - 1, 0, 2 * STILL)
        _depart(after, own - STILL, following - STILL, normal, sample, game)
        new_square += _outer(new_mean)
        after[..., 1:] *= after[..., :1]
        for before in range(2 * STILL + 1):
            raw[:, :, following[0, 0, before, 0]] += after[:, :, before]
    return raw, (weight * plays * (chance[..., 0] + chance[..., 2]))[:, :, STILL].sum(axis=(1, 2))


def _depart(
    modes: Array, own: Array, following: Array, normal: Array, sample: Sample, game: Rules
) -> None:
    _, mean, square = unpacked(modes)
    rises, falls = (abs(following) > abs(own))[..., None], (abs(following) < abs(own))[..., None]
    way = np.array([-WAITING, 0]) if sample.waits else (following - own)[..., None] * normal
    kept = np.where(falls, abs(following / np.maximum(abs(own), 1))[..., None], 1.0)
    mean[..., 2] = kept * mean[..., 2] + rises * game.push * way
    square[..., 2] *= kept[..., None]
    square[..., 2, :] *= kept[..., None]
    square[..., 2, 2] += rises * game.push_variance
    square[..., 1, 1] += falls * game.reaim_variance


def _centred(raw: Array) -> Array:
    modes = np.where(raw[..., :1] < _NEGLIGIBLE, 0, raw)
    modes[..., 1:] /= np.maximum(modes[..., :1], _NEGLIGIBLE)
    _, mean, square = unpacked(modes)
    square -= _outer(mean)
    return modes


def _walk(modes: Array, dt: float, drifts: Array) -> None:
    _, mean, square = unpacked(modes)
    motion = np.array([[1, dt, dt], [0, 1, 0], [0, 0, 1]])
    gained = np.array([[dt**3 / 3, dt**2 / 2, 0], [dt**2 / 2, dt, 0], [0, 0, 0]])
    mean[:] = mean @ motion.T
    square[:] = motion @ square @ motion.T + drifts[..., None, None] * gained


def _correct(modes: Array, sample: Sample) -> Array:
    """Move the origin to the detection. Returns its density at each level."""
    weight, mean, square = unpacked(modes)
    seen = np.array([sample.x, sample.y])
    square[..., 0, 0] += sample.doubt
    noise = np.array([sample.x_variance, sample.y_variance])
    variance, error = square[..., 0, 0] + noise, seen - mean[..., 0]
    mean += square[..., 0] * (error / variance)[..., None]
    square -= _outer(square[..., 0]) / variance[..., None, None]
    mean[..., 0] -= seen
    surprise = (error**2 / variance).sum(-1)
    weight /= 2 * np.pi * np.sqrt(variance.prod(-1)) * (1 + surprise / _TAIL) ** (_TAIL / 2 + 1)
    total = weight.sum(axis=(1, 2, 3), keepdims=True)
    weight /= total
    return total.ravel()
