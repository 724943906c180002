"""Stands in for ros_gz_bridge: relay.py --ros-args -p config_file:=FILE -p pipe:=GZ_PIPE

It carries the types that the worlds use. Gazebo's messages come as JSON, which leaves out zeros.
"""

import json
import os
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path

import yaml
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, Quaternion, Twist, Vector3
from nav_msgs.msg import Odometry
from rclpy.node import Node
from ros_gz_interfaces.msg import Contact, Contacts, Entity
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from tom_planner.ros import messages
from tom_planner.ros.inlets import message_type
from tom_planner.ros.running import Finished, run


def time_of(time):
    return Time(sec=int(time.get("sec", 0)), nanosec=time.get("nsec", 0))


def label(message, key):
    labels = message["header"].get("data", [])
    return next((entry["value"][0] for entry in labels if entry["key"] == key), "")


def header_of(message):
    stamp = time_of(message["header"].get("stamp", {}))
    return Header(stamp=stamp, frame_id=label(message, "frame_id"))


def floats(message, key, names):
    return {name: float(message.get(key, {}).get(name, 0)) for name in names}


def pose_of(pose):
    position, orientation = floats(pose, "position", "xyz"), floats(pose, "orientation", "xyzw")
    return Pose(position=Point(**position), orientation=Quaternion(**orientation))


def clock(message):
    return Clock(clock=time_of(message.get("sim", {})))


def odometry(message):
    result = Odometry(header=header_of(message), child_frame_id=label(message, "child_frame_id"))
    result.pose.pose = pose_of(message["pose"])
    speeds = {key: Vector3(**floats(message["twist"], key, "xyz")) for key in ("linear", "angular")}
    result.twist.twist = Twist(**speeds)
    return result


def transforms(message):
    links = [
        messages.transform(header_of(pose), label(pose, "child_frame_id"), pose_of(pose))
        for pose in message["pose"]
    ]
    return TFMessage(transforms=links)


def scan(message):
    limits = ("angle_min", "angle_max", "range_min", "range_max")
    return LaserScan(
        header=Header(stamp=header_of(message).stamp, frame_id=message["frame"]),
        angle_increment=float(message["angle_step"]),
        ranges=[float(value) for value in message["ranges"]],
        **{name: float(message.get(name, 0)) for name in limits},
    )


def contacts(message):
    sides = ("collision1", "collision2")
    pairs = [
        Contact(**{side: Entity(name=contact[side].get("name", "")) for side in sides})
        for contact in message.get("contact", [])
    ]
    return Contacts(contacts=pairs)


TO_ROS = {
    "gz.msgs.Clock": clock,
    "gz.msgs.Odometry": odometry,
    "gz.msgs.Pose_V": transforms,
    "gz.msgs.LaserScan": scan,
    "gz.msgs.Contacts": contacts,
}


class Relay(Node):
    def __init__(self):
        super().__init__("ros_gz_bridge")
        file, pipe = (self.declare_parameter(name, "").value for name in ("config_file", "pipe"))
        self._outlets, words = {}, [pipe]
        for entry in yaml.safe_load(Path(file).read_text()):
            topic, kind = entry["gz_topic_name"], entry["gz_type_name"]
            words += [topic, kind, entry["direction"]]
            ros_end = message_type(entry["ros_type_name"]), entry["ros_topic_name"]
            if entry["direction"] == "GZ_TO_ROS":
                publisher = self.create_publisher(*ros_end, entry.get("publisher_queue", 10))
                self._outlets[topic] = publisher, TO_ROS[kind]
            else:
                self.create_subscription(*ros_end, partial(self._send_twist, topic), 10)
        unmixed = {"LD_LIBRARY_PATH": ""} if "HARMONIC_PREFIX" in os.environ else {}
        ends = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
        # In a session of its own, it ends when its input does, and not at a Ctrl-C.
        self._pipe = subprocess.Popen(
            words, env=os.environ | unmixed, start_new_session=True, **ends
        )
        self._reader = threading.Thread(target=self._publish_all, daemon=True)
        self._reader.start()
        self.create_timer(0.5, self._check_reader)

    def close(self):
        self._pipe.kill()
        self._reader.join()

    def _check_reader(self):
        if not self._reader.is_alive():
            raise Finished(1)

    def _publish_all(self):
        for line in self._pipe.stdout:
            if line.endswith("\n"):
                topic, text = line.split(" ", 1)
                publisher, convert = self._outlets[topic]
                publisher.publish(convert(json.loads(text)))

    def _send_twist(self, topic, message):
        twist = getattr(message, "twist", message)
        parts = {"linear": twist.linear, "angular": twist.angular}
        content = {name: {"x": v.x, "y": v.y, "z": v.z} for name, v in parts.items()}
        self._pipe.stdin.write(f"{topic} {json.dumps(content)}\n")


if __name__ == "__main__":
    sys.exit(run(Relay))
