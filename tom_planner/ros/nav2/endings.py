"""When a goal is over, and why."""

import math
from enum import Enum, auto
from typing import NamedTuple

from tom_planner.ros.options import Nav2Options
from tom_planner.types import Decision, RobotState

_IN_THE_WAY = 2.0  # m from the robot's outline to the middle of someone who may be holding it up
_MAKING_ROOM = 1.0  # m that the robot may move to and fro before someone, and still be held up
_NOWHERE = complex(math.inf)
_LONGEST_STEP = 1.0  # s that one step counts for, however far the clock jumps


class Cause(Enum):
    """Each action has its own error code for each."""

    ARRIVED = auto()
    CANCELLED = auto()  # by its client
    REPLACED = auto()
    WITHDRAWN = auto()  # by `~/cancel`, or with the node
    INVALID = auto()
    UNREACHABLE = auto()
    TRANSFORM = auto()
    INPUT = auto()
    PEOPLE = auto()
    NO_PROGRESS = auto()


class Ending(NamedTuple):
    """A cause, and the line that the client gets."""

    cause: Cause
    text: str = ""


class Patience:
    """Times faults and standstills. A path planned again to the same place does not restart it."""

    def __init__(self) -> None:
        self._destination = self._stuck_at = self._held_at = _NOWHERE
        self._last_step = math.inf
        self._stopped = self._stuck = self._held_up = 0.0  # s

    def ending(
        self,
        now: float,
        decision: Decision,
        problems: dict[str, str],
        robot: RobotState | None,
        goal: complex | None,
        reach: float,
        options: Nav2Options,
    ) -> Ending | None:
        """How the goal ends with this step, if it does. `reach` is that of the footprint."""
        elapsed, self._last_step = min(max(now - self._last_step, 0), _LONGEST_STEP), now
        if decision.status == "arrived":
            return Ending(Cause.ARRIVED)
        if decision.status == "unreachable":
            return Ending(Cause.UNREACHABLE, f"unreachable: {decision.reason}")
        if "goal" in problems:
            return Ending(Cause.INVALID, problems["goal"])
        if decision.status == "stopped" or robot is None or goal is None:
            self._stopped += elapsed
            cause = Cause.TRANSFORM if "tf" in problems else Cause.INPUT
            is_over = self._stopped > options.fault_timeout
            return Ending(cause, decision.reason) if is_over else None
        self._stopped = 0.0

        position, radius = complex(robot.x, robot.y), options.progress_radius
        if abs(goal - self._destination) > radius:
            self._destination, self._stuck_at, self._held_at = goal, _NOWHERE, _NOWHERE
        if abs(position - self._stuck_at) > radius:
            self._stuck_at, self._stuck = position, 0.0
        if abs(position - self._held_at) > max(radius, _MAKING_ROOM):
            self._held_at, self._held_up = position, 0.0
        if _waits_for_people(decision, position, reach):
            self._held_up += elapsed
        elif decision.status != "planning":
            self._stuck += elapsed
        if self._held_up > options.people_patience:
            text = f"people have held the robot up for {options.people_patience:g} s"
            return Ending(Cause.PEOPLE, f"{text} (people_patience)")
        if self._stuck > options.progress_timeout:
            text = f"the robot has not moved {radius:g} m in {options.progress_timeout:g} s"
            return Ending(Cause.NO_PROGRESS, ": ".join(filter(None, (text, decision.reason))))
        return None


def _waits_for_people(decision: Decision, position: complex, reach: float) -> bool:
    if decision.status == "waiting" or decision.subject:
        return True
    return any(abs(complex(p.x, p.y) - position) < reach + _IN_THE_WAY for p in decision.people)
