"""Notice a filter that has taken out every detection."""

import re

from tom_planner.inputs.detection import Alarm
from tom_planner.inputs.people import Listing

_LIKE_A_PERSON = re.compile("person|people|pedestrian|human|body", re.IGNORECASE)
_MOST_SHOWN = 5


class FilterWatch:
    """A room may hold only chairs, so this warns. Only a class that reads as people stops."""

    def __init__(self) -> None:
        self._has_passed = False
        self._classes: set[str] = set()
        self._ids: set[str] = set()

    @property
    def warning(self) -> str:
        """Empty once anybody has passed the filters."""
        if self._has_passed:
            return ""
        if self._classes:
            return f"person_classes leaves out every detection so far: {_shown(self._classes)}"
        if len(self._ids) > 1:  # one is the robot
            return f"ignored_ids leaves out every detection so far: {_shown(self._ids)}"
        return ""

    def check(self, listing: Listing) -> None:
        """Take in what the filters made of a message. Raises `Alarm` if they must be wrong."""
        self._has_passed |= bool(listing.people)
        if self._has_passed:
            return
        for kept, new in (self._classes, listing.other_classes), (self._ids, listing.ignored_ids):
            if len(kept) < _MOST_SHOWN:
                kept |= new
        if doubtful := set(filter(_LIKE_A_PERSON.search, listing.other_classes)):
            raise Alarm(f"person_classes leaves out every detection, even {_shown(doubtful)}")


def _shown(names: set[str]) -> str:
    return ", ".join(repr(name[:40]) for name in sorted(names)[:_MOST_SHOWN])
