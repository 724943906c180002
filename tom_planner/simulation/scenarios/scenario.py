"""One drive to simulate: the floor, the robot's task and the people."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from tom_planner.config import PlannerConfig
from tom_planner.errors import InputError
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.simulation.conditions import (
    FIELD_BASE,
    FIELD_NOISE,
    FIELD_TRACKER,
    BaseSpec,
    LaserSpec,
    TrackerSpec,
)
from tom_planner.simulation.scenarios.shapes import Point, Shape
from tom_planner.types import Array, RobotState

WALKING_SPEEDS = (0.9, 1.4)  # m/s
TRACKER_NOISE = 0.03  # m
WANDER = 0.1  # rad; constant velocity then misses by about 0.2 m after 2 s

_LEVELS = {f"level{level}": level for level in range(7)}
KINDS = ("blind", "yielding", "social_force", "orca", "standing", *_LEVELS)
MIXTURES = {
    "mixed": ("blind", "social_force"),
    "mixed_orca": ("blind", "orca"),
    "mixed_all": ("blind", "orca", "blind", "social_force"),
}
# Each with the level that describes it best. Someone who halts makes no room.
MANNERS = {"inattentive": 0, "early": 1, "late": 2, "dodging": 2, "halting": 0}
_STEERING_KINDS = ("orca", "social_force")
# People who wander: the kinds and the manners, which take turns.
POPULATIONS = {
    "everyday": (_STEERING_KINDS, tuple(MANNERS)),
    **{f"everyday_{kind}": ((kind,), tuple(MANNERS)) for kind in _STEERING_KINDS},
    **{manner: (_STEERING_KINDS, (manner,)) for manner in MANNERS},
}
PEOPLE_CHOICES = (*KINDS, *MIXTURES, *POPULATIONS, "none")


@dataclass(frozen=True)
class PersonSpec:
    """A simulated person. With one point in their route, they stand there."""

    id: str
    kind: str  # one of KINDS
    route: tuple[Point, ...]
    speed: float = 1.2
    delay: float = 0.0  # s before they set off
    repeat: bool = False  # walk there and back for ever
    manner: str = "early"  # one of MANNERS: when they heed the robot
    wander: float = 0.0  # rad: the standard deviation of their heading
    from_rest: bool = False
    stop_at: float = math.inf  # s at which they stop dead
    stop_for: float = math.inf  # s

    @property
    def start(self) -> Point:
        """Where they are at first."""
        return self.route[0]

    @property
    def level(self) -> int:
        """The level of the hierarchy that describes them best."""
        if self.kind in ("blind", "standing"):
            return 0
        return _LEVELS.get(self.kind, MANNERS[self.manner])

    @property
    def reacts(self) -> bool:
        """Whether the robot can change their walk."""
        return self.level > 0 or self.manner == "halting"


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Everything is drawn already, so one scenario and one seed always give the same run."""

    title: str
    start: RobotState
    goal: Point
    goal_yaw: float | None = None
    map: OccupancyMap | None = None
    shapes: tuple[Shape, ...] = ()  # what the map was drawn from, if it was
    config: PlannerConfig = field(default_factory=PlannerConfig)
    people: tuple[PersonSpec, ...] = ()
    tracks: dict[str, Array] = field(default_factory=dict)  # recorded rows of t, x, y, by id
    noise: float = TRACKER_NOISE
    occlusion: bool = False  # walls hide people and the robot from each other
    time_limit: float = 60.0
    seed: int = 0
    base: BaseSpec = field(default_factory=BaseSpec)
    tracker: TrackerSpec = field(default_factory=TrackerSpec)
    laser: LaserSpec | None = None
    obstacles: tuple[Shape, ...] = ()  # not on the map
    keepout: OccupancyMap | None = None
    speed_zones: OccupancyMap | None = None


def in_the_field(scenario: Scenario) -> Scenario:
    """With the standard field's base and tracker, of which the planner is told nothing."""
    return replace(scenario, base=FIELD_BASE, tracker=FIELD_TRACKER, noise=FIELD_NOISE)


def cast(people: Sequence[PersonSpec], choice: str, turn: int) -> tuple[PersonSpec, ...]:
    """The same walks by the chosen kind of people. Those of the kind `standing` stay so.

    In a mixture every other person is blind, and `turn` says which, so that exactly half are
    over two turns in a row even when there is only one person. In a population, twenty turns
    hold each kind with each manner, once from rest and once already walking.
    """
    if choice not in PEOPLE_CHOICES:
        raise InputError(f"people must be one of {', '.join(PEOPLE_CHOICES)}, not {choice!r}")
    if choice == "none":
        return ()
    return tuple(
        person if person.kind == "standing" else _in_role(person, choice, place)
        for place, person in enumerate(people, turn)
    )


def kinds_of(choice: str) -> tuple[str, ...]:
    """The kinds among one of `PEOPLE_CHOICES`."""
    return POPULATIONS[choice][0] if choice in POPULATIONS else MIXTURES.get(choice, (choice,))


def _in_role(person: PersonSpec, choice: str, place: int) -> PersonSpec:
    kinds = kinds_of(choice)
    person = replace(person, kind=kinds[place % len(kinds)], manner="early")
    if choice not in POPULATIONS:
        return person
    manners = POPULATIONS[choice][1]
    manner = manners[place % len(manners)]
    return replace(person, manner=manner, wander=WANDER, from_rest=place % 4 >= 2)
