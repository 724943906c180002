"""Recorded tracks, played to the planner's own tracker as if they were seen live."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from tom_planner.config import PlannerConfig
from tom_planner.plane import as_complex
from tom_planner.tracking.perception import Perception
from tom_planner.tracking.track import Track
from tom_planner.types import Array, Person, RobotState

STEP = 0.1  # s

_LONGEST_GAP = 2.0  # s between rows that is bridged, as in a replay
_BASELINE = 0.2  # s either side, over which a velocity is measured


@dataclass(frozen=True, eq=False)
class Trail:
    """An unbroken part of a track, as complex points at the steps from `first` on."""

    name: str
    first: int
    points: Array

    @property
    def end(self) -> int:
        return self.first + len(self.points)

    def at(self, step: float) -> complex:
        index = min(max(step - self.first, 0), len(self.points) - 1)
        low = min(int(index), len(self.points) - 2)
        return complex(self.points[low] + (index - low) * (self.points[low + 1] - self.points[low]))

    def velocity(self, step: float) -> complex:
        before, after = (
            max(step - _BASELINE / STEP, self.first),
            min(step + _BASELINE / STEP, self.end - 1),
        )
        return (self.at(after) - self.at(before)) / (max(after - before, 1) * STEP)

    def state(self, step: int) -> RobotState:
        point, velocity = self.at(step), self.velocity(step)
        return RobotState(point.real, point.imag, float(np.angle(velocity)), abs(velocity))


def trails_of(tracks: Mapping[str, Array]) -> list[Trail]:
    """From rows of t, x, y. Step 0 is the first row of all."""
    start = min((rows[0, 0] for rows in tracks.values() if len(rows)), default=0.0)
    trails = []
    for name, rows in tracks.items():
        for part in np.split(rows, np.flatnonzero(np.diff(rows[:, 0]) > _LONGEST_GAP + 1e-6) + 1):
            steps = (part[:, 0] - start) / STEP
            if len(part) > 1 and (last := int(steps[-1] + 0.02)) > (first := int(steps[0] + 0.98)):
                points = PchipInterpolator(steps, part[:, 1:3])(np.arange(first, last + 1))
                trails.append(Trail(name, first, as_complex(points)))
    return sorted(trails, key=lambda trail: trail.first)


def watch(
    people: Sequence[Trail], hosts: Sequence[Trail], config: PlannerConfig
) -> Iterator[tuple[int, list[Trail], list[Track], Perception]]:
    """Each step at which some of `hosts` are there, those hosts, and the tracks of `people`."""
    perception = Perception(None, config)
    steps = sorted({step for host in hosts for step in range(host.first, host.end)})
    for step, here, present in zip(
        steps, _present(hosts, steps), _present(people, steps), strict=True
    ):
        points = [complex(trail.points[step - trail.first]) for trail in present]
        seen = [Person(t.name, p.real, p.imag) for t, p in zip(present, points, strict=True)]
        t = step * STEP
        yield step, here, perception.update(t, here[0].state(step), seen, t), perception


def _present(trails: Sequence[Trail], steps: Sequence[int]) -> Iterator[list[Trail]]:
    present: list[Trail] = []
    begun = 0
    for step in steps:
        while begun < len(trails) and trails[begun].first <= step:
            present, begun = [*present, trails[begun]], begun + 1
        present = [trail for trail in present if trail.end > step]
        yield present
