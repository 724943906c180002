"""What the global planner hands to the controller at each step."""

import math
from dataclasses import dataclass

from tom_planner._native.polyline import line_length
from tom_planner.frozen import quick_init
from tom_planner.types import Array

SPACING = 0.1  # m between the poses of a reference


@quick_init
@dataclass(frozen=True)
class Reference:
    """The next stretch of the route, in one gear, from the robot's own place on it onwards."""

    points: Array  # complex, one or more, `SPACING` apart; the last step may be shorter
    yaws: Array  # rad: how the body faces at each
    speed_limits: Array  # m/s at each, from zones and limits; the controller brakes for them
    reverse: bool = False  # it is driven backwards
    stops: bool = False  # the last point is a cusp or the goal, where the robot comes to rest
    beyond: float = 0.0  # m of route after the last point
    leeway: float = math.inf  # m that the robot may stray, where the user gave the path

    @property
    def length(self) -> float:
        return line_length(self.points)
