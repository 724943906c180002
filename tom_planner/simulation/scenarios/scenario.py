"""One drive to simulate: the floor, the robot's task and the people."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from tom_planner.config import PlannerConfig
from tom_planner.errors import InputError
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.simulation.scenarios.shapes import Point, Shape
from tom_planner.types import Array, RobotState

WALKING_SPEEDS = (0.9, 1.4)  # m/s
TRACKER_NOISE = 0.03  # m

_LEVELS = {f"level{level}": level for level in range(7)}
KINDS = ("blind", "yielding", "social_force", "orca", "standing", *_LEVELS)
MIXTURES = {
    "mixed": ("blind", "social_force"),
    "mixed_orca": ("blind", "orca"),
    "mixed_all": ("blind", "orca", "blind", "social_force"),
}
PEOPLE_CHOICES = (*KINDS, *MIXTURES, "none")


@dataclass(frozen=True)
class PersonSpec:
    """A simulated person. With one point in their route, they stand there."""

    id: str
    kind: str  # one of KINDS
    route: tuple[Point, ...]
    speed: float = 1.2
    delay: float = 0.0  # s before they set off
    repeat: bool = False  # walk there and back for ever

    @property
    def start(self) -> Point:
        """Where they are at first."""
        return self.route[0]

    @property
    def level(self) -> int:
        """The level of the hierarchy that describes them best."""
        return _LEVELS.get(self.kind, int(self.kind not in ("blind", "standing")))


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


def cast(people: Sequence[PersonSpec], choice: str, turn: int) -> tuple[PersonSpec, ...]:
    """The same walks by the chosen kind of people. Those of the kind `standing` stay so.

    In a mixture every other person is blind, and `turn` says which, so that exactly half are
    over two turns in a row even when there is only one person.
    """
    if choice not in PEOPLE_CHOICES:
        raise InputError(f"people must be one of {', '.join(PEOPLE_CHOICES)}, not {choice!r}")
    if choice == "none":
        return ()
    kinds = MIXTURES.get(choice, (choice,))
    return tuple(
        person if person.kind == "standing" else replace(person, kind=kinds[place % len(kinds)])
        for place, person in enumerate(people, turn)
    )
