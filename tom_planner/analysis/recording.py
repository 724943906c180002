"""What a run leaves behind for its report, in memory that hardly grows with its length."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from tom_planner.analysis.arrivals import Arrivals
from tom_planner.analysis.frames import Frames
from tom_planner.analysis.incidents.incident import KINDS, Incident, Incidents, Place, ranked
from tom_planner.analysis.incidents.input_gaps import TIMED_INPUTS, InputGaps
from tom_planner.analysis.incidents.motion import STALL_RADIUS, Odometer, Stops, bystander
from tom_planner.analysis.incidents.proximity import Body, Detections, Proximity
from tom_planner.analysis.notes import Note, Notes
from tom_planner.analysis.packing import Step
from tom_planner.config import PlannerConfig
from tom_planner.control.footprint import footprint_of
from tom_planner.types import Decision, Encounter, Person, RobotState

if TYPE_CHECKING:
    from tom_planner.analysis.comparison import Comparison
    from tom_planner.maps.occupancy import OccupancyMap
    from tom_planner.reasoning import GammaBelief

_LONGEST_STEP = 1.0  # s; a longer wait between steps is a gap in the run
_MOST_GAPS = 500
_SAME_OVERRIDE = 0.55  # s between overridden steps
_SAME_GAP = 0.25  # m by which a tracked gap may be off
_AT_THE_GOAL = 0.5  # m; another planner's tolerance may be wider than ours
_PIN_WEIGHTS = {"contact": 4, "close_pass": 3, "hard_stop": 2, "override": 1}


class Meeting(NamedTuple):
    """An encounter on the recording's clock."""

    encounter: Encounter
    start: float
    end: float
    at: float | None  # when the two were closest, if they came within a few metres
    place: Place | None  # of the robot
    contact: bool


