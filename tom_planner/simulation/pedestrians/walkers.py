"""How each kind of simulated person chooses a velocity."""

import cmath
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tom_planner.errors import InputError
from tom_planner.simulation.pedestrians import social_force
from tom_planner.simulation.pedestrians.hierarchy_walker import HierarchyWalker
from tom_planner.simulation.pedestrians.manners import Attention, Gait
from tom_planner.simulation.pedestrians.orca import Orca
from tom_planner.simulation.pedestrians.routes import Walk, capped, floor_of
from tom_planner.simulation.pedestrians.social_force import Body
from tom_planner.simulation.scenarios.scenario import PersonSpec, Scenario
from tom_planner.types import RobotState

ORCA_HORIZONS = (2.0, 5.0)  # s
ORCA_MARGINS = (0.05, 0.25)  # m
MAX_ACCEL = 3.0  # m/s²
HURRY = 1.2  # top speed over the usual one


class View(NamedTuple):
    """What a person knows at one moment."""

    t: float
    others: Sequence[Body]
    robot: RobotState | None  # if it is in sight
    robot_discs: Sequence[Body]  # that cover it
    wall_gap: float
    wall_normal: complex  # away from the nearest wall


class Walker:
    """Someone who walks their route as if alone. The other kinds change `_choose`."""

    def __init__(self, person: PersonSpec, scenario: Scenario, random: np.random.Generator) -> None:
        self.person = person
        self.radius = scenario.config.person_radius
        try:
            self.walk = Walk(person, scenario.map, self.radius)
        except InputError as error:
            raise InputError(f"person {person.id!r} has {error}") from None
        self.position = complex(*person.start)
        self.velocity = 0j if person.from_rest else self.walk.velocity(0.0, self.position)
        own = np.random.Generator(random.bit_generator.jumped())  # type: ignore[attr-defined]
        self._attention, self._gait = Attention(person.manner, own), Gait(person, own)

    @property
    def body(self) -> Body:
        """What the others see."""
        return Body(self.position, self.velocity, self.radius)

    def step(self, view: View, dt: float) -> None:
        """Move for `dt`, sliding along a wall that is in the way."""
        wanted = self._gait.velocity(view.t, self.walk.velocity(view.t, self.position), dt)
        if self._gait.is_stopped(view.t):
            self.velocity = 0j
            return
        self._attention.update(Body(self.position, wanted, self.radius), view.robot_discs, dt)
        if self._attention.steers:
            view = view._replace(others=[*view.others, *view.robot_discs])
        chosen = 0j if self._attention.halts else self._choose(wanted, view, dt)
        chosen = capped(chosen, HURRY * self.person.speed)
        velocity = self.velocity + capped(chosen - self.velocity, MAX_ACCEL * dt)
        approach = -(velocity * view.wall_normal.conjugate()).real
        allowed = max(view.wall_gap / dt, -0.2 if self.walk.is_under_way(view.t) else 0.0)
        self.velocity = velocity + max(approach - allowed, 0.0) * view.wall_normal
        self.position += self.velocity * dt

    def _choose(self, wanted: complex, view: View, dt: float) -> complex:
        return wanted


class _SocialForceWalker(Walker):
    def _choose(self, wanted: complex, view: View, dt: float) -> complex:
        force = social_force.acceleration(self.body, wanted, view.others)
        return self.velocity + dt * (force + social_force.push(view.wall_gap) * view.wall_normal)


class _OrcaWalker(Walker):
    def __init__(self, person: PersonSpec, scenario: Scenario, random: np.random.Generator) -> None:
        super().__init__(person, scenario, random)
        horizon, margin = random.uniform(*ORCA_HORIZONS), random.uniform(*ORCA_MARGINS)
        self._orca = Orca(scenario.shapes, self.position, horizon, margin, person.speed)
        # ORCA deadlocks in an exactly symmetric meeting.
        self._lean = cmath.rect(1, random.choice([-0.01, 0.01]))

    def _choose(self, wanted: complex, view: View, dt: float) -> complex:
        return self._orca.velocity(self.body, wanted * self._lean, view.others, dt)


class _LevelWalker(Walker):
    """Plays the planner's own game against the robot, and ignores other people."""

    def __init__(self, person: PersonSpec, scenario: Scenario, random: np.random.Generator) -> None:
        super().__init__(person, scenario, random)
        self._player = HierarchyWalker(floor_of(scenario.map), person.level, scenario.config)

    def _choose(self, wanted: complex, view: View, dt: float) -> complex:
        if view.robot is None or not self._attention.steers:
            return wanted
        return complex(self._player.velocity(self.position, wanted, view.robot, dt))


_WALKERS: dict[str, type[Walker]] = {
    "blind": Walker,
    "standing": Walker,
    "yielding": _SocialForceWalker,
    "social_force": _SocialForceWalker,
    "orca": _OrcaWalker,
}


def make_walker(person: PersonSpec, scenario: Scenario, random: np.random.Generator) -> Walker:
    """The walker of this person's kind."""
    return _WALKERS.get(person.kind, _LevelWalker)(person, scenario, random)
