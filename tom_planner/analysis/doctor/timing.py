"""One topic's rate, age and frames."""

from array import array
from statistics import median
from typing import Any

from tom_planner.inputs.geometry import stamp_of
from tom_planner.inputs.people import frame_of

_MOST_FRAMES = 8


class Timing:
    """Times are on the clock of the odometry's stamps."""

    def __init__(self) -> None:
        self.frames: list[str] = []
        self.count = 0
        self.longest_gap = self.last = self._span = 0.0
        self._ages = array("d")

    @property
    def rate(self) -> float:
        """In Hz, or 0 until there are two messages."""
        return (self.count - 1) / self._span if self._span else 0.0

    @property
    def age(self) -> float | None:
        """The usual time from a message's stamp to its arrival."""
        return median(self._ages) if self._ages else None

    def add(self, now: float, message: Any) -> None:
        """Take in a message that arrived at `now`."""
        if self.count:
            gap = max(now - self.last, 0.0)
            self._span, self.longest_gap = self._span + gap, max(self.longest_gap, gap)
        self.count, self.last = self.count + 1, now
        if hasattr(message, "header") and (stamp := stamp_of(message.header)):
            self._ages.append(now - stamp)
        frame = frame_of(message)
        if frame and frame not in self.frames and len(self.frames) < _MOST_FRAMES:
            self.frames.append(frame)
