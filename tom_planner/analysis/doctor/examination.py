"""Play what was heard into a planner of our own, and keep all that says how it went."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from statistics import median
from typing import Any

from tom_planner.analysis.doctor.base import BaseWatch
from tom_planner.analysis.doctor.timing import Timing
from tom_planner.analysis.doctor.view import TrackerView
from tom_planner.analysis.replay.events import (
    TICK,
    Event,
    deliver,
    on_node_clock,
    with_regular_ticks,
)
from tom_planner.analysis.topics import TopicChoice
from tom_planner.config import PlannerConfig
from tom_planner.control.footprint import footprint_of
from tom_planner.control.motion_models import Velocity
from tom_planner.errors import InputError
from tom_planner.inputs.geometry import stamp_of
from tom_planner.inputs.options import InputOptions
from tom_planner.inputs.people import read_people
from tom_planner.inputs.pipeline import InputPipeline
from tom_planner.types import RobotState

_SETTLING = 1.5, 0.5  # s at the start and the end, in which topics come and go one by one
_STILL = 1e-3  # m or rad between two poses
_CLOCK_SAMPLES = 200
_MOST_TROUBLES = 30
_LATE_STEP = 1.5  # control periods
_PAUSE = 2.0  # s between actions that is no slow step, but a node that was inactive


@dataclass
class Trouble:
    """One reason to stop, however its numbers vary."""

    text: str
    times: list[float] = field(default_factory=list)


class Examination:
    """All that is known of a bag, or of `Overheard` messages."""

    def __init__(
        self, source: Any, choice: TopicChoice, config: PlannerConfig, inputs: InputOptions
    ) -> None:
        self.source, self.choice, self.config, self.inputs = source, choice, config, inputs
        self.roles = {name: "tf_static" if name.endswith("static") else "tf" for name in choice.tf}
        self.roles |= {name: role for role, names in choice.topics.items() for name in names}
        self.timings: dict[str, Timing] = defaultdict(Timing)
        self.base, self.view = BaseWatch(), TrackerView(footprint_of(config).reach)
        self.sends_empty_lists: set[str] = set()  # topics
        self.late_steps = self.steps = 0  # of the planner node, by its actions
        self.start = self.end = 0.0
        # A missing topic is a finding of its own.
        listening = replace(inputs, require_people=False, people_topics=(), scan_topics=())
        self.pipeline = InputPipeline(config, listening)
        self._troubles: dict[str, Trouble] = {}
        self._offsets: list[float] = []
        self._planned_at: float | None = None
        events = on_node_clock(self._events())
        for event in with_regular_ticks(events, config.control_period, inputs.input_timeout + 1):
            self._take(event)

    @property
    def clock_offset(self) -> float:
        """By how much the odometry's stamps lie behind the listener's or the recorder's clock."""
        return median(self._offsets or [0.0])

    def troubles(self) -> list[tuple[str, float]]:
        """Why our planner, or the robot's own, stood still; and for how many seconds."""
        first = min(self.start + _SETTLING[0], (self.start + self.end) / 2)
        last = max(self.end - _SETTLING[1], first + 2 * self.config.control_period)
        return [
            (trouble.text, len(set(trouble.times)) * self.config.control_period)
            for trouble in self._troubles.values()
            if any(first <= time <= last for time in trouble.times)
            or trouble.text.startswith(("unreachable", "clock"))
        ]

    def _events(self) -> Iterator[Event]:
        for time, topic, message in self.source.messages(list(self.roles)):
            role = self.roles[topic]
            if role == "odom" and len(self._offsets) < _CLOCK_SAMPLES:
                self._offsets.append(time - (stamp_of(message.header) or time))
            yield Event(time, role, message, self.source.topics[topic].type, topic)

    def _take(self, event: Event) -> None:
        now, role, message = event[:3]
        if role == "odom":
            self.start, self.end = self.start or now, max(self.end, now)
        if role != TICK:
            self.timings[event.topic].add(now, message)
        if role == "action":
            self._on_action(now, message)
        elif role == "cmd_vel":
            twist = getattr(message, "twist", message)
            self.base.on_command(now, Velocity(twist.linear.x, twist.linear.y, twist.angular.z))
        elif role == TICK:
            self._tick(event)
        else:
            self._on_input(event)

    def _on_input(self, event: Event) -> None:
        before = self.pipeline.locator.latest
        deliver(self.pipeline, event)
        if event.role == "odom" and (latest := self.pipeline.locator.latest) and before:
            velocity = Velocity(latest.linear, latest.lateral, latest.angular)
            self.base.on_odometry(event.time, velocity, latest.pose.distance(before.pose) > _STILL)
        is_open = event.role == "people" and event.topic not in self.sends_empty_lists
        if is_open and _is_empty(event, self.inputs):
            self.sends_empty_lists.add(event.topic)

    def _tick(self, event: Event) -> None:
        pipeline, seen_at = self.pipeline, self.pipeline.seen_at
        decision = pipeline.tick(event.time)
        for name, text in pipeline.problems.items():
            self._note(event.time, f"{name}: {text}")
        if decision.status == "unreachable":
            self._note(event.time, f"unreachable: {decision.reason}")
        if pipeline.seen_at != seen_at:
            pose = pipeline.locator.base_pose(pipeline.seen_at)
            self.view.add(RobotState(*pose.translation[:2], pose.yaw), pipeline.people)

    def _on_action(self, now: float, action: Any) -> None:
        if action.status == "unreachable":
            self._note(now, f"unreachable: {action.reason}")
        elif action.status == "stopped":
            for reason in re.split(r"; (?=\w+: )", action.reason):
                self._note(now, reason)
        if "cmd_vel" not in self.choice.topics:
            self.base.on_command(now, Velocity(action.linear, 0.0, action.angular))
        planned_at = stamp_of(action.header) or now
        if self._planned_at and 0 < (gap := planned_at - self._planned_at) < _PAUSE:
            self.steps += 1
            self.late_steps += gap > _LATE_STEP * self.config.control_period
        self._planned_at = planned_at

    def _note(self, now: float, text: str) -> None:
        # The live node and our own word one fault alike, up to its numbers and its source.
        key = re.sub(r"\(.*|[-\d.,]+", "", text).strip()
        if key in self._troubles or len(self._troubles) < _MOST_TROUBLES:
            moment = round(now / self.config.control_period) * self.config.control_period
            self._troubles.setdefault(key, Trouble(text)).times.append(moment)


def _is_empty(event: Event, inputs: InputOptions) -> bool:
    if hasattr(event.message, "markers"):
        return all(marker.action for marker in event.message.markers)  # none is added
    try:
        return not read_people(event.message, event.type, inputs).people
    except (InputError, AttributeError, TypeError, ValueError):
        return False