class Recording:
    """Call `add` at each planning step. Totals count every step; pictures are thinned.

    The attributes down to `comparison` may be set at any time. The times that it keeps are the
    caller's, except that they run on when the caller's clock goes back.
    """

    def __init__(self, title: str, map: OccupancyMap | None, config: PlannerConfig) -> None:
        self.title, self.map, self.config = title, map, config
        self.keepout: OccupancyMap | None = None
        self.speed_zones: OccupancyMap | None = None
        self.goal: Sequence[float] | None = None  # x, y
        self.facts: dict[str, str] = {}  # shown in the summary
        self.shadow = False  # something else drove the robot, and the planner only watched
        self.failure = ""  # why the run was given up
        # Of "goal", "people", "speeds" and "decisions": those that the source did not give.
        self.lacks: set[str] = set()
        self.comparison: Comparison | None = None

        self.frames = Frames(config.max_level + 1)
        self.meetings: list[Meeting] = []
        self.beliefs: list[tuple[float, GammaBelief]] = []  # the first, and each change
        self.gaps: list[tuple[float, float]] = []  # with no steps
        self.people: set[str] = set()
        self.start = self.end = 0.0
        self.steps = 0
        self.status_seconds: defaultdict[str, float] = defaultdict(float)
        self.has_commands = self.has_truth = False
        self.arrivals, self.odometer = Arrivals(), Odometer()
        self._found = Incidents(self._pin)
        self._proximity = Proximity(footprint_of(config), self._found)
        self._detections = Detections(config.control_period)
        self._stops, self.input_gaps = Stops(self._found), InputGaps(self._found)
        self._override: Incident | None = None
        self._notes = Notes()
        self._clock_shift = 0.0
        self._robot: RobotState | None = None
        self._decision: Decision | None = None

    @property
    def encounters(self) -> list[Encounter]:
        return [meeting.encounter for meeting in self.meetings]

    @property
    def closest_gap(self) -> float:
        return self._proximity.closest_gap

    @property
    def notes(self) -> list[Note]:
        """Those that were given, and one for each gap."""
        gaps = [
            Note(f"{gap.cause} for {gap.end - gap.start:.1f} s", gap.start, gap.end)
            for gap in self.input_gaps.merged()
        ]
        return sorted(self._notes.kept + gaps, key=lambda n: (n.start is None, n.start or 0.0))

    @property
    def notes_left_out(self) -> int:
        return self._notes.left_out

    def incidents(self) -> list[Incident]:
        """The gravest first."""
        found = [*self._found.of(*KINDS[:-1]), *self.input_gaps.merged()]
        # With no goal on record, a robot that does not move on may simply have finished.
        doubtful = self._stops.stall if "goal" in self.lacks else None
        return ranked(incident for incident in found if incident is not doubtful)

    def incident_counts(self) -> Counter[str]:
        """By kind, with any that were too many to list."""
        return Counter(incident.kind for incident in self.incidents()) + self._found.left_out

    def incident_entries(self) -> list[dict[str, Any]]:
        """As summary.json holds them."""
        return [incident.entry(self.start) for incident in self.incidents()]

    def add(
        self,
        t: float,
        robot: RobotState | None,
        decision: Decision,
        belief: GammaBelief,
        recorded: tuple[float, float] | None = None,
        *,
        truth: Sequence[Person] | None = None,
        problems: Mapping[str, str] | None = None,
        other: Decision | None = None,
    ) -> None:
        """Take one step, with the encounters that ended in it. `robot` is None while it is lost.

        `recorded` is the linear and angular command of whatever else drove the robot. `truth` is
        where a simulator's people are, `problems` what stopped the planner, by input, and `other`
        the decision of the planner in `comparison`.
        """
        shift = self._clock_shift  # encounters that a jump back has ended are on the old clock
        if math.isfinite(t) and self._advance(t):
            self._decision = decision
            self.has_commands |= recorded is not None
            self.has_truth |= truth is not None
            self.people.update(person.id for person in decision.people if person.is_person)
            goal = None if self.goal is None else (float(self.goal[0]), float(self.goal[1]))
            is_located = robot is not None and math.isfinite(robot.x + robot.y + robot.yaw)
            if robot and is_located:
                self._measure(robot, decision, goal, truth)
            self.input_gaps.add(self.end, problems or {})
            for name, problem in (problems or {}).items():
                if name not in TIMED_INPUTS:
                    self.note(t, f"{name}: {problem}")
            if self.comparison and other:
                self.comparison.add(self.end, decision, other)
            if self._robot:
                decisions = (decision, other) if other else (decision,)
                rest = recorded, goal, truth or (), self.config.person_radius
                self.frames.add(Step(self.end, self._robot, is_located, decisions, *rest))
        self._keep_encounters(decision.encounters, shift)
        keep_belief(self.beliefs, self.end, belief)

    def add_encounters(self, encounters: Iterable[Encounter], belief: GammaBelief) -> None:
        """Take those that `Planner.end_encounters` closed, and the belief after them."""
        self._keep_encounters(encounters, self._clock_shift)
        keep_belief(self.beliefs, self.end, belief)

    def hear(self, name: str, t: float) -> None:
        """A message of one of the timed inputs has come."""
        if t + self._clock_shift > self.end - _LONGEST_STEP or not self.steps:
            self.input_gaps.hear(name, t + self._clock_shift)

    def note(self, t: float | None, text: str) -> None:
        """Report a fault or dropped data at `t`, or with None, of the whole run."""
        self._notes.add(t + self._clock_shift if t is not None and math.isfinite(t) else None, text)

    def _advance(self, t: float) -> bool:
        """Move the clock, and count the time since the last step. False if it stands still."""
        if self._decision is None:
            self.start = self.end = t
        elif (elapsed := t + self._clock_shift - self.end) < -1e-6:
            self.end += self.config.control_period
            self._clock_shift = self.end - t
            self.note(t, f"The clock went back by {-elapsed:.1f} s; the report's clock runs on")
            self.input_gaps.restart()
            self._interrupt()
        elif elapsed <= 1e-6:
            return False
        else:
            before, self.end = self.end, t + self._clock_shift
            if elapsed <= _LONGEST_STEP:
                self.status_seconds[self._decision.status] += elapsed
            else:
                self.gaps += [(before, self.end)] * (len(self.gaps) < _MOST_GAPS)
                self._interrupt()
                if self.input_gaps.add_pause(before, self.end):
                    self.status_seconds["stopped"] += elapsed
        self.steps += 1
        return True

    def _interrupt(self) -> None:
        self.odometer.interrupt()
        self._stops.interrupt()

    def _measure(
        self,
        robot: RobotState,
        decision: Decision,
        goal: Place | None,
        truth: Sequence[Person] | None,
    ) -> None:
        t, config, place = self.end, self.config, (float(robot.x), float(robot.y))
        self._robot, self.input_gaps.place = robot, place
        self.odometer.add(t, robot)
        seen = self._detections.fresh(decision.people) if truth is None else truth
        bodies = (
            Body(p.id or "", complex(p.x, p.y), p.radius or config.person_radius) for p in seen
        )
        self._proximity.add(t, robot, self.odometer.speed, bodies)
        nearest = self._proximity.nearest
        self._stops.watch_braking((t, self.odometer.speed, place), config, nearest)
        if "goal" in self.lacks:
            has_task = self.odometer.distance > 2 * STALL_RADIUS
        else:
            self.arrivals.add(goal, robot, decision.status, self.shadow, config.goal_tolerance)
            is_there = self.shadow and self.arrivals.distance < _AT_THE_GOAL
            has_task = goal is not None and not (self.arrivals.is_reached or is_there)
        self._stops.watch_progress(t, robot, has_task, nearest)
        if not decision.guarded:
            return
        if self._override is None or t - self._override.end > _SAME_OVERRIDE:
            found = Incident("override", t, t, t, place, *bystander(nearest), self.odometer.speed)
            found.cause, self._override = decision.reason[:300], self._found.add(found)
        self._override.end = t + config.control_period

    def _pin(self, incident: Incident) -> None:
        self.frames.pin(incident.at, _PIN_WEIGHTS.get(incident.kind, 0))

    def _keep_encounters(self, encounters: Iterable[Encounter], shift: float) -> None:
        for encounter in encounters:
            start, end = encounter.start + shift, encounter.end + shift
            margin = self.config.control_period
            closest = self._proximity.closest(encounter.person, start - margin, end + margin)
            if closest and closest.gap > encounter.closest_gap + _SAME_GAP:
                closest = None  # they were nearer still just outside the encounter
            at, place = closest[1:] if closest else (None, self.input_gaps.place)
            if closest and not self.has_truth:  # measured along the steps, as the incidents are
                encounter = replace(encounter, closest_gap=closest.gap)
            contact = any(
                each.person == encounter.person and each.start <= end and each.end >= start
                for each in self._found.of("contact")
            )
            self.meetings.append(Meeting(encounter, start, end, at, place, contact))


def keep_belief(history: list[tuple[float, GammaBelief]], t: float, belief: GammaBelief) -> None:
    """Append it, if it has changed."""
    if not history or history[-1][1] != belief:
        history.append((t, belief))
