"""The robot's own motion: its speed, the distance that it drove, hard stops and stalls."""

import math
from collections import deque
from typing import NamedTuple

from tom_planner.analysis.incidents.incident import Incident, Incidents, Place
from tom_planner.config import PlannerConfig
from tom_planner.types import RobotState

STALL_TIME = 5.0  # s
STALL_RADIUS = 0.1  # m

_HARD_BRAKING = 2.5  # m/s², or this many times the robot's own limit if that is less:
_OVER_THE_LIMIT = 1.2
_LEAST_LOSS = 0.3  # m/s, or this share of the top speed if that is less:
_LEAST_SHARE_LOST = 0.6
_SHARE_LEFT = 0.25  # of its speed, at most, after a stop
_STAYS_STOPPED = 0.15  # s; a single odd reading is no stop
_LOOK_BACK = 1.5  # s
_STALL_TURN = 0.5  # rad; turning on the spot is progress too
_JUMP = 0.15  # m more in a step than twice its speed explains
_TOP_SPEED = 6.0  # m/s that odometry with no speeds may be driving at
_BYSTANDER_GAP = 2.0  # m


class _Sample(NamedTuple):
    t: float
    speed: float
    place: Place


def hard_braking(config: PlannerConfig) -> float:
    """The deceleration above which a stop is hard."""
    return min(_HARD_BRAKING, _OVER_THE_LIMIT * (config.max_decel or config.max_accel))


def bystander(nearest: tuple[float, str] | None) -> tuple[str | None, float | None]:
    """The id and the gap of the nearest person, if they are near enough to be concerned."""
    return (nearest[1], nearest[0]) if nearest and nearest[0] < _BYSTANDER_GAP else (None, None)


class Odometer:
    """Speeds are the odometry's own, or for as long as it has given none, the poses'."""

    def __init__(self) -> None:
        self.distance = self.speed = 0.0
        self.has_speeds = False
        self._last: tuple[float, RobotState] | None = None
        self._pose_speeds = deque([0.0] * 3, maxlen=3)

    def add(self, t: float, robot: RobotState) -> None:
        before, stated = self.speed, math.hypot(robot.linear, robot.lateral)
        self.has_speeds |= 0 < stated < math.inf
        self.speed = stated if math.isfinite(stated) else before
        last, self._last = self._last, (t, robot)
        if last is None:
            return
        dt, moved = t - last[0], math.hypot(robot.x - last[1].x, robot.y - last[1].y)
        if self.has_speeds:
            # A correction of the localisation is no driving, nor is its jitter at rest.
            driven = (before + self.speed) / 2 * dt
            self.distance += moved if driven and moved < 2 * driven + _JUMP else driven
        elif moved < _TOP_SPEED * dt:
            self._pose_speeds.append(moved / dt)
            self.speed = sorted(self._pose_speeds)[1]
            self.distance += moved

    def interrupt(self) -> None:
        """Nothing is known of the time until the next step."""
        self._last = None


class Stops:
    """Finds hard stops and stalls."""

    def __init__(self, incidents: Incidents) -> None:
        self._incidents = incidents
        self._recent: deque[_Sample] = deque()
        self.stall: Incident | None = None  # the one under way
        self._rest: tuple[float, RobotState] | None = None  # since when it has been here

    def interrupt(self) -> None:
        """Nothing is known of the time until the next step."""
        self._recent.clear()
        self.stall = self._rest = None

    def watch_braking(
        self,
        sample: tuple[float, float, Place],
        config: PlannerConfig,
        who: tuple[float, str] | None,
    ) -> None:
        """`sample` is the time, the speed and the place; `who` is the nearest person."""
        recent, (t, speed, _) = self._recent, sample
        recent.append(_Sample(*sample))
        while recent[0].t < t - _LOOK_BACK:
            recent.popleft()
        least_loss = min(_LEAST_LOSS, _LEAST_SHARE_LOST * config.max_speed)
        fastest = max(each.speed for each in recent)
        if fastest - speed < least_loss or speed > _SHARE_LEFT * fastest:
            return
        earlier = [each for each in recent if each.t <= t - _STAYS_STOPPED]
        if not earlier:
            return
        stop = earlier.pop()
        left = max(each.speed for each in recent if each.t >= stop.t)
        began = [
            each
            for each in earlier
            if left <= min(_SHARE_LEFT * each.speed, each.speed - least_loss)
            and each.speed - left > hard_braking(config) * (stop.t - each.t)
        ]
        if began:
            first = max(began, key=lambda each: (round(each.speed, 2), each.t))
            found = "hard_stop", first.t, stop.t, stop.t, stop.place, *bystander(who), first.speed
            self._incidents.add(Incident(*found))
            recent.clear()

    def watch_progress(
        self, t: float, robot: RobotState, has_task: bool, who: tuple[float, str] | None
    ) -> None:
        """`has_task` is whether it has somewhere to go."""
        since, there = self._rest or (t, robot)
        moved = math.hypot(robot.x - there.x, robot.y - there.y) > STALL_RADIUS
        turned = abs(math.remainder(robot.yaw - there.yaw, math.tau)) > _STALL_TURN
        if self._rest is None or moved or turned or not has_task:
            self._rest, self.stall = (t, robot) if has_task else None, None
        elif self.stall:
            self.stall.end = t
        elif t - since >= STALL_TIME:
            stall = Incident("stall", since, t, t, (robot.x, robot.y), *bystander(who))
            self.stall = self._incidents.add(stall)
