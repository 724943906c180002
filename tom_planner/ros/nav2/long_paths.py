"""Take a FollowPath goal in a time that does not grow with its path.

rclpy turns every pose into Python objects before the goal can be acknowledged, which for a path of
30 m takes all of Nav2's 20 ms. So the positions are read as one array, where the middleware put
them, and rclpy is shown only the last pose.
"""

import ctypes
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
from nav2_msgs.action import FollowPath

from tom_planner.ros import messages
from tom_planner.ros.rclpy_private import as_c_struct, with_request_reader
from tom_planner.types import Array


class _Sequence(ctypes.Structure):
    _fields_ = (("data", ctypes.c_void_p), ("size", ctypes.c_size_t), ("room", ctypes.c_size_t))


class _Header(ctypes.Structure):
    _fields_ = (("stamp", ctypes.c_int32 * 2), ("frame_id", _Sequence))


class _PoseStamped(ctypes.Structure):
    _fields_ = (("header", _Header), ("pose", ctypes.c_double * 7))


class _RequestStart(ctypes.Structure):
    _fields_ = (("goal_id", ctypes.c_uint8 * 16), ("header", _Header), ("poses", _Sequence))


_STRIDE = ctypes.sizeof(_PoseStamped)


def quick_follow_path() -> Any:
    """The action type, whose goals have `path` and `points`; or the plain one, if C's differs."""
    try:
        return with_request_reader(FollowPath, _read) if _is_laid_out_as_here() else FollowPath
    except (AttributeError, TypeError, ValueError):
        return FollowPath


def _is_laid_out_as_here() -> bool:
    request = FollowPath.Impl.SendGoalService.Request()
    request.goal.path = messages.path(messages.header(1), [(1, 2), (3, 4), (5, 6)])
    with as_c_struct(request) as address:
        poses = _RequestStart.from_address(address).poses
        is_sequence = (poses.size, poses.room) == (3, 3)
        return is_sequence and _positions(poses).tolist() == [[1, 2, 0], [3, 4, 0], [5, 6, 0]]


def _read(address: int, unpack: Callable[[int], Any]) -> Any:
    poses = _RequestStart.from_address(address).poses
    data, size = poses.data, poses.size
    if not size:
        return unpack(address)
    points = _positions(poses)
    poses.data, poses.size = data + (size - 1) * _STRIDE, 1
    try:
        request = unpack(address)
    finally:
        poses.data, poses.size = data, size
    goal = SimpleNamespace(path=request.goal.path, points=points)
    return SimpleNamespace(goal_id=request.goal_id, goal=goal)


def _positions(poses: _Sequence) -> Array:
    memory = (ctypes.c_char * (poses.size * _STRIDE)).from_address(poses.data)
    return np.ndarray((poses.size, 3), float, memory, _PoseStamped.pose.offset, (_STRIDE, 8)).copy()
