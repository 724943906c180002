"""Grow this step's tree of plans from the best plans of the last.

A trunk holds one pace, from -1 to 1 of the speed that the course allows, and one heading offset.
A pace up to 2 is no faster, but slows down less for a close pass. Most trunks steer along the lanes
of the last plan, and one is that plan's own start, so that a good plan can be driven to its end.
A tail keeps to one lane beside the course, then to another, and then rejoins it. From a line
across the course it may go at another pace, until a set time. All trunks share the tails, so that
they compare fairly. Since a tail's marks are places, it fits a fast trunk and a slow one.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from tom_planner.control.course import Course
from tom_planner.control.horizon import STEPS, TRUNK_STEPS, Horizon
from tom_planner.control.reference import SPACING
from tom_planner.control.rollout import Start, Tree
from tom_planner.control.tree_growth import (
    CHANNELS,
    LINE,
    PACE,
    TRAITS,
    WAY,
    Ruler,
    grow_tree,
    keep_tails,
)
from tom_planner.types import Array

TAILS = 16

_KEPT = 3  # tails that are kept from step to step
_HOLDING, _HOLD = 2, 8  # this tail keeps its trunk's pace and offset for so many steps more
_CARE = 2  # the channel
_FRESH, _FROM_OWN_LANE = 4, 2
_FIRST_KEPT = _HOLDING + 1 + _FRESH  # tail 0 follows the course, and tail 1 stops
LAST_PLAN = TAILS + _FIRST_KEPT  # the motion of trunk 1 with the best of the kept tails


class _Trunk(NamedTuple):
    pace: float
    offset: float = 0.0
    care: float = 0.0  # 1: it turns before it drives on
    repeats: float = 0.0  # share of the last trunk's pace and offset that is added
    steers: float = 1.0  # 1: it keeps to the lanes of the last plan
    paces: float = 0.0  # 1: and slows down where that plan would


_FIXED_TRUNKS = (
    _Trunk(1, care=1, steers=0),
    _Trunk(1, paces=1),
    *(_Trunk(pace) for pace in (1, 0, 2)),
    _Trunk(0.55, care=1),
    _Trunk(-1, steers=0),
    *(_Trunk(1, offset, steers=0) for offset in (0.5, -0.5)),
    _Trunk(0.3, repeats=0.7),
)
_NUDGES = (0, 0), (0.3, 0), (-0.18, 0), (0, 0.05), (0, -0.05), (0, 0.2), (0, -0.2)
_DRAWS = 97  # they repeat, so that a step costs no random numbers


class Commitment(NamedTuple):
    """How the last plan moves when this step's action ends."""

    velocity: complex
    heading: complex


class Sampler:
    """Trunk 0 with tail 0 just follows the course."""

    def __init__(self) -> None:
        self.commitment: Commitment | None = None
        self._last_trunk = 1.0, 0.0  # its pace and heading offset
        self._draws, self._turn = _draws(), 0
        self._kept = np.zeros((TRAITS, _KEPT), np.float32)
        self._kept[PACE] = 1
        self._lanes = np.full((2, _KEPT), complex("nan"))

    def tree(self, horizon: Horizon, course: Course, start: Start, top_speed: float) -> Tree:
        draws, self._turn = self._draws, (self._turn + 1) % _DRAWS
        period, step = horizon.steps.item(0), horizon.steps.item(1)
        self._course = course.table, Ruler(start.position, top_speed * step, SPACING)
        elapsed = start.velocity.speed * period / (top_speed * step), period / step
        trunks, tails = draws.trunks[self._turn], draws.tails[self._turn]
        self._trunks, self._tails = np.empty_like(trunks), np.empty_like(tails)
        base = np.empty_like(draws.base)
        grow_tree(
            *(trunks, draws.trunk_shares, self._last_trunk),
            *(tails, draws.tail_shares, draws.from_own_lane, draws.base, draws.uncarried, _BOUNDS),
            *(*self._course, elapsed, self._lanes, self._kept),
            *(self._trunks, self._tails, base),
        )
        return Tree(self._trunks, base, draws.carry)

    def keep(self, trunk: int, tails: list[int], commitment: Commitment) -> None:
        """Remember the chosen trunk, and its best tails."""
        self.commitment = commitment
        self._last_trunk = self._trunks.item(0, trunk), self._trunks.item(1, trunk)
        keep_tails(self._tails, tails, *self._course, self._kept, self._lanes)


_LEAST, _MOST = [-4, -4, 0, 0, 0, -1, 0], [4, 4, *[STEPS + 4] * 3, 2, STEPS + 4]
_BOUNDS = np.array([_LEAST, _MOST], np.float32)  # of each trait; those of the pace bind trunks too


class _Draws(NamedTuple):
    trunks: Array  # [draw, channel, trunk], to which a share of the last trunk is added
    trunk_shares: Array
    tails: Array  # [draw, trait, tail], to which one of the kept tails may be added
    tail_shares: Array  # [kept, tail]
    from_own_lane: Array  # [tail]: its lanes count from the robot's own
    base: Array
    carry: Array
    uncarried: Array


