"""When a simulated person heeds the robot, and how they stray from a straight walk."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from tom_planner.simulation.pedestrians.social_force import Body
from tom_planner.simulation.scenarios.scenario import PersonSpec

# Seconds before they would touch at which each manner first acts, drawn for each person.
NOTICE_TIMES = {"late": (1.5, 2.2), "dodging": (0.7, 1.1), "halting": (1.0, 1.5)}
PATIENCE = (2.5, 4.0)  # s for which someone halts, before they go round
WANDER_TIME = 1.5  # s over which a stray heading or pace fades to 1/e
STARTING_TIME = 0.6  # s in which someone who starts from rest gains 63% of their speed

_PACE_WANDER = 0.5  # share of the speed, for each radian of heading
_BESIDE = 0.25  # m of gap at which the robot is noticed, however slowly it comes
_IN_THE_WAY = 0.2  # m of foreseen gap that make someone halt
_OUT_OF_THE_WAY = 0.35  # m of foreseen gap at which they walk on


class Gait:
    """Bends the wanted velocity in a way that depends on time alone, and so not on the robot."""

    def __init__(self, person: PersonSpec, random: np.random.Generator) -> None:
        self._person, self._random = person, random
        self._stray = self._draw()  # an Ornstein-Uhlenbeck process in log speed and heading

    def is_stopped(self, t: float) -> bool:
        return 0 <= t - self._person.stop_at < self._person.stop_for

    def velocity(self, t: float, wanted: complex, dt: float) -> complex:
        person = self._person
        if person.wander:
            kept = math.exp(-dt / WANDER_TIME)
            self._stray = kept * self._stray + math.sqrt(1 - kept**2) * self._draw()
            wanted *= cmath.exp(self._stray)
        if person.from_rest:
            wanted *= -math.expm1(-max(t + dt - person.delay, 0.0) / STARTING_TIME)
        return wanted

    def _draw(self) -> complex:
        normal = self._random.standard_normal
        return self._person.wander * complex(_PACE_WANDER * normal(), normal())


class Attention:
    """Whether someone steers round the robot, halts for it, or walks as if it were not there."""

    def __init__(self, manner: str, random: np.random.Generator) -> None:
        self.steers = manner == "early"
        self.halts = False
        self._manner = manner
        self._notice_time = random.uniform(*NOTICE_TIMES.get(manner, (0.0, 0.0)))
        self._patience = random.uniform(*PATIENCE)

    def update(self, me: Body, robot: Sequence[Body], dt: float) -> None:
        """`me` has the velocity that they want. `robot` is its discs, or none while unseen."""
        if self.steers or self._manner == "inattentive":
            return
        courses = [_course(me, disc) for disc in robot]
        if self._manner != "halting":
            self.steers = any(time < self._notice_time for time, _ in courses)
        elif self.halts:
            self._patience -= dt
            self.steers = self._patience < 0
            self.halts = not self.steers and any(gap < _OUT_OF_THE_WAY for _, gap in courses)
        else:
            self.halts = any(
                time < self._notice_time and gap < _IN_THE_WAY for time, gap in courses
            )


def _course(me: Body, other: Body) -> tuple[float, float]:
    """The gap over the speed at which it closes, and the least gap if both hold their course."""
    offset, closing = other.position - me.position, me.velocity - other.velocity
    radii, along = me.radius + other.radius, offset * closing.conjugate()
    gap = abs(offset) - radii
    if along.real <= 1e-9:
        return 0.0 if gap < _BESIDE else math.inf, math.inf
    time = 0.0 if gap < _BESIDE else gap * abs(offset) / along.real
    return time, abs(along.imag) / abs(closing) - radii
