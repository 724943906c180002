"""A run's pictures, thinned so that any length of run fits one budget."""

import math
from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from tom_planner.analysis.packing import Frame, Step, pack

_BUDGET = 22_000_000  # bytes
_MOST_PEOPLE, _FEWEST_PEOPLE = 96, 12
_SMOOTH_SPACING = 0.4  # s; distant people are dropped before playback gets coarser than this
_BEFORE, _AFTER = 2.0, 0.5  # s round an incident in which every step is kept
_INCIDENTS_SHARE = 0.25  # of the budget, beyond which only graver ones keep their steps


@dataclass(slots=True)
class _Waiting:
    step: Step
    weight: int


class Frames:
    """Evenly spaced frames, every step round an incident, and always the latest step."""

    def __init__(self, level_count: int) -> None:
        self.spacing = 0.0  # s; 0 while every step is kept
        self.people_limit = _MOST_PEOPLE
        self._level_count = level_count
        self._frames: list[Frame] = []
        self._size = 0
        self._due = -math.inf  # when the next evenly spaced frame is
        # Steps wait unpacked until it is known whether an incident follows them.
        self._waiting: deque[_Waiting] = deque()
        self._pinned = (-math.inf, 0)  # until when, and with what weight
        self._least_weight = 1
        self._kept: list[Frame] | None = None

    @property
    def kept(self) -> list[Frame]:
        if self._kept is None:
            self._kept, due = self._frames[:-1] + [replace(f) for f in self._frames[-1:]], self._due
            for each in self._waiting:
                is_due = each.step.t >= due
                if is_due or each.weight >= self._least_weight or each is self._waiting[-1]:
                    self._kept.append(pack(each.step, self.people_limit, self._level_count))
                else:
                    self._kept[-1].seen |= each.step.seen
                due = self._after(each.step.t) if is_due else due
        return self._kept

    @property
    def has_pins(self) -> bool:
        """Whether some incident still has all its steps."""
        return any(frame.weight >= self._least_weight for frame in self._frames)

    def add(self, step: Step) -> None:
        """Take a step that is later than all before it."""
        until, weight = self._pinned
        self._waiting.append(_Waiting(step, weight if step.t <= until else 0))
        self._kept = None
        while self._waiting[0].step.t < step.t - _BEFORE:
            oldest = self._waiting.popleft()
            if self._takes(oldest.step.t, oldest.weight, oldest.step.seen):
                frame = pack(oldest.step, self.people_limit, self._level_count)
                frame.weight = oldest.weight
                self._append(frame)
        while self._size > _BUDGET:
            self._thin()

    def pin(self, t: float, weight: int) -> None:
        """Keep the steps round a time just past. When room runs out, the weightier stay."""
        if weight < self._least_weight:
            return
        until, present = self._pinned
        self._pinned = t + _AFTER, max(weight, present if t <= until else 0)
        for each in self._waiting:
            each.weight = max(each.weight, weight)
        self._kept = None

    def _after(self, t: float) -> float:
        return t + 0.99 * self.spacing

    def _takes(self, t: float, weight: int, seen: int) -> bool:
        """If not, the last frame stands for this step too."""
        if t >= self._due:
            self._due = self._after(t)
        elif weight < self._least_weight:
            self._frames[-1].seen |= seen
            return False
        return True

    def _append(self, frame: Frame) -> None:
        self._frames.append(frame)
        self._size += frame.size()

    def _thin(self) -> None:
        frames, self._frames, self._size, self._due = self._frames, [], 0, -math.inf
        step = self.spacing or float(np.median(np.diff([frame.t for frame in frames])))
        pinned = sum(frame.size() for frame in frames if frame.weight >= self._least_weight)
        if self.spacing and pinned > _INCIDENTS_SHARE * _BUDGET:
            self._least_weight += 1
        elif step >= 0.99 * _SMOOTH_SPACING and self.people_limit > _FEWEST_PEOPLE:
            self.people_limit //= 2
        else:
            self.spacing = step * 2
        for frame in frames:
            if self._takes(frame.t, frame.weight, frame.seen):
                frame.keep_people(self.people_limit)
                self._append(frame)
