"""A goal or a route, in whichever frame it was given."""

from typing import Any, NamedTuple

import numpy as np

from tom_planner.errors import InputError
from tom_planner.inputs.geometry import Transform, frame_name, stamp_of, transform_of, vector_of
from tom_planner.types import Array

MAX_PLAN_POSES = 100_000


class Task(NamedTuple):
    """Where the robot is to go."""

    frame: str
    stamp: float | None
    points: Array  # [N, 3]; a single one is a goal with no route
    facing: Transform | None  # the pose to end in, if its heading matters

    @property
    def goal(self) -> tuple[float, float, float | None]:
        """The last point, and the heading there."""
        x, y, _ = self.points[-1].tolist()
        return x, y, self.facing.yaw if self.facing else None

    def moved(self, frame: str, pose: Transform) -> "Task":
        """The same in `frame`, where its present frame has this pose."""
        facing = pose @ self.facing if self.facing else None
        return Task(frame, None, pose.apply_all(self.points), facing)


def read_goal(message: Any) -> Task:
    """A geometry_msgs/PoseStamped."""
    point = np.array([vector_of(message.pose.position)])
    return _task(message.header.frame_id, stamp_of(message.header), point, message.pose)


def read_plan(message: Any, points: Array | None = None) -> Task | None:
    """A nav_msgs/Path, or None if it is empty. Given `points`, it need hold only its last pose."""
    poses = message.poses
    if (count := len(poses if points is None else points)) > MAX_PLAN_POSES:
        raise InputError(f"{count} poses are more than the limit of {MAX_PLAN_POSES}")
    if not count:
        return None
    if points is None:
        points = np.array([vector_of(stamped.pose.position) for stamped in poses])
    frame = message.header.frame_id or poses[0].header.frame_id
    return _task(frame, stamp_of(message.header), points, poses[-1].pose)


def _task(frame: str, stamp: float | None, points: Array, last: Any) -> Task:
    if not np.isfinite(points).all():
        raise InputError("a position is not finite")
    turn = last.orientation
    has_heading = any((turn.x, turn.y, turn.z, turn.w))
    facing = transform_of(last.position, turn) if has_heading else None
    return Task(frame_name(frame), stamp, points, facing)
