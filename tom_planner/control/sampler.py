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
    """[tail, trait]. The lanes of those that are not kept count from the robot's own."""
    side = random.choice([-1, 1])
    plain, stop = [0, 0, 1, 0, 0, 0, 0], [0, 0, 0, 0, 0, 0, STEPS]
    fresh = [
        *(_swerve(random, way) for way in (1, -1)),
        *(_pull_over(random, way) for way in (1, -1)),
        *(_weave(random, way) for way in (side, -side)),
        _hang_back(random),
    ]
    changes = [_change(random) for _ in range(TAILS - _FIRST_KEPT - _KEPT)]
    return np.array([plain, stop, *[plain] * len(_HOLDS), *fresh, *np.zeros((_KEPT, 7)), *changes])


def _swerve(random: np.random.Generator, side: int) -> list[float]:
    lane, rejoins = side * random.uniform(0, 1.1), random.uniform(TRUNK_STEPS + 4, STEPS + 4)
    slows = random.uniform(TRUNK_STEPS, STEPS - 3)
    return [lane, lane, random.choice([1, 1, 0.45]), rejoins / 2, rejoins, slows, slows + 3]


def _pull_over(random: np.random.Generator, side: int) -> list[float]:
    lane, slows = side * random.uniform(0.6, 1.8), TRUNK_STEPS + random.uniform(0, 6)
    resumes = slows + random.uniform(3, 14)
    return [lane, lane, random.choice([0, 0.15, 0.4]), slows, resumes, slows, resumes]


def _weave(random: np.random.Generator, side: int) -> list[float]:
    lane, changes = side * random.uniform(0, 1.6), random.uniform(TRUNK_STEPS + 2, STEPS - 4)
    then, pace = lane + random.uniform(-1.2, 1.2), random.choice([1, 1, 0.6])
    return [lane, then, pace, changes, changes + random.uniform(3, 12), 0, changes]


def _hang_back(random: np.random.Generator) -> list[float]:
    slows = random.choice([TRUNK_STEPS, random.uniform(TRUNK_STEPS, STEPS - 5)])
    return [0, 0, random.choice([0.7, 0.4, 0, 0, -1]), 0, 0, slows, slows + random.uniform(1, 10)]


def _change(random: np.random.Generator) -> Array:
    """A step along one or two of the ways in which a tail may change."""
    ways = np.array(
        [
            [0.25, 0.25, 0, 0, 0, 0, 0],
            [0.25, 0.25, 0, 0, 0, 0, 0],
            [0.3, 0, 0, 0, 0, 0, 0],
            [0, 0.3, 0, 0, 0, 0, 0],
            [0, 0, 0.3, 0, 0, 0, 0],
            [0, 0, 0, 2, 0, 0, 0],
            [0, 0, 0, 0, 2.5, 0, 0],
            [0, 0, 0, 0, 0, 1.5, 0],
            [0, 0, 0, 0, 0, 0, 1.5],
            [0, 0, 0, 0, 2, 0, 2],
        ]
    )
    chosen = ways[random.choice(len(ways), random.integers(1, 4), replace=False)]
    return random.standard_normal(len(chosen)) @ chosen
