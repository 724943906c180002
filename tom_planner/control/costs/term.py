"""What a cost term is, and what it may look at."""

from dataclasses import dataclass
from typing import Protocol

from tom_planner.config import PlannerConfig
from tom_planner.control.course import Course
from tom_planner.control.footprint import Footprint
from tom_planner.control.rollout import Motions, Start, Tree
from tom_planner.control.weights import Weights
from tom_planner.frozen import quick_init
from tom_planner.maps.floor import Floor
from tom_planner.prediction.hypotheses import Hypotheses
from tom_planner.prediction.meetings import Meetings
from tom_planner.types import Array


@quick_init
@dataclass(frozen=True)
class Surroundings:
    """All that stands still."""

    floor: Floor
    keepout: Floor | None
    links: Array  # complex [link, 2]: pairs of people who are together
    wall_margin: float  # m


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
    last_trunk: tuple[float, float]  # its pace and heading offset
    last_sides: list[float]  # by track: see `same_side.py`
    motions: Motions
    fade: Array  # [step]: later costs count less, since there is time to mend them


class CostTerm(Protocol):
    def __call__(self, scene: Scene, /) -> Array | None:
        """Seconds for each motion, or None where the term does not apply."""


class SocialCostTerm(Protocol):
    def __call__(self, scene: Scene, who: Hypotheses, met: Meetings, /) -> Array | None:
        """Seconds for each hypothesis and motion, or None where the term does not apply."""
