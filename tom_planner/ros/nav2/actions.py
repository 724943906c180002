"""Nav2's three actions as plain values. Their fields differ by distribution."""

from typing import Any, NamedTuple

from builtin_interfaces.msg import Duration
from geometry_msgs.msg import PoseStamped
from nav2_msgs import action as nav2_actions
from nav2_msgs import msg as nav2_messages
from std_msgs.msg import Header

from tom_planner.errors import InputError
from tom_planner.inputs.task import Task, read_goal, read_plan
from tom_planner.ros import messages
from tom_planner.ros.nav2.endings import Cause, Ending
from tom_planner.ros.nav2.long_paths import quick_follow_path
from tom_planner.types import RobotState

MAX_WAYPOINTS = 1000

# FollowPath's. Nav2's trees try their recoveries after 100 and 104 to 106, and give up otherwise.
_CONTROLLER_CODES = {
    Cause.TRANSFORM: 102,
    Cause.INVALID: 103,
    Cause.PEOPLE: 104,
    Cause.NO_PROGRESS: 105,
    Cause.UNREACHABLE: 106,
    Cause.INPUT: 107,
}
_SLOWEST = 0.01  # m/s below which no time of arrival is estimated


class Progress(NamedTuple):
    """How far a goal has come."""

    header: Header
    robot: RobotState
    elapsed: float  # s
    distance: float  # m still to go
    passed: int  # of its poses

    @property
    def speed(self) -> float:
        """Over the ground, in m/s."""
        return abs(complex(self.robot.linear, self.robot.lateral))

    @property
    def pose(self) -> PoseStamped:
        """The robot's."""
        return messages.goal(self.header, self.robot.x, self.robot.y, self.robot.yaw)


class Action:
    """What the three have in common."""

    name: str
    type: Any
    codes: dict[Cause, int]
    result_timeout: int  # s for which an ended goal is kept, as in Nav2

    def tasks(self, request: Any) -> list[Task]:
        """Where a goal sends the robot, in order. Raises `InputError` for a bad one."""
        raise NotImplementedError

    def feedback(self, request: Any, progress: Progress) -> Any:
        """The action's feedback."""
        raise NotImplementedError

    def result(self, request: Any, ending: Ending, passed: int) -> Any:
        """The action's result. Humble's has room for no cause."""
        code = self.codes.get(ending.cause, 0)
        return filled(self.type.Result(), error_code=code, error_msg=ending.text)


class FollowPath(Action):
    """Whichever controller or checker a goal names, this one serves it."""

    name, codes, result_timeout = "follow_path", _CONTROLLER_CODES, 10

    def __init__(self) -> None:
        self.type = quick_follow_path()

    def tasks(self, request: Any) -> list[Task]:
        task = read_plan(request.path, getattr(request, "points", None))
        if task is None:
            raise InputError("the path is empty")
        return [task]

    def feedback(self, request: Any, progress: Progress) -> Any:
        feedback = self.type.Feedback()
        filled(
            getattr(feedback, "tracking_feedback", feedback),
            header=progress.header,
            robot_pose=progress.pose,
            distance_to_goal=progress.distance,
            remaining_path_length=progress.distance,
            speed=progress.speed,
        )
        return feedback


class NavigateToPose(Action):
    """As from bt_navigator, a result may have its planner's or its controller's code."""

    name, type, result_timeout = "navigate_to_pose", nav2_actions.NavigateToPose, 900
    _planner_codes = 200  # the first of ComputePathToPose's

    def __init__(self) -> None:
        own = self.type.Result
        self.codes = _CONTROLLER_CODES | {
            Cause.WITHDRAWN: getattr(own, "UNKNOWN", self._planner_codes),
            Cause.INVALID: getattr(own, "UNKNOWN", self._planner_codes),
            Cause.TRANSFORM: getattr(own, "TF_ERROR", self._planner_codes + 2),
            Cause.UNREACHABLE: self._planner_codes + 8,  # NO_VALID_PATH
        }

    def tasks(self, request: Any) -> list[Task]:
        return [read_goal(request.pose)]

    def feedback(self, request: Any, progress: Progress) -> Any:
        is_moving = progress.speed > _SLOWEST
        return self.type.Feedback(
            current_pose=progress.pose,
            navigation_time=_duration(progress.elapsed),
            estimated_time_remaining=_duration(is_moving and progress.distance / progress.speed),
            distance_remaining=progress.distance,
        )


class NavigateThroughPoses(NavigateToPose):
    """Its poses are a list up to Jazzy, and then a nav_msgs/Goals."""

    name, type = "navigate_through_poses", nav2_actions.NavigateThroughPoses
    _planner_codes = 300

    def tasks(self, request: Any) -> list[Task]:
        poses = _poses(request)
        if not 0 < len(poses) <= MAX_WAYPOINTS:
            raise InputError(f"a goal needs from 1 to {MAX_WAYPOINTS} poses, not {len(poses)}")
        outer = getattr(request.poses, "header", Header())
        return [
            read_goal(pose if pose.header.frame_id else PoseStamped(header=outer, pose=pose.pose))
            for pose in poses
        ]

    def feedback(self, request: Any, progress: Progress) -> Any:
        return filled(
            super().feedback(request, progress),
            number_of_poses_remaining=len(_poses(request)) - progress.passed,
            waypoint_statuses=_statuses(request, progress.passed),
        )

    def result(self, request: Any, ending: Ending, passed: int) -> Any:
        result = super().result(request, ending, passed)
        statuses = _statuses(request, passed + (ending.cause is Cause.ARRIVED))
        if ending.cause in self.codes and passed < len(statuses):
            failed = statuses[passed]
            failed.waypoint_status = failed.FAILED
            failed.error_code, failed.error_msg = result.error_code, result.error_msg
        return filled(result, waypoint_statuses=statuses)


def _poses(request: Any) -> list[PoseStamped]:
    return list(getattr(request.poses, "goals", request.poses))


def _statuses(request: Any, passed: int) -> list[Any]:
    kind = getattr(nav2_messages, "WaypointStatus", None)
    return [
        kind(
            waypoint_status=kind.COMPLETED if index < passed else kind.PENDING,
            waypoint_index=index,
            waypoint_pose=pose,
        )
        for index, pose in enumerate(_poses(request)[:MAX_WAYPOINTS])
        if kind
    ]


def filled(message: Any, **fields: Any) -> Any:
    """The message, with those of the fields set that it has here."""
    for name, value in fields.items():
        if hasattr(message, name):
            setattr(message, name, value)
    return message


def _duration(seconds: float) -> Duration:
    stamp = messages.stamp(max(seconds, 0))
    return Duration(sec=stamp.sec, nanosec=stamp.nanosec)
