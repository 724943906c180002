"""What a run leaves behind for its report, in memory that hardly grows with its length."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tom_planner.analysis.frames import Frames
from tom_planner.config import PlannerConfig
from tom_planner.types import Decision, Encounter, RobotState

if TYPE_CHECKING:
    from tom_planner.maps.occupancy import OccupancyMap
    from tom_planner.reasoning import GammaBelief

_LONGEST_STEP = 1.0  # s; a longer wait between steps is a gap in the run
_MOST_NOTES = 500


@dataclass
class Note:
    """A gap or a fault, with its repeats. One about the whole run has no times."""

    text: str
    start: float | None
    end: float | None
    count: int = 1


class Recording:
    """Call `add` at each planning step. Totals count every step; pictures are thinned.

    `map`, `goal`, `facts` and `shadow` may be set at any time. The times that it keeps are the
    caller's, except that they run on when the caller's clock goes back.
    """

    def __init__(self, title: str, map: OccupancyMap | None, config: PlannerConfig) -> None:
        self.title = title
        self.map = map
        self.config = config
        self.goal: Sequence[float] | None = None  # x, y
        self.facts: dict[str, str] = {}  # shown in the summary
        self.shadow = False  # something else drove the robot, and the planner only watched
        self.frames = Frames(config.max_level + 1)
        self.encounters: list[Encounter] = []
        self.encounter_spans: list[tuple[float, float]] = []
        self.beliefs: list[tuple[float, GammaBelief]] = []  # the first, and each change
        self.notes: list[Note] = []
        self.notes_left_out = 0
        self.gaps: list[tuple[float, float]] = []
        self.people: set[str] = set()
        self.start = self.end = 0.0
        self.steps = 0
        self.distance = 0.0
        self.closest_gap = math.inf
        self.status_seconds: defaultdict[str, float] = defaultdict(float)
        self.guarded_seconds = 0.0
        self.arrivals = 0
        self._clock_shift = 0.0
        self._latest_notes: dict[str, Note] = {}
        self._robot: RobotState | None = None
        self._decision: Decision | None = None

    def add(
        self,
        t: float,
        robot: RobotState | None,
        decision: Decision,
        belief: GammaBelief,
        recorded: tuple[float, float] | None = None,
    ) -> None:
        """Take one step, with the encounters that ended in it.

        `recorded` is the linear and angular velocity to show beside the command. Without it,
        the robot's own is shown.
        """
        # Before the clock moves: encounters that a jump back has ended are on the old clock.
        self._keep_encounters(decision.encounters)
        if math.isfinite(t) and self._advance(t):
            was_there = self._decision is not None and self._decision.status == "arrived"
            self.arrivals += decision.status == "arrived" and not was_there
            self._decision = decision
            if robot is not None and math.isfinite(robot.x + robot.y + robot.yaw):
                self._measure(robot, decision)
                recorded = recorded or (robot.linear, robot.angular)
            if self._robot is not None:
                goal = None if self.goal is None else (float(self.goal[0]), float(self.goal[1]))
                self.frames.add(self.end, self._robot, decision, recorded, goal)
        self._keep_belief(belief)

    def add_encounters(self, encounters: Iterable[Encounter], belief: GammaBelief) -> None:
        """Take those that `Planner.end_encounters` closed, and the belief after them."""
        self._keep_encounters(encounters)
        self._keep_belief(belief)

    def note(self, t: float | None, text: str) -> None:
        """Report a gap or dropped data at `t`, or with None, of the whole run."""
        at = t + self._clock_shift if t is not None and math.isfinite(t) else None
        last = self._latest_notes.get(text)
        is_full = len(self.notes) >= _MOST_NOTES
        if last and at is not None and last.end is not None:
            is_repeat = is_full or 0 <= at - last.end <= _LONGEST_STEP
        else:
            is_repeat = last is not None and last.end == at
        if last and is_repeat:
            last.end = at
            last.count += 1
        elif is_full and at is not None:
            self.notes_left_out += 1
        else:
            self._latest_notes[text] = Note(text, at, at)
            self.notes.append(self._latest_notes[text])

    def _advance(self, t: float) -> bool:
        """Move the clock, and count the time since the last step. False if it stands still."""
        if self._decision is None:
            self.start = self.end = t
        elif (elapsed := t + self._clock_shift - self.end) < -1e-6:
            self.end += self.config.control_period
            self._clock_shift = self.end - t
            self.note(t, f"The clock went back by {-elapsed:.1f} s; the report's clock runs on")
        elif elapsed <= 1e-6:
            return False
        elif elapsed > _LONGEST_STEP:
            if len(self.gaps) < _MOST_NOTES:
                self.gaps.append((self.end, self.end + elapsed))
            self.note(t - elapsed, f"Nothing was recorded for {elapsed:.1f} s")
            self.end = t + self._clock_shift
        else:
            self.status_seconds[self._decision.status] += elapsed
            self.guarded_seconds += elapsed * self._decision.guarded
            self.end = t + self._clock_shift
        self.steps += 1
        return True

    def _measure(self, robot: RobotState, decision: Decision) -> None:
        if self._robot is not None:
            moved = math.hypot(robot.x - self._robot.x, robot.y - self._robot.y)
            # A relocalisation is no driving.
            self.distance += moved if moved < 2 * self.config.max_speed * _LONGEST_STEP else 0.0
        self._robot = robot
        radii = self.config.robot_radius + self.config.person_radius
        for person in decision.people:
            self.people.add(person.id)
            gap = math.hypot(person.x - robot.x, person.y - robot.y) - radii
            self.closest_gap = min(self.closest_gap, gap)

    def _keep_encounters(self, encounters: Iterable[Encounter]) -> None:
        for encounter in encounters:
            self.encounters.append(encounter)
            shift = self._clock_shift
            self.encounter_spans.append((encounter.start + shift, encounter.end + shift))

    def _keep_belief(self, belief: GammaBelief) -> None:
        last = self.beliefs[-1][1] if self.beliefs else None
        if last is None or (last.shape, last.rate) != (belief.shape, belief.rate):
            self.beliefs.append((self.end, belief))
