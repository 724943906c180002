"""The two ways in which the referee gives the planner its goal."""

from typing import Any, Protocol

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionClient
from rclpy.node import Node

from tom_planner.errors import InputError
from tom_planner.ros.inlets import latched
from tom_planner.simulation.gazebo.verdict import Judge


class GoalSender(Protocol):
    @property
    def is_ready(self) -> bool:
        """Whether a goal that is sent now will be heard."""

    def send(self, goal: PoseStamped) -> None: ...


class GoalTopic:
    """`goal_pose`, as from RViz."""

    is_ready = True

    def __init__(self, node: Node) -> None:
        self._publisher = node.create_publisher(PoseStamped, "goal_pose", latched())

    def send(self, goal: PoseStamped) -> None:
        self._publisher.publish(goal)


class GoalAction:
    """`navigate_to_pose`, as from any of Nav2's clients. The judge is told how it ends."""

    def __init__(self, node: Node, judge: Judge) -> None:
        try:
            from nav2_msgs.action import NavigateToPose
        except ImportError:
            raise InputError("goal_via navigate_to_pose needs nav2_msgs: install it") from None
        self._judge, self._request = judge, NavigateToPose.Goal()
        self._client = ActionClient(node, NavigateToPose, "navigate_to_pose")
        judge.awaits_result = True

    @property
    def is_ready(self) -> bool:
        return bool(self._client.server_is_ready())

    def send(self, goal: PoseStamped) -> None:
        self._request.pose = goal
        self._client.send_goal_async(self._request).add_done_callback(self._on_answer)

    def _on_answer(self, future: Any) -> None:
        if future.result().accepted:
            future.result().get_result_async().add_done_callback(self._on_result)
        else:
            self._judge.fail("navigate_to_pose rejected the goal")

    def _on_result(self, future: Any) -> None:
        answer = future.result()
        has_succeeded = answer.status == GoalStatus.STATUS_SUCCEEDED
        self._judge.on_result(has_succeeded, getattr(answer.result, "error_msg", ""))
