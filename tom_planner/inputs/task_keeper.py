"""Hold a goal or plan until its frame is known, and keep it in the planning frame."""

from collections.abc import Callable
from typing import Any

from tom_planner.inputs.locator import Locator
from tom_planner.inputs.task import Task
from tom_planner.inputs.transforms import KEPT_SECONDS
from tom_planner.planner import Planner


class TaskKeeper:
    """The latest task, and whether the planner has it yet."""

    def __init__(self, locator: Locator) -> None:
        self.arrived = False
        self._locator = locator
        self._task: Task | None = None
        self._passed_on = False

    @property
    def goal(self) -> tuple[float, float, float | None] | None:
        """The x, y and heading that the planner was last sent to."""
        return self._task.goal if self._task and self._passed_on else None

    def replace(self, planner: Planner, read: Callable[[Any], Task | None], message: Any) -> None:
        """Take the task in a message. The old one ends even if `read` raises."""
        self._task, self._passed_on = None, False
        try:
            self._task = read(message)
        finally:
            if self._task is None:
                planner.cancel_goal()

    def cancel(self, planner: Planner) -> None:
        """Drop the task."""
        self._task, self._passed_on = None, False
        planner.cancel_goal()

    def pass_on(self, planner: Planner, now: float) -> None:
        """Give the planner a new task, or the old one again if the frame has changed."""
        task, frame = self._task, self._locator.frame
        if task is None or (self._passed_on and task.frame == frame):
            return
        if self._passed_on and self.arrived:
            self.cancel(planner)
            return
        self._passed_on = False
        stamp = task.stamp if task.stamp and abs(now - task.stamp) < KEPT_SECONDS else now
        task = task.moved(frame, self._locator.place(task.frame, stamp))
        x, y, yaw = task.goal
        if len(task.points) == 1:
            planner.set_goal(x, y, yaw)
        else:
            planner.set_route(task.points[:, :2], yaw)
        self._task, self._passed_on, self.arrived = task, True, False
