"""Gazebo Classic standing in for Harmonic and ros_gz_bridge: stand_in.py ROOT WORLD BRIDGE.

Classic does the physics. Every topic, type, frame, rate and wheel size comes from the Harmonic
tags in the world file and from the bridge's file. Time waits for the nodes' answers.
"""

import math
import sys
import time
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from xml.etree import ElementTree

import rclpy
import yaml
from builtin_interfaces.msg import Time
from classic import running_classic
from geometry_msgs.msg import TransformStamped, Twist
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from ros_gz_interfaces.msg import Contact, Contacts, Entity
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

LOCKSTEP = 0.1  # s of simulated time between waits
PATIENCE = 60.0  # s of real time for one wait


class Bridge:
    """Gazebo's side of the bridge: a topic that its file does not list goes nowhere."""

    def __init__(self, entries):
        self.node = rclpy.create_node("ros_gz_bridge")
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.publishers, self.commands, self.unanswered = {}, {}, set()
        for entry in entries:
            package, _, name = entry["ros_type_name"].split("/")
            kind = getattr(import_module(f"{package}.msg"), name)
            inner, outer = entry["gz_topic_name"], entry["ros_topic_name"]
            if entry["direction"] == "GZ_TO_ROS":
                depth = entry.get("publisher_queue", 10)
                self.publishers[inner] = self.node.create_publisher(kind, outer, depth)
            else:
                self.commands[inner] = Twist()
                self.node.create_subscription(kind, outer, partial(self._take, inner), 10)

    def publish(self, topic, message):
        if topic in self.publishers:
            self.publishers[topic].publish(message)

    def wait_for_all_but(self, topics, seconds):
        deadline = time.monotonic() + seconds
        while self.unanswered - topics and time.monotonic() < deadline:
            self.executor.spin_once(timeout_sec=0.05)

    def _take(self, topic, message):
        self.commands[topic] = getattr(message, "twist", message)
        self.unanswered.discard(topic)


class Model:
    """What Harmonic's plugins and sensors would do for one model."""

    def __init__(self, element, classic, bridge, step):
        self.name, self.classic, self.bridge, self.step = element.get("name"), classic, bridge, step
        self.linear = self.angular = 0.0
        self.parts = {
            plugin.get("name").split("::")[-1]: plugin for plugin in element.iter("plugin")
        }
        self.parts |= {sensor.get("type"): sensor for sensor in element.iter("sensor")}

    def act(self):
        if (drive := self.parts.get("DiffDrive")) is not None:
            command = self.bridge.commands[drive.findtext("topic")]
            self.linear = self._approach(self.linear, command.linear.x, drive, "linear")
            self.angular = self._approach(self.angular, command.angular.z, drive, "angular")
            turn = self.angular * number(drive, "wheel_separation") / 2
            for joint, speed in (
                ("left_joint", self.linear - turn),
                ("right_joint", self.linear + turn),
            ):
                self.classic.spin(
                    self.name, drive.findtext(joint), speed / number(drive, "wheel_radius")
                )
        if (control := self.parts.get("VelocityControl")) is not None:
            command = self.bridge.commands[control.findtext("topic")]
            self.classic.glide(
                self.name, *((v.x, v.y, v.z) for v in (command.linear, command.angular))
            )

    def sense(self, steps, stamp):
        def is_due(part, rate):
            return part is not None and steps % round(1 / number(part, rate) / self.step) == 0

        if is_due(laser := self.parts.get("gpu_lidar"), "update_rate"):
            self._publish_scan(laser, stamp)
        if is_due(plugin := self.parts.get("OdometryPublisher"), "odom_publish_frequency"):
            self._publish_odometry(plugin, stamp)
        if (bumper := self.parts.get("contact")) is not None:
            self._publish_contacts(bumper, stamp)

    def _approach(self, speed, wanted, drive, axis):
        low, high = (
            number(drive, f"{end}_{axis}_acceleration") * self.step for end in ("min", "max")
        )
        return speed + min(max(wanted - speed, low), high)

    def _publish_odometry(self, plugin, stamp):
        header = Header(stamp=stamp, frame_id=plugin.findtext("odom_frame"))
        odometry = Odometry(header=header, child_frame_id=plugin.findtext("robot_base_frame"))
        pose, twist = odometry.pose.pose, odometry.twist.twist
        x, y, z, yaw, *speeds = self.classic.bodies[self.name]
        twist.linear.x, twist.linear.y, twist.angular.z = speeds
        pose.position.x, pose.position.y, pose.position.z = x, y, z
        pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        link = TransformStamped(header=header, child_frame_id=odometry.child_frame_id)
        link.transform.translation.x, link.transform.translation.y = x, y
        link.transform.rotation = pose.orientation
        self.bridge.publish(plugin.findtext("tf_topic"), TFMessage(transforms=[link]))
        self.bridge.publish(plugin.findtext("odom_topic"), odometry)

    def _publish_scan(self, laser, stamp):
        scan = LaserScan(header=Header(stamp=stamp, frame_id=laser.findtext("gz_frame_id")))
        count = int(number(laser, "samples"))
        scan.angle_min, scan.angle_max = number(laser, "min_angle"), number(laser, "max_angle")
        scan.angle_increment = (scan.angle_max - scan.angle_min) / (count - 1)
        scan.range_min, scan.range_max = number(laser, "min"), number(laser, "max")
        mount = laser.findtext("pose").split()[:3]
        beams = scan.angle_min, scan.angle_increment, count, scan.range_min, scan.range_max
        scan.ranges = self.classic.scan(self.name, mount, *beams)
        self.bridge.publish(laser.findtext("topic"), scan)

    def _publish_contacts(self, bumper, stamp):
        watched = f"::{bumper.findtext('contact/collision')}"
        contacts = [
            Contact(collision1=Entity(name=own), collision2=Entity(name=other))
            for pair in self.classic.contacts
            for own, other in (pair, pair[::-1])
            if own.startswith(f"{self.name}::") and own.endswith(watched)
        ]
        if contacts:
            message = Contacts(header=Header(stamp=stamp), contacts=contacts)
            self.bridge.publish(bumper.findtext("contact/topic"), message)


def number(element, tag):
    return float(element.findtext(f".//{tag}"))


def run(classic, world, bridge):
    step = number(world, "max_step_size")
    models = [Model(element, classic, bridge, step) for element in world.iter("model")]
    robot = {command.text for command in world.iterfind(".//plugin[left_joint]/topic")}
    steps, in_lockstep = 0, False
    while True:
        bridge.unanswered = set(bridge.commands)
        for _ in range(round(LOCKSTEP / step)):
            for model in models:
                model.act()
            classic.step()
            steps += 1
            seconds, nanoseconds = divmod(steps * round(step * 1e9), 10**9)
            stamp = Time(sec=seconds, nanosec=nanoseconds)
            for model in models:
                model.sense(steps, stamp)
        # Until every node has started and answered once, time runs on as it would in Harmonic.
        patience = PATIENCE if in_lockstep else 0.2
        bridge.wait_for_all_but(robot, patience)
        bridge.publish("/clock", Clock(clock=stamp))
        bridge.wait_for_all_but(set(), patience)
        assert not (in_lockstep and bridge.unanswered), f"no command on {bridge.unanswered}"
        in_lockstep = not bridge.unanswered


def main(root, world_file, bridge_file):
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    bridge = Bridge(yaml.safe_load(bridge_file.read_text()))
    with suppress(KeyboardInterrupt), running_classic(root, world_file) as classic:
        run(classic, ElementTree.parse(world_file).getroot(), bridge)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
