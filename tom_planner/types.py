"""What goes into a planning step and what comes out. SI units, in the map's frame."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from tom_planner.frozen import quick_init

Array = NDArray[Any]

Status = Literal[
    "idle", "planning", "driving", "waiting", "blocked", "arrived", "unreachable", "stopped"
]


@quick_init
@dataclass(frozen=True)
class RobotState:
    """The robot's pose, and its speeds along and about its own axes."""

    x: float
    y: float
    yaw: float
    linear: float = 0.0
    angular: float = 0.0
    lateral: float = 0.0  # to its left


@quick_init
@dataclass(frozen=True)
class Person:
    """One detection. The id, the velocity, the size and the group are optional."""

    id: str | None
    x: float
    y: float
    vx: float | None = None
    vy: float | None = None
    radius: float | None = None
    group: str | None = None  # shared by those who are together


@quick_init
@dataclass(frozen=True)
class PersonEstimate:
    """What the planner thinks of one tracked person."""

    id: str
    x: float
    y: float
    vx: float
    vy: float
    levels: tuple[float, ...]
    # [level, time, xy], while a game is being played with them.
    paths: Array | None = field(default=None, compare=False, repr=False)
    radius: float | None = None
    unseen: float = 0.0  # s since they were last detected
    is_person: bool = True  # false for what only the laser sees move


@quick_init
@dataclass(frozen=True)
class Encounter:
    """One finished meeting with one person: one round of the Gamma update."""

    person: str
    start: float
    end: float
    likelihood: tuple[float, ...]  # of each level, the largest being 1; all 1 is no evidence
    levels: tuple[float, ...]  # the posterior
    closest_gap: float  # between the two bodies; below 0 is contact
    outcome: str  # "person gave way", "robot gave way", "both gave way" or "passed freely"
    observable: bool = True  # false if no level would have moved, as when the robot gave way first


@quick_init
@dataclass(frozen=True)
class Decision:
    """The velocity to command, and why."""

    linear: float
    angular: float
    status: Status
    reason: str = ""
    action: str = ""  # the key of the largest Q value
    q_values: dict[str, float] = field(default_factory=dict)  # QMDP value of each action, in s
    guarded: bool = False  # the safety filter replaced that action's command
    people: tuple[PersonEstimate, ...] = ()
    encounters: tuple[Encounter, ...] = ()  # those that ended in this step
    # [time, xy]: the motion that the command begins.
    path: Array = field(default_factory=lambda: np.empty((0, 2)), compare=False, repr=False)
    lateral: float = 0.0  # to its left; only an omnidirectional base has any
    costs: dict[str, float] = field(default_factory=dict)  # s, by cost term, of the chosen motion
    subject: str = ""  # the id of the person who weighs most in those costs, if anyone does
    latency: float = 0.0  # s: the base's delay and lag together, as estimated or set
    unfiltered: tuple[float, float] | None = None  # the linear and angular that were overruled

    @property
    def levels(self) -> dict[str, tuple[float, ...]]:
        """The probability of each level, by person id."""
        return {person.id: person.levels for person in self.people}
