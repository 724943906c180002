"""Whether the robot got where it was sent."""

import math

from tom_planner.analysis.incidents.incident import Place
from tom_planner.types import RobotState

_UNDER_WAY = ("planning", "driving", "waiting", "blocked")


class Arrivals:
    """A planner that drives says when it has arrived. One that only watches may never be
    satisfied, so there the robot's coming within the tolerance counts too.
    """

    def __init__(self) -> None:
        self.count = 0
        self.goal: Place | None = None  # the last one given
        self.is_reached = False
        self.distance = math.inf  # from it, at the last step
        self._reached: Place | None = None
        self._has_left = False  # a closed route begins at its goal

    def add(
        self, goal: Place | None, robot: RobotState, status: str, shadow: bool, tolerance: float
    ) -> None:
        is_new = bool(goal and self._reached and math.dist(goal, self._reached) > tolerance)
        if self.is_reached and (is_new or (not shadow and status in _UNDER_WAY)):
            self.is_reached = self._has_left = False
        self.goal = goal or self.goal
        if self.goal:
            self.distance = math.dist(self.goal, (robot.x, robot.y))
            self._has_left |= self.distance > 2 * tolerance
        has_come = shadow and bool(goal) and self._has_left and self.distance <= tolerance
        if not self.is_reached and (status == "arrived" or has_come):
            self.count += 1
            self.is_reached, self._reached = True, self.goal
