"""A real action client on the bench."""

import numpy as np
from action_msgs.msg import GoalStatus
from nav2_msgs.action import FollowPath, NavigateThroughPoses, NavigateToPose
from rclpy.action import ActionClient
from ros.processes import PATIENCE

from tom_planner.ros import messages

SUCCEEDED = GoalStatus.STATUS_SUCCEEDED
CANCELED = GoalStatus.STATUS_CANCELED
ABORTED = GoalStatus.STATUS_ABORTED

_TYPES = {
    "follow_path": FollowPath,
    "navigate_to_pose": NavigateToPose,
    "navigate_through_poses": NavigateThroughPoses,
}


def line(*corners, spacing=0.05):
    """The points of a path, as close together as Nav2's planners put them."""
    corners = np.array(corners, float)
    along = np.append(0, np.hypot(*np.diff(corners, axis=0).T).cumsum())
    steps = np.linspace(0, along[-1], int(along[-1] / spacing) + 2)
    return np.column_stack([np.interp(steps, along, axis) for axis in corners.T]).tolist()


class Client:
    def __init__(self, bench, name):
        self.bench, self.type, self.feedback = bench, _TYPES[name], []
        self.client = ActionClient(bench.node, self.type, name)
        bench.action_clients.append(self.client)

    def send(self, **fields):
        """Returns the goal's handle. One that is accepted has a `future` of its result."""
        self.bench.wait_for(self.client.server_is_ready)
        goal = self.type.Goal(**fields)
        handle = self._answer(lambda: self.client.send_goal_async(goal, self._note))
        if handle.accepted:
            handle.future = handle.get_result_async()
        return handle

    def follow(self, points, frame="map"):
        return self.send(path=messages.path(self.bench.header(frame), points))

    def go_to(self, x, y, yaw=None, frame="map"):
        """With a zero stamp, as RViz sends it."""
        return self.send(pose=messages.goal(messages.header(0, frame), x, y, yaw))

    def go_through(self, points, frame="map"):
        header = messages.header(0, frame)
        wrapper = self.type.Goal().poses
        if not hasattr(wrapper, "goals"):
            return self.send(poses=[messages.goal(header, x, y, 0.0) for x, y in points])
        poses = [messages.goal(messages.header(0, ""), x, y, 0.0) for x, y in points]
        return self.send(poses=type(wrapper)(header=header, goals=poses))

    def cancel(self, handle):
        return self._answer(handle.cancel_goal_async).goals_canceling

    def outcome(self, handle, steps=0):
        """Take up to so many steps until the goal ends, and return its status and result."""
        for _ in range(steps):
            if handle.future.done():
                break
            self.bench.step()
        futures = iter([handle.future])
        answer = self._answer(lambda: next(futures, None) or handle.get_result_async())
        return answer.status, answer.result

    def _note(self, message):
        self.feedback.append(message.feedback)

    def _answer(self, ask):
        for _ in range(6):  # DDS drops the answer to a client that it has not yet discovered
            future = ask()
            if self.bench.wait_for(future.done, seconds=PATIENCE / 12):
                return future.result()
        raise AssertionError(f"no answer at {self.bench.world.robot}:\n{self.bench.planner.output}")
