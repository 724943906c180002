"""Hold a goal or plan until its frame is known, and keep it in the planning frame."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from tom_planner.inputs.locator import Locator
from tom_planner.inputs.pose_history import KEPT_SECONDS
from tom_planner.inputs.task import Task
from tom_planner.planner import Planner


class TaskKeeper:
    """The latest tasks, of which the planner gets one at a time, and whether it has that yet."""

    def __init__(self, locator: Locator) -> None:
        self.arrived = False
        self.tasks: list[Task] = []  # the present one, and those that are to follow
        self._locator = locator
        self._passed_on = False

    @property
    def goal(self) -> tuple[float, float, float | None] | None:
        """The x, y and heading that the planner was last sent to."""
        return self.tasks[0].goal if self.tasks and self._passed_on else None

    @property
    def distance_beyond(self) -> float:
        """From the present goal through those that follow, as the crow flies."""
        ends = (task.points[-1, :2] for task in self.tasks)
        return sum(float(np.hypot(*(b - a))) for a, b in pairwise(ends))

    def replace(self, planner: Planner, read: Callable[[Any], Task | None], message: Any) -> None:
        """Take the task in a message. The old one ends even if `read` raises."""
        task = None
        try:
            task = read(message)
        finally:
            self.assign(planner, [task] if task else [])

    def assign(self, planner: Planner, tasks: Sequence[Task]) -> None:
        """Take tasks to do in order. Only the last one's heading counts."""
        self.tasks = [*(task._replace(facing=None) for task in tasks[:-1]), *tasks[-1:]]
        self._passed_on = False
        if not tasks:
            planner.cancel_goal()

    def cancel(self, planner: Planner) -> None:
        """Drop every task."""
        self.assign(planner, [])

    def pass_on(self, planner: Planner, now: float) -> None:
        """Give the planner a new task, or the old one again if the frame has changed."""
        frame = self._locator.frame
        if not self.tasks or (self._passed_on and self.tasks[0].frame == frame):
            return
        if self._passed_on and self.arrived:
            self.cancel(planner)
            return
        self._passed_on = False
        # All at once, since a frame such as the robot's own will have moved later on.
        tasks = [self._placed(task, frame, now) for task in self.tasks]
        x, y, yaw = tasks[0].goal
        if len(tasks[0].points) == 1:
            planner.set_goal(x, y, yaw)
        else:
            planner.set_route(tasks[0].points[:, :2], yaw)
        self.tasks, self._passed_on, self.arrived = tasks, True, False

    def _placed(self, task: Task, frame: str, now: float) -> Task:
        stamp = task.stamp if task.stamp and abs(now - task.stamp) < KEPT_SECONDS else now
        return task.moved(frame, self._locator.place(task.frame, stamp))
