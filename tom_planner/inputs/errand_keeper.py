"""Hold a goal or plan until its frame is known, and keep it in the planning frame."""

from collections.abc import Callable
from typing import Any

from tom_planner.inputs.errand import Errand
from tom_planner.inputs.locator import Locator
from tom_planner.inputs.transforms import KEPT_SECONDS
from tom_planner.navigation.planner import Planner


class ErrandKeeper:
    """The latest errand, and whether the planner has it yet."""

    def __init__(self, locator: Locator) -> None:
        self.arrived = False
        self._locator = locator
        self._errand: Errand | None = None
        self._passed_on = False

    @property
    def goal(self) -> tuple[float, float, float | None] | None:
        """The x, y and heading that the planner was last sent to."""
        return self._errand.goal if self._errand and self._passed_on else None

    def replace(self, planner: Planner, read: Callable[[Any], Errand | None], message: Any) -> None:
        """Take the errand in a message. The old one ends even if `read` raises."""
        self._errand, self._passed_on = None, False
        try:
            self._errand = read(message)
        finally:
            if self._errand is None:
                planner.cancel_goal()

    def cancel(self, planner: Planner) -> None:
        """Drop the errand."""
        self._errand, self._passed_on = None, False
        planner.cancel_goal()

    def pass_on(self, planner: Planner, now: float) -> None:
        """Give the planner a new errand, or the old one again if the frame has changed."""
        errand, frame = self._errand, self._locator.frame
        if errand is None or (self._passed_on and errand.frame == frame):
            return
        if self._passed_on and self.arrived:
            self.cancel(planner)
            return
        self._passed_on = False
        stamp = errand.stamp if errand.stamp and abs(now - errand.stamp) < KEPT_SECONDS else now
        errand = errand.moved(frame, self._locator.place(errand.frame, stamp))
        x, y, yaw = errand.goal
        if len(errand.points) == 1:
            planner.set_goal(x, y, yaw)
        else:
            planner.set_route(errand.points[:, :2], yaw)
        self._errand, self._passed_on, self.arrived = errand, True, False
