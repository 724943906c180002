"""Where a second planner, fed the same recording, decides otherwise."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from tom_planner.config import PlannerConfig
from tom_planner.reasoning import GammaBelief
from tom_planner.types import Decision

_LEAST_TIME = 0.25  # s; a briefer difference is counted, and not listed
_PAUSE = 0.55  # s of agreement that end a difference
_MOST_LISTED = 2000


@dataclass(slots=True)
class Difference:
    """A stretch of steps that differ, and the step that differs most."""

    start: float
    end: float
    at: float
    size: float  # in steps of speed or of turn rate
    choices: tuple[str, str]  # each one's action, or else its status
    commands: tuple[tuple[float, float], tuple[float, float]]
    person: str


class Comparison:
    """`changes` holds the two values of each parameter that differs."""

    def __init__(self, config: PlannerConfig, changes: Mapping[str, tuple[object, object]]) -> None:
        self.config, self.changes = config, dict(changes)
        # Both start from the recorded command, so can part by little more than one step's change.
        self.speed_step = config.max_accel * config.control_period / 2
        self.turn_step = config.max_turn_accel * config.control_period / 2
        self.beliefs: list[tuple[float, GammaBelief]] = []
        self.steps = self.differing_steps = 0
        self._found: list[Difference] = []

    @property
    def differences(self) -> list[Difference]:
        """The largest first."""
        listed = (each for each in self._found if each.end - each.start >= _LEAST_TIME)
        return sorted(listed, key=lambda each: -each.size * (each.end - each.start))

    def add(self, t: float, first: Decision, second: Decision) -> None:
        self.steps += 1
        speed = math.hypot(first.linear - second.linear, first.lateral - second.lateral)
        size = max(speed / self.speed_step, abs(first.angular - second.angular) / self.turn_step)
        choices = first.action or first.status, second.action or second.status
        if size < 1 and choices[0] == choices[1]:
            return
        self.differing_steps += 1
        commands = (first.linear, first.angular), (second.linear, second.angular)
        size += choices[0] != choices[1]
        new = Difference(t, t, t, size, choices, commands, first.subject or second.subject)
        last = self._found[-1] if self._found else None
        if last and t - last.end < _PAUSE:
            new.start, last.end = last.start, t
            self._found[-1] = new if size > last.size else last
            return
        if len(self._found) >= 2 * _MOST_LISTED:
            self._found = self.differences[:_MOST_LISTED]
        self._found.append(new)
