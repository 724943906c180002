"""Times without an input, from its last message before to its first one after.

The planner notices a hole only after a time-out, so the steps at which it complains are too few.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from tom_planner.analysis.incidents.incident import Incident, Incidents, Place

TIMED_INPUTS = ("odom", "people", "scan", "tf")
NO_STEPS = "Nothing was recorded"

_LEAST_HOLE = 1.0  # s; a shorter silence counts only if it stops the planner
_INTERVALS = 5  # of the input's usual one; so does a silence of fewer
_SILENT = 0.2  # s without a message, by which a complaint is put down to silence
_SAME_MOMENT = 0.3  # s
_SMOOTHING = 0.2


@dataclass(slots=True)
class _Input:
    heard: float = -math.inf
    interval: float = math.inf  # the usual one
    gap: Incident | None = None  # the latest
    is_silent: bool = False  # that gap lasts until the next message


class InputGaps:
    """Call `hear` for each message, and `add` at each step."""

    def __init__(self, incidents: Incidents) -> None:
        self.place: Place | None = None  # where the robot was last known to be
        self.timeouts: dict[str, float] = {}  # by input
        self._incidents = incidents
        self._inputs = {name: _Input() for name in TIMED_INPUTS}
        self._troubled: list[_Input] = []  # at the last step
        self._first_step = math.inf

    def hear(self, name: str, t: float) -> None:
        for each in self._troubled:
            if each.is_silent and each.gap:
                each.gap.end = max(each.gap.end, t)
        source = self._inputs[name]
        silence = t - source.heard
        is_hole = silence > _LEAST_HOLE and silence > _INTERVALS * source.interval
        # Each link of tf has its own rate, so only the planner can tell that one is missing.
        if is_hole and name != "tf" and not source.is_silent and t > self._first_step:
            self._extend(source, source.heard, t, f"{name}: silent")
        elif 0 < silence < math.inf and not source.is_silent:
            usual = source.interval if source.interval < math.inf else silence
            source.interval = usual + _SMOOTHING * (silence - usual)
        source.heard, source.is_silent = t, False

    def add(self, t: float, problems: Mapping[str, str]) -> None:
        """`problems` are what stopped the planner at this step, by input."""
        self._first_step, self._troubled = min(self._first_step, t), []
        for name, source in self._inputs.items():
            source.is_silent = name in problems and t - source.heard > _SILENT
            if name in problems:
                self._troubled.append(source)
                # One link of tf, or one of two trackers, falls silent while the others are heard.
                unnoticed = self.timeouts.get(name, 0.0) * ("stale" in problems[name])
                start = source.heard if source.is_silent else t - unnoticed
                self._extend(source, start, t, f"{name}: {problems[name]}")

    def add_pause(self, start: float, end: float) -> bool:
        """There was no step for a while. Returns whether a missing input accounts for it."""
        for source in self._inputs.values():
            gap = source.gap
            if gap and gap.start <= start + _SAME_MOMENT and gap.end >= end - _SAME_MOMENT:
                return True
        self._incidents.add(Incident("input_gap", start, end, start, self.place, cause=NO_STEPS))
        return False

    def restart(self) -> None:
        """The clock has gone back."""
        self._inputs, self._troubled = {name: _Input() for name in TIMED_INPUTS}, []

    def merged(self) -> Iterator[Incident]:
        """The gaps, with those of several inputs at the same time as one."""
        last = None
        for gap in sorted(self._incidents.of("input_gap"), key=lambda gap: gap.start):
            if last and max(gap.start - last.start, abs(gap.end - last.end)) < _SAME_MOMENT:
                last.start, last.end = max(last.start, gap.start), min(last.end, gap.end)
                last.at, last.cause = last.start, "; ".join(sorted([last.cause, gap.cause]))
                continue
            if last:
                yield last
            last = replace(gap)
        if last:
            yield last

    def _extend(self, source: _Input, start: float, end: float, cause: str) -> None:
        start = max(start, self._first_step)
        if source.gap and start <= source.gap.end + _SAME_MOMENT:
            source.gap.end = max(source.gap.end, end)
        else:
            gap = Incident("input_gap", start, end, start, self.place, cause=cause[:300])
            source.gap = self._incidents.add(gap)
