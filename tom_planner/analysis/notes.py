"""Faults and dropped data, in words, with repeats joined."""

from dataclasses import dataclass

_MOST_NOTES = 500
_SAME_FAULT = 1.0  # s between repeats


@dataclass
class Note:
    """A gap or a fault, with its repeats. One about the whole run has no times."""

    text: str
    start: float | None
    end: float | None
    count: int = 1


class Notes:
    def __init__(self) -> None:
        self.kept: list[Note] = []
        self.left_out = 0
        self._latest: dict[str, Note] = {}

    def add(self, at: float | None, text: str) -> None:
        last = self._latest.get(text)
        is_full = len(self.kept) >= _MOST_NOTES
        if last and at is not None and last.end is not None:
            is_repeat = is_full or 0 <= at - last.end <= _SAME_FAULT
        else:
            is_repeat = last is not None and last.end == at
        if last and is_repeat:
            last.end = at
            last.count += 1
        elif is_full and at is not None:
            self.left_out += 1
        else:
            self._latest[text] = Note(text, at, at)
            self.kept.append(self._latest[text])
