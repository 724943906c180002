"""Notice two publishers that share one name, from their messages alone.

A bag does not say who published. But one source never keeps jumping back to where it just was.
"""

import math
from collections import deque
from collections.abc import Callable
from typing import Generic, TypeVar

Value = TypeVar("Value")

RETURNS = 5  # jumps in a row that lead back; noise gives a few by chance
MEMORY = 1.5  # s between returns, so that a second source at 1 Hz is noticed
MOST_RIVALS = 3


class Alternation(Generic[Value]):
    """`distance(old, new)` above `least_jump` is a jump, and may be a return to a rival."""

    def __init__(self, distance: Callable[[Value, Value], float], least_jump: float) -> None:
        self._distance, self._least_jump = distance, least_jump
        self.last: Value | None = None
        self._rivals: deque[tuple[float, Value]] = deque(maxlen=MOST_RIVALS)  # left by a jump
        self._returns, self._returned_at, self._until = 0, -math.inf, -math.inf

    def add(self, value: Value, now: float, share: float) -> None:
        """A return lands within `share` of the jump's length from where a rival was."""
        last, self.last = self.last, value
        if last is None or (jump := self._distance(last, value)) <= self._least_jump:
            return
        misses = [self._distance(rival, value) for _, rival in self._rivals]
        if misses and min(misses) <= share * jump:
            del self._rivals[misses.index(min(misses))]
            self._returns = self._returns + 1 if now - self._returned_at <= MEMORY else 1
            self._returned_at = now
            if self._returns >= RETURNS or now <= self._until:
                self._until = now + MEMORY
        else:
            self._returns = 0
        self._rivals.append((now, last))

    def rivals(self, now: float) -> list[Value]:
        """The other sources' last values, the newest first. With one source there are none."""
        if now > self._until:
            return []
        return [value for left_at, value in reversed(self._rivals) if now - left_at <= MEMORY]
