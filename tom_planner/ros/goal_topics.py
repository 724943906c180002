"""`goal_pose` and `plan`, less the messages that have been cancelled."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.node import Node

from tom_planner.inputs.pipeline import InputPipeline
from tom_planner.ros.cancelled_goals import CancelledGoals, file_for
from tom_planner.ros.inlets import Notices, message_type
from tom_planner.ros.topics import INPUTS

# Beside Nav2, `plan` shows each path that anyone asks for, and bt_navigator takes `goal_pose`.
_BY_ROLE = {"none": ("goal", "plan"), "navigator": ("goal",), "controller": ()}


class _GoalInlet(Notices):
    needs_sent_at = True
    cancelled: CancelledGoals

    @property
    def is_latched(self) -> bool:
        return "latched" in self._subscriptions

    def _take(self, data: bytes, quality: str) -> None:
        if self.cancelled.admits(self.sent_at, (self.topic, quality)):
            super()._take(data, quality)
        else:
            self._node.get_logger().info(f"passed over a goal on {self.topic} that was cancelled")


class GoalTopics:
    """`on_goal` is called whenever a message has replaced the pipeline's task."""

    def __init__(
        self, node: Node, pipeline: InputPipeline, nav2_role: str, now: Callable[[], float]
    ) -> None:
        self.on_goal: Callable[[], None] = lambda: None
        self._pipeline, self._now = pipeline, now
        self._cancelled = CancelledGoals(file_for(node.get_fully_qualified_name()))
        self._inlets: dict[str, _GoalInlet] = {}
        for role in _BY_ROLE[nav2_role]:
            name, kind = INPUTS[role].name, message_type(INPUTS[role].type)
            receive, refuse = partial(self._receive, role), partial(self._refuse, role)
            self._inlets[role] = _GoalInlet(node, name, kind, receive, depth=1, refuse=refuse)
            self._inlets[role].cancelled = self._cancelled

    @property
    def complaints(self) -> dict[str, str]:
        """By input: why a publisher that is there cannot be heard, or a cancellation not kept."""
        said = {role: inlet.complaint for role, inlet in self._inlets.items()}
        return {
            k: text for k, text in (said | {"cancel": self._cancelled.complaint}).items() if text
        }

    def follow_graph(self) -> None:
        """Fit the subscriptions to the publishers that there are now."""
        for inlet in self._inlets.values():
            inlet.follow_graph()

    def drain(self) -> None:
        """Hand the pipeline all that has arrived."""
        for inlet in self._inlets.values():
            inlet.drain()

    def forget(self) -> None:
        """Never again obey a message that has come so far."""
        self.follow_graph()
        self._cancelled.cancel(lasting=any(inlet.is_latched for inlet in self._inlets.values()))

    def close(self) -> None:
        """Unsubscribe."""
        for inlet in self._inlets.values():
            inlet.close()
        self._cancelled.close()

    def _receive(self, role: str, message: Any) -> None:
        (self._pipeline.on_goal if role == "goal" else self._pipeline.on_plan)(message, self._now())
        if role == "plan" and not message.poses:
            self.forget()
        self.on_goal()

    def _refuse(self, role: str, text: str) -> None:
        self._pipeline.refuse(role, text, self._now())
        self.on_goal()
