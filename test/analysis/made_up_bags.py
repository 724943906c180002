"""Bags and tables of a scripted meeting, for the tests of replay."""

import math

import numpy as np

from tom_planner.analysis import messages
from tom_planner.analysis.bags.writer import BagWriter
from tom_planner.analysis.messages import message
from tom_planner.types import Person, RobotState

START = 1_700_000_000.0


def write_bag(path, entries):
    """`entries` are (time, topic, message), or (time, topic, type, bytes)."""
    with BagWriter(path) as bag:
        for entry in sorted(entries, key=lambda entry: entry[0]):
            (bag.write if len(entry) == 3 else bag.write_serialized)(*entry)
    return path


def tf(t, parent, child, x=0.0, y=0.0, yaw=0.0):
    shift = message("geometry_msgs/Vector3", x, y, 0.0)
    transform = message("geometry_msgs/Transform", shift, messages.pose(x, y, yaw).orientation)
    link = message("geometry_msgs/TransformStamped", messages.header(t, parent), child, transform)
    return message("tf2_msgs/TFMessage", [link])


def poses(t, points, frame="map"):
    listed = [messages.pose(x, y) for x, y in points]
    return message("geometry_msgs/PoseArray", messages.header(t, frame), listed)


def seen_from(x, y, yaw, point):
    """A point on the floor, in the frame with this pose."""
    offset = complex(point[0] - x, point[1] - y) * complex(math.cos(yaw), -math.sin(yaw))
    return offset.real, offset.imag


def meeting_steps(seconds=6.0, swerve=0.0, name="Ada"):
    """(t, robot, person) at 10 Hz. They close head-on; one who swerves leaves room in time."""
    for t in np.arange(round(seconds * 10) + 1) / 10:
        aside = swerve * (1 - math.cos(math.pi * min(max((t - 1.2) / 1.8, 0), 1))) / 2
        start = 0.1 if swerve else 0.65
        yield t, RobotState(0.8 * t, 0.0, 0.0, 0.8, 0.0), Person(name, 7 - 1.2 * t, start + aside)


def meeting_entries(start=START, **details):
    entries = []
    for t, robot, person in meeting_steps(**details):
        entries.append((start + t, "/odom", messages.odometry(start + t, robot)))
        entries.append((start + t, "/people", messages.people(start + t, [person])))
    return entries


def meeting_rows(**details):
    rows = [("time", "id", "x", "y")]
    for t, robot, person in meeting_steps(**details):
        for name, body in ("robot", robot), (person.id, person):
            rows.append((f"{t:.1f}", name, f"{body.x:.6f}", f"{body.y:.6f}"))
    return rows


def write_table(path, rows):
    path.write_text("".join(",".join(row) + "\n" for row in rows), encoding="utf-8")
    return path
