"""Read the true poses that Gazebo's OdometryPublisher reports."""

import cmath

from nav_msgs.msg import Odometry

from tom_planner.inputs.geometry import Transform, stamp_of, transform_of
from tom_planner.simulation.gazebo.crowd import Pose
from tom_planner.types import RobotState


def time_of(odometry: Odometry) -> float:
    """The simulator's time."""
    return stamp_of(odometry.header) or 0.0


def pose_of(odometry: Odometry) -> Transform:
    """The body in the odometry's frame."""
    return transform_of(odometry.pose.pose.position, odometry.pose.pose.orientation)


def robot_of(odometry: Odometry) -> RobotState:
    """The robot on the map, since a true pose's frame is the world's."""
    pose, twist = pose_of(odometry), odometry.twist.twist
    x, y, _ = pose.translation
    return RobotState(x, y, pose.yaw, twist.linear.x, twist.angular.z, twist.linear.y)


def body_at(t: float, odometry: Odometry) -> Pose:
    """A person's body, carried on from its last report."""
    body = robot_of(odometry)
    travel = complex(body.linear, body.lateral) * cmath.rect(t - time_of(odometry), body.yaw)
    return Pose(complex(body.x, body.y) + travel, odometry.pose.pose.position.z, body.yaw)
