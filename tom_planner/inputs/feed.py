"""The recent messages of one timed input, and whether it has gone stale."""

import math
from collections import deque
from typing import Generic, TypeVar

from tom_planner.errors import InputError

Value = TypeVar("Value")

KEPT_MESSAGES = 32


def off_the_clock(stamp: float, now: float, timeout: float) -> str:
    """Why a stamp that arrives now cannot be used, or nothing."""
    if abs(stamp - now) <= timeout:
        return ""
    side = "ahead of" if stamp > now else "behind"
    return f"its stamps are too far {side} the clock (check use_sim_time)"


class Feed(Generic[Value]):
    """Keeps stamped values in order, and refuses those whose stamp is far from the clock."""

    def __init__(self, timeout: float, in_order: bool = True) -> None:
        self._timeout = timeout
        self._in_order = in_order  # otherwise they may be of several publishers, and all are kept
        self.seen = False  # it has a publisher, usable or not
        self.restart()

    def restart(self) -> None:
        """Forget all that was timed by a clock that has since jumped back."""
        self.recent: deque[tuple[float, Value]] = deque()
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
        recent = self.recent
        if self._in_order and stamped and not self._last_was_stamped:
            recent.clear()  # a guessed stamp must not shut out real ones
        if len(recent) == KEPT_MESSAGES:
            recent.popleft()
        place = len(recent)
        while place and recent[place - 1][0] > stamp:
            place -= 1
        if self._in_order and place < len(recent):
            raise InputError("its stamps go backwards")
        if not place or recent[place - 1][0] != stamp:  # a frozen source is not alive
            self._heard_at = now
            if place == len(recent):
                self.lead, self._clock_stood_still = stamp - now, now == self._ticked_at
        recent.insert(place, (stamp, value))
        self._last_was_stamped = stamped
        self.complaint = ""

    def note_tick(self, now: float) -> None:
        """A simulator's clock moves in steps, and a step's messages may overtake its reading."""
        if self._clock_stood_still and self.recent:
            self.lead = self.recent[-1][0] - now
        self._ticked_at, self._clock_stood_still = now, False

    def is_fresh(self, now: float, patience: float) -> bool:
        """Whether a new message came within `patience` seconds."""
        return now - self._heard_at <= patience

    @property
    def failure(self) -> str:
        """What to say when it is not fresh."""
        state = "stale" if self.recent else "nothing usable" if self.seen else "nothing received"
        return f"{state}: {self.complaint}" if self.complaint else state
