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
    return _task(message.header.frame_id, stamp_of(message.header), [message.pose])


def read_plan(message: Any) -> Task | None:
    """A nav_msgs/Path, or None if it is empty."""
    poses = message.poses
    if len(poses) > MAX_PLAN_POSES:
        raise InputError(f"{len(poses)} poses are more than the limit of {MAX_PLAN_POSES}")
    if not len(poses):
        return None
    frame = message.header.frame_id or poses[0].header.frame_id
    return _task(frame, stamp_of(message.header), [stamped.pose for stamped in poses])


def _task(frame: str, stamp: float | None, poses: list[Any]) -> Task:
    points = np.array([vector_of(pose.position) for pose in poses])
    if not np.isfinite(points).all():
        raise InputError("a position is not finite")
    turn = poses[-1].orientation
    has_heading = any((turn.x, turn.y, turn.z, turn.w))
    facing = transform_of(poses[-1].position, turn) if has_heading else None
    return Task(frame_name(frame), stamp, points, facing)
