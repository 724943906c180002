"""Grow this step's tree of plans from the best plans of the last.

A trunk holds one pace, from -1 to 1 of the speed that the course allows, and one heading offset.
A tail then keeps to one lane beside the course, then to another, and then rejoins it; for a while
it may go at another pace. All trunks share the tails, so that they compare fairly.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from tom_planner.control.horizon import STEPS, TRUNK_STEPS, Horizon
from tom_planner.control.rollout import Tree
from tom_planner.types import Array

TAILS = 24

# What describes a tail. Times count in steps.
_LANE, _NEXT_LANE, _PACE, _CHANGES, _REJOINS, _SLOWS, _RESUMES = range(7)
_TRAITS = 7
_KEPT = 3  # tails that are kept from step to step
_HOLDS = 4, STEPS  # steps for which a tail may simply keep to its trunk
_FRESH = 7
_FIRST_KEPT = 2 + len(_HOLDS) + _FRESH  # tail 0 follows the course, and tail 1 stops

_ON = np.array([1.0, 0.0], np.float32)
_FIXED_TRUNKS = [
    *((1, 0), (0.55, 0), (0, 0), (-1, 0)),
    *((1, 0.35), (1, -0.35), (0.7, 0.9), (0.7, -0.9)),
]
_NUDGES = [
    *((0, 0), (0.12, 0), (-0.1, 0), (0.4, 0), (-0.3, 0)),
    *((0, side * turn) for turn in (0.04, 0.14) for side in (1, -1)),
]
_RETURNS = (0.7,)  # shares of the last trunk's departure that are left
_DRAWN_TRUNKS = 2
_DRAWS = 97  # they repeat, so that a step costs no random numbers
_STEP_STARTS = np.arange(STEPS, dtype=np.float32)[:, None]


class Sampler:
    """Trunk 0 with tail 0 just follows the course."""

    def __init__(self) -> None:
        self.last_trunk = _ON
        self._kept = np.zeros((_TRAITS, _KEPT), np.float32)
        self._kept[_PACE] = 1
        self._turn = 0

    def tree(self, horizon: Horizon, aside: float) -> Tree:
        """`aside` is the lane in which the robot is."""
        draws, self._turn = _draws(), (self._turn + 1) % _DRAWS
        self._trunks = trunks = draws.trunks[self._turn].copy()
        trunks[:2] += self.last_trunk[:, None] * draws.trunk_shares
        trunks[0] = np.minimum(np.maximum(trunks[0], -1), 1)

        self._kept[_CHANGES:] -= horizon.steps[0] / horizon.steps[1]
        self._tails = tails = draws.tails[self._turn] + self._kept @ draws.tail_shares
        tails[:_PACE, :_FIRST_KEPT] += aside
        np.minimum(np.maximum(tails, _LEAST, out=tails), _MOST, out=tails)
        pending = np.minimum(np.maximum(tails[_CHANGES:, None] - _STEP_STARTS, 0), 1)
        in_first, in_lane, before_slowing, before_resuming = pending
        base = np.zeros((STEPS, 4, TAILS), np.float32)
        base[:, 0] = 1 + (tails[_PACE] - 1) * (before_resuming * (1 - before_slowing))
        base[:, 2] = tails[_NEXT_LANE] + (tails[_LANE] - tails[_NEXT_LANE]) * in_first
        base[:, 3] = in_lane
        base *= draws.uncarried
        return Tree(trunks, base, draws.carry)

    def keep(self, trunk: int, tails: list[int]) -> None:
        """Remember the chosen trunk, and its best tails."""
        self.last_trunk, self._kept = self._trunks[:2, trunk], self._tails[:, tails]


_LEAST = np.array([-4, -4, -1, *[TRUNK_STEPS - 1] * 4], np.float32)[:, None]
_MOST = np.array([4, 4, 1, *[STEPS + 4] * 4], np.float32)[:, None]


def action_name(pace: float, offset: float) -> str:
    verb = "on" if pace > 0.8 else "slow" if pace > 0.15 else "wait" if pace > -0.15 else "back"
    return verb + (" left" if offset > 0.12 else " right" if offset < -0.12 else "")


class _Draws(NamedTuple):
    trunks: Array  # [draw, channel, trunk], to which a share of the last trunk is added
    trunk_shares: Array
    tails: Array  # [draw, trait, tail], to which one of the kept tails may be added
    tail_shares: Array  # [kept, tail]
    carry: Array
    uncarried: Array


@cache
def _draws() -> _Draws:
    random = np.random.default_rng(0)
    trunks = np.array([_trunks(random) for _ in range(_DRAWS)]).transpose(0, 2, 1)
    shares = [*[0] * len(_FIXED_TRUNKS), *[1] * len(_NUDGES), *_RETURNS, *[0] * _DRAWN_TRUNKS]
    tails = np.array([_tails(random) for _ in range(_DRAWS)]).transpose(0, 2, 1)
    order = np.arange(TAILS) - _FIRST_KEPT
    tail_shares = (order % _KEPT == np.arange(_KEPT)[:, None]) & (order >= 0)
    held = np.zeros(TAILS)
    held[2 : 2 + len(_HOLDS)] = _HOLDS
    carry = np.tile((held + TRUNK_STEPS > _STEP_STARTS)[:, None], (1, 4, 1))
    arrays = trunks, shares, tails, tail_shares, carry, ~carry
    return _Draws(*(np.ascontiguousarray(array, np.float32) for array in arrays))


def _trunks(random: np.random.Generator) -> Array:
    nudges = np.array(_NUDGES) * random.uniform(0.6, 1.4)
    returns = [(1 - share) * _ON for share in _RETURNS]
    paces = random.choice([1, 1, 0.6, 0.3]), random.choice([1, 0.5, 0, -1, -1])
    drawn = zip(paces, random.uniform(-1, 1, _DRAWN_TRUNKS) * [1.0, 2.2], strict=True)
    return np.pad(np.array([*_FIXED_TRUNKS, *nudges, *returns, *drawn]), [(0, 0), (0, 2)])


def _tails(random: np.random.Generator) -> Array:
    """[tail, trait]. The fresh ones' lanes count from the robot's own."""
    tails = np.zeros((TAILS, _TRAITS))
    tails[:_FIRST_KEPT, _PACE] = 1
    tails[1, [_PACE, _RESUMES]] = 0, STEPS
    for order, tail in enumerate(tails[_FIRST_KEPT - _FRESH : _FIRST_KEPT]):
        tail[:_PACE] = (-1) ** order * random.uniform(*[(0, 0.5), (0.4, 0.9), (0.7, 1.5)][order // 2 % 3])
        tail[_REJOINS] = random.choice([STEPS + 2, random.uniform(TRUNK_STEPS + 4, STEPS)])
        tail[_CHANGES] = random.uniform(TRUNK_STEPS, STEPS)
        tail[_NEXT_LANE] += random.choice([0, 0, random.uniform(-1.2, 1.2)])
        tail[_SLOWS] = random.choice([TRUNK_STEPS, random.uniform(TRUNK_STEPS, STEPS - 5)])
        tail[_RESUMES] = tail[_SLOWS] + random.uniform(2, 12)
        only_slows = order == _FRESH - 1
        tail[_REJOINS] *= not only_slows
        tail[_PACE] = random.choice([0.7, 0.4, 0, 0, -1] if only_slows else [1, 1, 1, 0.5, 0.3, 0])
    for tail in tails[_FIRST_KEPT + _KEPT :]:
        size = np.exp(random.uniform(-1.6, 0.3))
        lanes, pace = random.standard_normal() * 0.25 * size, random.normal(0.08, 0.3) * size
        tail[:] = lanes, lanes, pace, *random.standard_normal(4) * 2.5 * size
        tail[_NEXT_LANE] += random.standard_normal() * 0.15 * size
        changes_lanes, changes_pace = [(1, 0), (1, 0), (0, 1), (1, 1)][random.integers(4)]
        tail[[_LANE, _NEXT_LANE, _CHANGES, _REJOINS]] *= changes_lanes
        tail[[_PACE, _SLOWS, _RESUMES]] *= changes_pace
    return tails
