"""Mend the next fault of a path: by a nudge, else by a detour within the deviation allowed."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from tom_planner.routing.goals import Target
from tom_planner.routing.nudging import nudged
from tom_planner.routing.path_plan import ROOM, PathPlan
from tom_planner.routing.route import Gear, Route
from tom_planner.routing.search import NoWay, Work, tried
from tom_planner.routing.surroundings import Gaps, Surroundings
from tom_planner.routing.terrain import NO_CLUTTER
from tom_planner.routing.way_finding import Query, cause_of_closure, find_route
from tom_planner.types import Array, RobotState

LEAST_LEEWAY = 0.05  # m that a detour leaves to the controller

_LEAD = 1.2  # m before and after an obstruction over which a detour runs, and a turning radius
_LEAD_FOR_WIDTH = 1.8  # m before it for each metre that the detour turns out to be wide
_PULL = 0.5, 3.0  # the cost of being a metre off the path: round an obstacle, and in a bend
_WIDEST_NUDGE = 0.5, 0.2  # m, and for a car
_LONGEST_NUDGE = 12.0  # m at a time
_LOOSE_END = 8  # poses at the end of such a part, which the next one mends
_REJOINING = 0.08, 0.12  # m and rad by which a detour may miss the path


class Avoided(NamedTuple):
    """Poses of the path that were left for an obstacle, up to a station."""

    points: Array
    yaws: Array
    until: int


class Mended(NamedTuple):
    plan: PathPlan
    avoided: Avoided | None = None
    closure: str = ""  # what closes the way, if the plan is as it was


@dataclass(frozen=True)
class Mending:
    """`query` leads from the robot to the end of the path."""

    plan: PathPlan
    query: Query
    surroundings: Surroundings
    gaps_at: Gaps
    deviation: float

    def by_nudge(self, fault: int) -> Work[Mended | None]:
        first, (avoided, last, least_gap) = self._leave(fault), self._run(fault, _LONGEST_NUDGE)
        plan = (yield from self._nudged(first, last, least_gap)) if avoided else None
        return Mended(plan, avoided) if plan else None

    def by_detour(self, fault: int | None, is_lost: bool) -> Work[Mended]:
        """A robot that is lost is first led back. Raises NoWay."""
        here = self.plan.route.index
        if fault is None or (is_lost and self._leave(fault) > here):
            fault = here
        avoided, rejoin, _ = self._run(fault, math.inf)
        yield 8000
        plan, within = yield from self._detoured(leave := self._leave(fault), fault, rejoin)
        if plan is not None:
            earlier = self._leave(fault, _LEAD_FOR_WIDTH * float(plan.offsets.max()))
            if avoided and earlier < leave - 5:
                plan = (yield from self._detoured(earlier, fault, rejoin))[0] or plan
            return Mended(plan, avoided)
        poses = self.plan.route.swept(slice(fault, rejoin + 1))[:2]
        cause = self.surroundings.obstruction(self.query.start, *poses)
        return Mended(self.plan, None, f"{cause} the way{within}")

    def _leave(self, fault: int, least_lead: float = 0.0) -> int:
        route, lead = self.plan.route, max(self._lead(fault), least_lead)
        return min(max(route.index_at(route.along[fault] - lead), route.index), fault)

    def _run(self, fault: int, longest: float) -> tuple[Avoided | None, int, float]:
        """The run of faults from this one, the pose at which to rejoin, and the least gap."""
        last_fault, rejoin = self._end_of_run(fault, longest)
        unfit = self.plan.route.swept(slice(fault, last_fault + 1))[:2]
        least = float(self.query.body.gaps(self.query.rules.clearance, *unfit).min())
        avoided = Avoided(*unfit, int(self.plan.stations[rejoin])) if least < ROOM else None
        return avoided, rejoin, least

    def _lead(self, fault: int) -> float:
        radius = self.query.body.turning_radius
        return 1.5 * radius if self.plan.is_too_sharp[fault] else _LEAD + radius

    def _end_of_run(self, fault: int, longest: float) -> tuple[int, int]:
        """The last fault of a run, and the first pose of the path itself that is well past it."""
        plan, route = self.plan, self.plan.route
        limit = route.along[fault] + longest
        while True:
            rejoin = route.index_at(route.along[fault] + self._lead(fault))
            on_path = ~plan.is_detour[rejoin:] & (route.gears[rejoin:] != Gear.SPIN)
            rejoin = rejoin + int(on_path.argmax()) if on_path.any() else len(route.points) - 1
            faults = plan.faults(slice(fault, rejoin + 1), self.gaps_at)
            if not len(faults) or faults[-1] == fault or route.along[fault] > limit:
                return fault, rejoin
            fault = int(faults[-1])

    def _nudged(self, first: int, last: int, least_gap: float) -> Work[PathPlan | None]:
        route, body, part = self.plan.route, self.query.body, slice(first, last + 1)
        widest = min(_WIDEST_NUDGE[not body.spins], self.deviation - LEAST_LEEWAY)
        if least_gap < ROOM - widest or self.plan.is_too_sharp[part].any():
            return None
        is_end = last == len(route.points) - 1
        end = self.query.target.point if is_end else complex(route.points[last])
        stretch = Route(route.points[part], route.yaws[part], route.gears[part])
        gaps_at = partial(body.gaps, self.query.rules.clearance)
        moved = yield from nudged(stretch, gaps_at, first > route.index, end, widest)
        if moved is None:
            return None
        points, yaws, index = moved.swept(slice(0, len(moved.points)))
        gaps, count = gaps_at(points, yaws), len(moved.points)
        is_mended = np.arange(count) < count - _LOOSE_END * (not is_end and gaps[-1] < ROOM)
        if (
            gaps[is_mended[index]].min(initial=1)
            < min(ROOM, gaps[0], gaps[-1] if is_end else 1) - 0.02
        ):
            return None
        plan = self.plan.with_nudge(first, moved, is_mended)
        return plan if plan.offsets.max() <= self.deviation else None

    def _detoured(self, leave: int, fault: int, rejoin: int) -> Work[tuple[PathPlan | None, str]]:
        """None, and how far it was tried, if only scan points or discs close the way."""
        route, query = self.plan.route, self.query
        if leave > route.index:
            point, linear = route.points[leave], float(route.gears[leave] == Gear.FORWARD)
            query = replace(
                query, start=RobotState(point.real, point.imag, route.yaws[leave], linear)
            )
        if rejoin < len(route.points) - 1:
            query = replace(
                query, target=Target(route.points[rejoin], route.yaws[rejoin], *_REJOINING)
            )
        stretch = self.plan.stretch(leave, rejoin)
        away = float(stretch.distance(query.place[None], 1e6)[0])
        is_bounded = away <= self.deviation
        leeway = max(self.deviation - LEAST_LEEWAY, away + LEAST_LEEWAY)
        pull = _PULL[int(self.plan.is_too_sharp[fault])]
        bounded = query.under(path=stretch, leeway=leeway, pull=pull)
        detour = yield from _tried(bounded)
        if detour is None:
            bare, within = (
                bounded.under(clutter=NO_CLUTTER),
                f" within {self.deviation:g} m of the path",
            )
            if query.rules.clutter and (yield from _tried(bare)):
                return None, within
            if query.rules.ground.keepout and (yield from _tried(bare.under(through_keepout=True))):
                raise NoWay(f"keep-out zones close the way{within}")
            # The map itself rules the path out, so any way past that place is better than none.
            is_bounded, detour = False, (yield from _tried(query))
        if detour is None:
            if query.rules.clutter and (yield from _tried(query.under(clutter=NO_CLUTTER))):
                return None, ""
            raise NoWay((yield from cause_of_closure(query, self.query.target)))
        if query.body.is_round and route.gears[rejoin] == Gear.REVERSE:
            detour = Route(
                detour.points, detour.yaws + math.pi, detour.gears + np.int8(Gear.REVERSE)
            )
        return self.plan.with_detour(leave, detour, rejoin, is_bounded), ""


def _tried(query: Query) -> Work[Route | None]:
    return tried(find_route(query))
