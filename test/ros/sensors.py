"""Sensors beyond the bench's own, as functions that give the present message."""

import cmath
import math
from array import array

import numpy as np
import pytest
from geometry_msgs.msg import PoseArray
from sensor_msgs.msg import LaserScan

from tom_planner.ros import messages
from tom_planner.types import RobotState


def links(*transforms):
    return pytest.importorskip("tf2_msgs.msg").TFMessage(transforms=transforms)


def from_robot(robot, x, y):
    """A point of the floor in the robot's frame."""
    seen = complex(x - robot.x, y - robot.y) * cmath.rect(1, -robot.yaw)
    return seen.real, seen.imag


def pose_array(header, points):
    return PoseArray(header=header, poses=[messages.pose(x, y) for x, y in points])


def scan(bench, discs=()):
    """What a laser at the robot's centre sees of discs, each x, y and radius."""
    angles = np.linspace(-math.pi, math.pi, 360, endpoint=False)
    ranges = np.full(len(angles), np.inf)
    for x, y, radius in discs:
        centre = complex(*from_robot(bench.world.robot, x, y)) * np.exp(-1j * angles)
        hit = (centre.real > 0) & (abs(centre.imag) < radius)
        depth = centre.real[hit] - np.sqrt(radius**2 - centre.imag[hit] ** 2)
        ranges[hit] = np.minimum(ranges[hit], depth)
    message = LaserScan(header=bench.header("base_link"), ranges=array("f", ranges))
    message.angle_min, message.angle_increment = -math.pi, math.tau / len(angles)
    message.range_min, message.range_max = 0.05, 10.0
    return message


class Localised:
    """Odometry in a frame of its own, a localiser's correction, and people seen from the robot."""

    ORIGIN = RobotState(2.0, -1.0, 0.7)  # of the odometry

    def __init__(self, bench, people_ahead=0.0):
        self.error = 0j  # of the localiser
        self._bench, self._ahead = bench, people_ahead
        bench.sensors = {"tf": self._correction, "odom": self._odometry, "people": self._people}

    def _correction(self):
        origin, error = self.ORIGIN, self.error
        pose = messages.pose(origin.x + error.real, origin.y + error.imag, origin.yaw)
        return links(messages.transform(self._bench.header(), "odom", pose))

    def _odometry(self):
        robot = self._bench.world.robot
        position, yaw = from_robot(self.ORIGIN, robot.x, robot.y), robot.yaw - self.ORIGIN.yaw
        state = RobotState(*position, yaw, robot.linear, robot.angular)
        return messages.odometry(self._bench.header("odom"), state)

    def _people(self):
        world = self._bench.world
        points = [from_robot(world.robot, p.x, p.y) for p in world.crowd.detections()]
        return pose_array(self._bench.header("base_link", self._ahead), points)
