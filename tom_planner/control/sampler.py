"""Grow this step's tree of plans from the best plans of the last.

A plan is a pace, from -1 to 1 of the speed that the course allows, and a heading offset to the left
of pure pursuit. A trunk holds one of each. The tails are shared, so that trunks compare fairly.
"""

from functools import cache

import numpy as np

from tom_planner.control.horizon import STEPS, TRUNK_STEPS, Horizon
from tom_planner.control.rollout import Tree
from tom_planner.types import Array

KEPT = 3  # plans that are kept from step to step
TAILS = 24

_ON = np.array([1.0, 0.0], np.float32)
_FIXED_TRUNKS = [
    *((1, 0), (0.55, 0), (0, 0), (-1, 0)),
    *((pace, side * turn) for pace, turn in ((1, 0.35), (0.7, 0.9), (-1, 0.6)) for side in (1, -1)),
]
_NUDGES = [
    *((0, 0), (0.1, 0), (-0.1, 0), (0.35, 0), (-0.3, 0)),
    *((0, side * turn) for turn in (0.04, 0.15) for side in (1, -1)),
]
_DRAWN_TRUNKS = 2
_HOLDS = 3, 7, STEPS  # steps for which a tail may keep to its trunk
_FRESH_TAILS = 7
_DRAWS = 97  # they repeat, so that a step costs no random numbers


class Sampler:
    """Trunk 0 with tail 0 just follows the course."""

    def __init__(self) -> None:
        self.last_trunk = _ON
        self._kept = np.tile(_ON[:, None], (STEPS, 1, KEPT))  # [step, channel, plan]
        self._turn = 0

    def tree(self, horizon: Horizon) -> Tree:
        self._turn = (self._turn + 1) % _DRAWS
        drawn, trunk_mix, tail_mix, carry, bases = _draws()
        kept = (horizon.shift @ self._kept.reshape(STEPS, -1)).reshape(STEPS, 2, KEPT)
        # The last action, and the one that its plan has come to.
        last = np.empty((2, 2), np.float32)
        last[:, 0], last[:, 1] = self.last_trunk, kept[:TRUNK_STEPS, :, 0].sum(axis=0) / TRUNK_STEPS
        trunks = drawn[self._turn] + last @ trunk_mix
        trunks[0] = np.minimum(np.maximum(trunks[0], -1), 1)
        base = bases[self._turn] + (kept.reshape(-1, KEPT) @ tail_mix).reshape(STEPS, 2, TAILS)
        base -= carry * (last[:, 1:] * tail_mix.sum(axis=0))
        base[:TRUNK_STEPS] = 0
        return Tree(trunks, base, carry)

    def keep(self, tree: Tree, trunk: int, tails: list[int]) -> None:
        """Remember the chosen trunk, and its best tails. The first is the likeliest to be needed."""
        self.last_trunk = tree.trunks[:, trunk]
        kept = tree.base[..., tails] + tree.carry[..., tails] * self.last_trunk[:, None]
        self._kept = np.minimum(np.maximum(kept, -_LIMITS), _LIMITS)


_LIMITS = np.array([[1.0], [3.0]], np.float32)


def action_name(pace: float, offset: float) -> str:
    verb = "on" if pace > 0.8 else "slow" if pace > 0.15 else "wait" if pace > -0.15 else "back"
    return verb + (" left" if offset > 0.12 else " right" if offset < -0.12 else "")


@cache
def _draws() -> tuple[Array, Array, Array, Array, Array]:
    """What is added to the last trunks and the kept plans, and how much of these each one takes."""
    random, fixed, nudged = np.random.default_rng(0), len(_FIXED_TRUNKS), len(_NUDGES)
    count = fixed + nudged + 3 + _DRAWN_TRUNKS
    trunks, trunk_mix = np.zeros((_DRAWS, count, 2)), np.zeros((2, count))
    trunks[:, :fixed] = _FIXED_TRUNKS
    trunks[:, fixed : fixed + nudged] = _NUDGES * random.uniform(0.6, 1.4, (_DRAWS, 1, 1))
    trunk_mix[0, fixed : fixed + nudged] = trunk_mix[1, fixed + nudged] = 1
    # Part of the way back to the course, and half of it.
    for index, share in ((fixed + nudged + 1, 0.8), (fixed + nudged + 2, 0.5)):
        trunks[:, index], trunk_mix[0, index] = (1 - share) * _ON, share
    shape = _DRAWS, _DRAWN_TRUNKS
    trunks[:, -_DRAWN_TRUNKS:, 0] = random.choice([1, 1, 0.6, 0.3, 0], shape)
    trunks[:, -_DRAWN_TRUNKS:, 1] = random.uniform(-1, 1, shape) * [0.7, 2.5]

    later = np.arange(STEPS) - TRUNK_STEPS
    bases, carry = np.zeros((_DRAWS, STEPS, 2, TAILS)), np.zeros((STEPS, 2, TAILS))
    tail_mix, first_kept = np.zeros((KEPT, TAILS)), 2 + len(_HOLDS) + _FRESH_TAILS
    carry[:TRUNK_STEPS] = bases[:, :, 0, :first_kept] = 1
    bases[:, :, 0, 1] = 0  # it stops
    for tail, hold in enumerate(_HOLDS, 2):
        carry[later < hold, :, tail], bases[:, later < hold, 0, tail] = 1, 0
    for draw in bases:
        for tail in range(first_kept - _FRESH_TAILS, first_kept):
            draw[..., tail] = _manoeuvre(random, later, side=(-1) ** tail)
    for order, tail in enumerate(range(first_kept, TAILS)):
        tail_mix[order % KEPT, tail] = 1
        if KEPT <= order < 2 * KEPT:  # it goes along with the change of trunk
            carry[:, :, tail] = np.clip(1 - later / 10, 0, 1)[:, None]
        elif order >= KEPT:
            bases[..., tail] = _wobbles(random)
    arrays = trunks.transpose(0, 2, 1), trunk_mix, tail_mix, carry, bases
    return tuple(np.ascontiguousarray(array, np.float32) for array in arrays)  # type: ignore[return-value]


def _manoeuvre(random: np.random.Generator, later: Array, side: int) -> Array:
    """[step, channel]: a swerve, a pause, or both, each for a while."""
    begin = random.choice([0, 0, 0, 2, 4])
    swerves, slows = ((begin <= later) & (later < begin + random.integers(3, 14)) for _ in "ab")
    turn = side * random.choice([0, 0.15, 0.3, 0.45, 0.7, 1.1]) * random.uniform(0.8, 1.2)
    pace = random.choice([1, 1, 1, 0.7, 0.4, 0] if turn else [0.7, 0.4, 0, 0, -1])
    return np.stack([np.where(slows, pace, 1), turn * swerves], axis=1)


def _wobbles(random: np.random.Generator) -> Array:
    """[draw, step, channel]: smooth noise, of all sizes."""
    knots = np.linspace(TRUNK_STEPS, STEPS - 1, 4)
    joins = np.array([np.interp(np.arange(STEPS), knots, one) for one in np.eye(len(knots))]).T
    sizes = np.exp(random.uniform(-2.3, 0, (_DRAWS, 1, 2))) * [0.4, 0.3]
    noise = joins @ random.standard_normal((_DRAWS, len(knots), 2))
    return (noise + np.array([0.4, 0])) * sizes
