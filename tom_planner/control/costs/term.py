"""What a cost term is, and what it may look at."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from tom_planner.config import PlannerConfig
from tom_planner.control.course import Course
from tom_planner.control.footprint import Footprint
from tom_planner.control.rollout import Motions, Start, Tree
from tom_planner.control.sampler import Commitment
from tom_planner.control.weights import Weights
from tom_planner.frozen import quick_init
from tom_planner.maps.floor import Floor
from tom_planner.prediction.hypotheses import Hypotheses
from tom_planner.prediction.meetings import Meetings
from tom_planner.tracking.track import Track
from tom_planner.types import Array


@quick_init
@dataclass(frozen=True)
class Surroundings:
    """All that stands still, and whether the robot knows what comes from behind."""

    floor: Floor
    keepout: Floor | None
    links: Array  # complex [link, 2]: pairs of people who are together
    wall_margin: float  # m
    sees_behind: bool = True


@quick_init
@dataclass(frozen=True)
class Scene:
    config: PlannerConfig
    weights: Weights
    footprint: Footprint
    surroundings: Surroundings
    course: Course
    start: Start
    tree: Tree
    commitment: Commitment | None
    tracks: Sequence[Track]
    motions: Motions
    fade: Array  # [step]: later costs count less, since there is time to mend them


class CostTerm(Protocol):
    def __call__(self, scene: Scene, /) -> Array | None:
        """Seconds for each motion, or None where the term does not apply."""


class SocialCostTerm(Protocol):
    def __call__(self, scene: Scene, who: Hypotheses, met: Meetings, /) -> Array | None:
        """Seconds for each hypothesis and motion, or None where the term does not apply."""
