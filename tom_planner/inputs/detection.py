"""One entry of a tracker's message, and what its readers share."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from tom_planner.config import MAX_PEOPLE
from tom_planner.errors import InputError
from tom_planner.inputs.geometry import Vector

MAX_ENTRIES = 10 * MAX_PEOPLE  # of one message, before those that are not people are left out
RADII = 0.05, 2.0  # m; a size outside these was never set, or is not in metres
NOWHERE: Vector = (math.nan, math.nan, math.nan)


class Detection(NamedTuple):
    """One person or object, as the tracker gave it."""

    id: str
    position: Vector
    velocity: Vector | None = None
    frame: str = ""  # empty: that of the message
    radius: float | None = None
    group: str | None = None
    label: str = ""  # a detector's class; empty where the entry can only be a person
    name: str = ""  # what else `ignored_ids` may call it


class Alarm(InputError):
    """Unlike a single bad message, this stops the robot at once."""


class TooManyPeople(Alarm):
    """More than the planner takes."""

    def __init__(self, count: int) -> None:
        super().__init__(f"{count} entries are more than the limit of {MAX_PEOPLE} people")


def limited(entries: Sequence[Any]) -> Iterator[Any]:
    """The entries of a message, unless there are too many to be worth reading."""
    if len(entries) > MAX_ENTRIES:
        raise TooManyPeople(len(entries))
    return iter(entries)


def plausible_radius(radius: float) -> float | None:
    """The radius, if it can be a person's."""
    return float(radius) if RADII[0] <= radius <= RADII[1] else None


def radius_of_box(sides: Iterable[float]) -> float | None:
    """Half the width of a box round a person, in any axes: its longest side is the height."""
    shortest, middle, longest = sorted(abs(float(side)) for side in sides)
    is_outline = shortest == 0 and longest < 1.0  # on the floor, with no height
    return plausible_radius((longest if is_outline else middle) / 2)


def group_of(name: object) -> str | None:
    """A group's name or number. An empty or negative one is no group."""
    text = str(name).strip()
    return text if text and not text.startswith("-") else None


def uuid_text(uuid: Any) -> str:
    """A unique_identifier_msgs/UUID in hexadecimal. One of zeros is no id."""
    data = bytes(map(int, uuid.uuid))
    return data.hex() if any(data) else ""
