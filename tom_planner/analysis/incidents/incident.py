"""One incident, and the list that keeps the worst of them."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

KINDS = ("contact", "close_pass", "hard_stop", "stall", "override", "input_gap")  # gravest first
MOST_OF_A_KIND = 2000

Place = tuple[float, float]


@dataclass(slots=True, eq=False)
class Incident:
    """It is listed as soon as it begins, and brought up to date for as long as it lasts."""

    kind: str
    start: float
    end: float
    at: float  # its worst instant
    place: Place | None  # of the robot
    person: str | None = None
    gap: float | None = None  # m to that person
    speed: float | None = None  # m/s of the robot; of a hard stop, before it braked
    cause: str = ""

    @property
    def rank(self) -> tuple[int, float, float]:
        """The smaller, the graver."""
        severity = self.end - self.start
        if self.kind in ("contact", "close_pass"):
            severity = -(self.gap or 0.0)
        elif self.kind == "hard_stop":
            severity = self.speed or 0.0
        return KINDS.index(self.kind), -round(severity, 3), self.start

    def entry(self, zero: float) -> dict[str, Any]:
        """As summary.json holds it, with times from `zero`. What it lacks is left out."""
        times = {"start": self.start, "end": self.end, "at": self.at}
        x, y = self.place or (None, None)
        numbers = {name: max(t - zero, 0.0) for name, t in times.items()}
        measures = {"x": x, "y": y, "gap": self.gap, "speed": self.speed}
        numbers |= {name: value for name, value in measures.items() if value is not None}
        words = {"kind": self.kind, "person": self.person, "cause": self.cause}
        return {name: word for name, word in words.items() if word} | {
            name: round(float(value), 3) for name, value in numbers.items()
        }


class Incidents:
    """`on_peak` is told of an incident whenever it has a new worst instant."""

    def __init__(self, on_peak: Callable[[Incident], None]) -> None:
        self.on_peak = on_peak
        self.left_out: Counter[str] = Counter()
        self._kept: dict[str, list[Incident]] = {kind: [] for kind in KINDS}

    def add(self, incident: Incident) -> Incident:
        kept = self._kept[incident.kind]
        if len(kept) >= MOST_OF_A_KIND:
            # The latest are spared, since they may still be getting worse.
            mildest = max(kept[: MOST_OF_A_KIND // 2], key=lambda each: each.rank)
            kept.remove(mildest)
            self.left_out[incident.kind] += 1
        kept.append(incident)
        self.on_peak(incident)
        return incident

    def withdraw(self, incident: Incident) -> None:
        """It has turned into something graver."""
        if incident in self._kept[incident.kind]:
            self._kept[incident.kind].remove(incident)

    def of(self, *kinds: str) -> list[Incident]:
        return [incident for kind in kinds for incident in self._kept[kind]]


def ranked(incidents: Iterable[Incident]) -> list[Incident]:
    return sorted(incidents, key=lambda incident: incident.rank)
