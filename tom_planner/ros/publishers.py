"""Tell a topic's publishers apart, by what the middleware says of each message."""

import time
from collections.abc import Hashable, Mapping
from typing import Any

from tom_planner.inputs.sources import MAX_SOURCES

_SILENCE = 2.0  # s after which a publisher's count is no longer continued


class Publishers:
    """Kilted names the publisher. Jazzy only numbers each one's messages; Humble does neither."""

    def __init__(self) -> None:
        self._counts: dict[int, tuple[int, float]] = {}  # by our name: its last number, and when
        self._names = 0

    def identify(self, info: Mapping[str, Any]) -> Hashable:
        """A name for the publisher of the message with this info, or None."""
        if gid := info.get("publisher_gid"):
            return bytes(gid["data"])
        number, now = info.get("publication_sequence_number"), time.monotonic()
        if number is None:
            return None
        # The count that it continues best; of two that are level, the one whose turn it is.
        fits = [
            (now - heard_at > _SILENCE, number - last, heard_at, name)
            for name, (last, heard_at) in self._counts.items()
            if last < number
        ]
        self._names += not fits
        name = min(fits)[-1] if fits else self._names
        self._counts.pop(name, None)
        self._counts[name] = number, now
        if len(self._counts) > MAX_SOURCES:
            del self._counts[next(iter(self._counts))]
        return name
