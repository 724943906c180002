"""Read the true poses that Gazebo's OdometryPublisher reports."""

import cmath

from nav_msgs.msg import Odometry

from tom_planner.inputs.geometry import stamp_of, transform_of
from tom_planner.simulation.gazebo.crowd import Pose
from tom_planner.types import RobotState


def time_of(odometry: Odometry) -> float:
    """The simulator's time."""
    return stamp_of(odometry.header) or 0.0


def robot_of(odometry: Odometry) -> RobotState:
    """The robot on the map, since the odometry's frame is the world's."""
    pose, twist = odometry.pose.pose, odometry.twist.twist
    yaw = transform_of(pose.position, pose.orientation).yaw
    return RobotState(pose.position.x, pose.position.y, yaw, twist.linear.x, twist.angular.z)


def body_at(t: float, odometry: Odometry) -> Pose:
    """A person's body, carried on from its last report."""
    body, linear = robot_of(odometry), odometry.twist.twist.linear
    travel = complex(linear.x, linear.y) * cmath.rect(t - time_of(odometry), body.yaw)
    return Pose(complex(body.x, body.y) + travel, odometry.pose.pose.position.z, body.yaw)