@cache
def _draws() -> _Draws:
    random = np.random.default_rng(0)
    kinds = np.array([_trunks(random) for _ in range(_DRAWS)]).transpose(0, 2, 1)
    trunks, shares = np.pad(kinds[:, :WAY], [(0, 0), (0, CHANNELS - WAY), (0, 0)]), kinds[0, WAY:]
    tails = np.array([_tails(random) for _ in range(_DRAWS)]).transpose(0, 2, 1)
    order = np.arange(TAILS) - _FIRST_KEPT
    tail_shares = (order % _KEPT == np.arange(_KEPT)[:, None]) & (order >= 0)
    tail_shares[0, _HOLDING] = True
    held = np.full((CHANNELS, TAILS), TRUNK_STEPS)
    held[[*range(WAY), WAY + LINE], _HOLDING] += _HOLD
    carry = held > np.arange(STEPS)[:, None, None]
    from_own_lane = (order >= -_FRESH) & (order < _FROM_OWN_LANE - _FRESH)
    base = np.zeros(carry.shape)
    base[:, 0] = base[:, _CARE, 0] = 1
    arrays = trunks, shares, tails, tail_shares, from_own_lane, base, carry, ~carry
    return _Draws(*(np.ascontiguousarray(array, np.float32) for array in arrays))


def _trunks(random: np.random.Generator) -> list[_Trunk]:
    nudges = np.array(_NUDGES) * random.uniform(0.4, 1.6)
    flights = [(random.choice([2, 1, 0.5]), side * random.uniform(0.8, 2.2)) for side in (1, -1)]
    back = random.choice([-1, -1, 0]), random.choice([-1, 1]) * random.uniform(0.4, 1.6)
    drawn = [*flights, back, (random.choice([1, 0.6, 0.3]), random.uniform(-1, 1))]
    return [
        *_FIXED_TRUNKS,
        *(_Trunk(pace, offset, repeats=1) for pace, offset in nudges),
        *(_Trunk(pace, offset, steers=0) for pace, offset in drawn),
    ]


def _tails(random: np.random.Generator) -> Array:
    """[tail, trait]."""
    side = random.choice([-1, 1])
    plain, stop = [0, 0, 0, 0, 0, 1, 0], [0, 0, 0, 0, 0, 0, STEPS]
    fresh = [
        _swerve(random, side),
        (_swerve if random.random() < 0.4 else _weave)(random, -side),
        _pull_over(random, random.choice([-1, 1])),
        _swerve_later(random, side) if random.random() < 0.5 else _hang_back(random),
    ]
    changes = [_change(random) for _ in range(TAILS - _FIRST_KEPT - _KEPT)]
    return np.array([plain, stop, np.zeros(TRAITS), *fresh, *np.zeros((_KEPT, 7)), *changes])


def _swerve(random: np.random.Generator, side: int) -> list[float]:
    lane, rejoins = side * random.uniform(0, 1.4), min(random.uniform(5, 1.5 * STEPS), STEPS + 4)
    line = random.uniform(0, rejoins)
    return [lane, lane, rejoins / 2, rejoins, line, random.choice([1, 1, 2]), STEPS]


def _weave(random: np.random.Generator, side: int) -> list[float]:
    lane, changes = side * random.uniform(0, 2.0), random.uniform(4, STEPS - 4)
    then, pace = lane + random.uniform(-1.2, 1.2), random.choice([1, 2, 0.6])
    return [lane, then, changes, changes + random.uniform(3, 12), 0, pace, changes]


def _pull_over(random: np.random.Generator, side: int) -> list[float]:
    lane, line = side * random.uniform(0.9, 2.2), 1 + 14 * random.random() ** 1.5
    resumes = line + random.uniform(4, 16)
    rejoins = line + random.uniform(-2, 1)
    return [lane, lane, line / 2, rejoins, line, random.choice([0, 0, 0.3]), resumes]


def _swerve_later(random: np.random.Generator, side: int) -> list[float]:
    changes = random.uniform(2, STEPS - 4)
    return [0, side * random.uniform(0.4, 1.6), changes, changes + 8, 0, 1, 0]


def _hang_back(random: np.random.Generator) -> list[float]:
    line = random.choice([0, random.uniform(2, STEPS - 6)])
    return [0, 0, 0, 0, line, random.choice([0.7, 0.4, 0, 0, -1]), line + random.uniform(4, 13)]


def _change(random: np.random.Generator) -> Array:
    """A step along a few of the ways in which a tail may change."""
    ways = np.array(
        [
            [0.25, 0.25, 0, 0, 0, 0, 0],
            [0.25, 0.25, 0, 0, 0, 0, 0],
            [0.3, 0, 0, 0, 0, 0, 0],
            [0, 0.3, 0, 0, 0, 0, 0],
            [0, 0, 2, 0, 0, 0, 0],
            [0, 0, 0, 2, 0, 0, 0],
            [0, 0, 0, 0, 1.5, 0, 0],
            [0, 0, 0, 1.5, 1.5, 0, 0],
            [0, 0, 0, 0, 0, 0.3, 0],
            [0, 0, 0, 0, 0, 0, 2],
            [0, 0, 0, 0, 0, 0, 1],
        ]
    )
    chosen = ways[random.choice(len(ways), random.integers(1, 4), replace=False)]
    return random.standard_normal(len(chosen)) @ chosen * random.choice([0.25, 0.5, 1.2])
