"""The recent messages of one timed input, and whether it has gone stale."""

import math
from collections import deque
from typing import Generic, TypeVar

from tom_planner.errors import InputError

Value = TypeVar("Value")

KEPT_MESSAGES = 10


def off_the_clock(stamp: float, now: float, timeout: float) -> str:
    """Why a stamp that arrives now cannot be used, or nothing."""
    if abs(stamp - now) <= timeout:
        return ""
    side = "ahead of" if stamp > now else "behind"
    return f"its stamps are too far {side} the clock (check use_sim_time)"


class Feed(Generic[Value]):
    """Keeps stamped values in order, and refuses those whose stamp is far from the clock."""

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self.seen = False  # it has a publisher, usable or not
        self.restart()

    def restart(self) -> None:
        """Forget all that was timed by a clock that has since jumped back."""
        self.recent: deque[tuple[float, Value]] = deque(maxlen=KEPT_MESSAGES)
        self.lead = 0.0  # of the newest stamp over the clock, when it came
        self.complaint = ""  # why the last message was refused
        self._heard_at = self._ticked_at = -math.inf
        self._clock_stood_still = False  # from the last tick until the newest message came
        self._last_was_stamped = True

    def add(self, value: Value, stamp: float | None, now: float) -> None:
        """Accept a message, taking a missing stamp to mean now. Raises `InputError` if not."""
        stamped = stamp is not None
        stamp = now if stamp is None else stamp
        if complaint := off_the_clock(stamp, now, self._timeout):
            raise InputError(complaint)
        if stamped and not self._last_was_stamped:
            self.recent.clear()  # a guessed stamp must not shut out real ones
        newest = self.recent[-1][0] if self.recent else -math.inf
        if stamp < newest:
            raise InputError("its stamps go backwards")
        if stamp == newest:
            self.recent.pop()  # a frozen source that repeats itself is not alive
        else:
            self._heard_at, self.lead = now, stamp - now
            self._clock_stood_still = now == self._ticked_at
        self.recent.append((stamp, value))
        self._last_was_stamped = stamped
        self.complaint = ""

    def note_tick(self, now: float) -> None:
        """A simulator's clock moves in steps, and a step's messages may overtake its reading."""
        if self._clock_stood_still and self.recent:
            self.lead = self.recent[-1][0] - now
        self._ticked_at, self._clock_stood_still = now, False

    def require_fresh(self, now: float, patience: float) -> None:
        """Raise `InputError` unless a new message came within `patience` seconds."""
        if now - self._heard_at > patience:
            state = (
                "stale" if self.recent else "nothing usable" if self.seen else "nothing received"
            )
            raise InputError(f"{state}: {self.complaint}" if self.complaint else state)
