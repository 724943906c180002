"""A given path as it is to be driven: its own poses, and those of the detours spliced into it."""

from dataclasses import dataclass

import numpy as np

from tom_planner._native.grids import Sites
from tom_planner.plane import as_xy
from tom_planner.routing.route import Route, unwrapped
from tom_planner.routing.surroundings import GRAZE, Gaps
from tom_planner.types import Array

ROOM = 0.05  # m round the body, with less than which the path is not driven as it is


@dataclass(frozen=True)
class PathPlan:
    """All arrays but `path` run over the poses of the route."""

    path: Array
    route: Route
    stations: Array  # the index on the path
    is_detour: Array
    is_too_sharp: Array
    offsets: Array  # m from the path, where that is bounded

    @property
    def station(self) -> int:
        return int(self.stations[self.route.index])

    def faults(self, part: slice, gaps_at: Gaps) -> Array:
        """The indices of those of some poses that cannot be driven."""
        points, yaws, index = self.route.swept(part)
        least = np.where(self.is_detour[index], -GRAZE, ROOM)
        return index[(gaps_at(points, yaws) < least) | self.is_too_sharp[index]]

    def stretch(self, first: int, last: int) -> Sites:
        """The path between two poses."""
        return Sites(as_xy(self.path[self.stations[first] : self.stations[last] + 1]))

    def with_detour(self, leave: int, detour: Route, rejoin: int, is_bounded: bool) -> "PathPlan":
        offsets, nearest = self.stretch(leave, rejoin).nearest(as_xy(detour.points), 1e6)
        stations = self.stations[leave] + np.maximum.accumulate(nearest)
        is_detour = np.ones(len(nearest), bool)
        return self._spliced(leave, rejoin, detour, stations, is_detour, offsets * is_bounded)

    def with_nudge(self, first: int, nudged: Route, is_mended: Array) -> "PathPlan":
        last = first + len(nudged.points) - 1
        stations = self.stations[first : last + 1]
        offsets = abs(nudged.points - self.path[stations])
        return self._spliced(first, last, nudged, stations, is_mended, offsets)

    def _spliced(
        self, first: int, last: int, new: Route, stations: Array, is_detour: Array, offsets: Array
    ) -> "PathPlan":
        """With some poses replaced, and without those already passed."""
        route, gears = self.route, new.gears.copy()
        kept, gears[0] = min(route.index, first), route.gears[first]

        def joined(own: Array, other: Array) -> Array:
            return np.concatenate([own[kept:first], other, own[last + 1 :]])

        yaws = unwrapped(joined(route.yaws, new.yaws))
        return PathPlan(
            self.path,
            Route(joined(route.points, new.points), yaws, joined(route.gears, gears)),
            joined(self.stations, stations),
            joined(self.is_detour, is_detour),
            joined(self.is_too_sharp, np.zeros(len(gears), bool)),
            joined(self.offsets, offsets),
        )
