"""The social force model, in the form and with the constants of Moussaïd et al. (2009).

"Experimental study of the behavioural mechanisms underlying self-organization in human crowds",
Proc. R. Soc. B 276. The short push between bodies is ours: without it, someone who has slowed
down walks on into a robot that stands still.
"""

import cmath
import math
from collections.abc import Iterable
from typing import NamedTuple

_RELAXATION = 0.54  # s, τ
_STRENGTH = 4.5  # m/s², A
_RANGE = 0.35  # γ
_VELOCITY_WEIGHT = 2.0  # λ
_TURNING_SHARPNESS = 2.0  # n
_BRAKING_SHARPNESS = 3.0  # n'
_SIDE_BIAS = 0.005  # ε; it settles an exactly head-on meeting

_PUSH = 4.0  # m/s² on touching
_PUSH_RANGE = 0.12  # m


class Body(NamedTuple):
    """A disc that moves, with complex position and velocity."""

    position: complex
    velocity: complex
    radius: float


def acceleration(me: Body, wanted: complex, others: Iterable[Body]) -> complex:
    """The pull towards the wanted velocity, with the forces from the others."""
    return (wanted - me.velocity) / _RELAXATION + sum(_force(me, other) for other in others)


def push(gap: float) -> float:
    """How hard a body or a wall at this gap repels."""
    return _PUSH * math.exp(-max(gap, 0.0) / _PUSH_RANGE)


def _force(me: Body, other: Body) -> complex:
    distance, bearing = cmath.polar(other.position - me.position)
    towards = cmath.rect(1, bearing)
    size, direction = cmath.polar(_VELOCITY_WEIGHT * (me.velocity - other.velocity) + towards)
    reach = _RANGE * size + 1e-9
    angle = math.remainder(bearing - direction, math.tau) + _SIDE_BIAS * reach
    braking = math.exp(-((_BRAKING_SHARPNESS * reach * angle) ** 2))
    turning = math.copysign(math.exp(-((_TURNING_SHARPNESS * reach * angle) ** 2)), angle)
    evasion = cmath.rect(_STRENGTH * math.exp(-distance / reach), direction)
    gap = distance - me.radius - other.radius
    return -evasion * complex(braking, turning) - push(gap) * towards
