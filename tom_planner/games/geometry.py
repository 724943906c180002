"""From the floor to the passing game: its state, and the sides that walls leave open."""

from typing import NamedTuple

import numpy as np

from tom_planner.maps.floor import Floor
from tom_planner.plane import as_xy
from tom_planner.types import Array

_LEAST_CLOSING = 0.05  # m/s
_SQUEEZE = 0.6  # of their radius: a person gets by as near as this to a wall


class Passing(NamedTuple):
    """How two bodies will pass if both hold their velocities."""

    time: float  # s to the closest approach, below 0 once they part
    miss: float  # m between centres then, along `normal`
    normal: complex


class Room(NamedTuple):
    """What walls leave of a passing."""

    side: int = 0  # the sign of the miss that they leave open; 0 is either
    waits: bool = False  # neither is open, as in a door: a departure is then a slowing down
    plays: bool = True  # false if a wall keeps the two from meeting


def passing_of(offset: complex, closing: complex) -> Passing:
    """From the person's position and preferred velocity, each less the robot's."""
    speed = max(abs(closing), _LEAST_CLOSING)
    along = offset * closing.conjugate() / speed
    return Passing(-along.real / speed, along.imag, 1j * closing / speed)


def probes(
    position: complex, velocity: complex, robot: complex, passing: Passing, contact: float
) -> list[complex]:
    """The points whose clearances `room_from` needs."""
    time, miss, normal = passing
    there = position + max(time, 0) * velocity
    beside = there + max(contact - miss, 0) * normal, there - max(contact + miss, 0) * normal
    return [*beside, there, (position + there) / 2, (robot + there - miss * normal) / 2]


def room_from(clearances: list[float], radius: float) -> Room:
    raised, lowered = (clearance > _SQUEEZE * radius for clearance in clearances[:2])
    if raised and lowered:
        return Room(plays=min(clearances[2:]) > 0)
    return Room(-1 if lowered else 1, not (raised or lowered), min(clearances[2:]) > 0)


def clearances_at(floor: Floor, points: list[complex] | list[list[complex]]) -> Array:
    return floor.wall_clearance(as_xy(np.array(points, complex)))
