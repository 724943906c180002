"""The real nodes, against the topics, types and frames that the world and bridge files give."""

import json
import time
from importlib import import_module
from xml.etree import ElementTree

import pytest
import yaml
from gazebo.gazebo_processes import node_command, running

from tom_planner.simulation.gazebo.run import EXECUTABLES, RunOptions, prepare_run

rclpy = pytest.importorskip("rclpy")


class Gazebo:
    """A world in which nothing moves."""

    def __init__(self, node, files):
        from tom_planner.ros import messages

        self.node, self.messages, self.t = node, messages, 0.0
        self.executor = rclpy.executors.SingleThreadedExecutor(context=node.context)
        self.executor.add_node(node)
        self.world = ElementTree.parse(files.world)
        self.entries = yaml.safe_load(files.bridge.read_text())
        self.outputs, self.commands = {}, {}
        for entry in self.entries:
            package, _, name = entry["ros_type_name"].split("/")
            kind = getattr(import_module(f"{package}.msg"), name)
            inner, outer = entry["gz_topic_name"], entry["ros_topic_name"]
            if entry["direction"] == "GZ_TO_ROS":
                self.outputs[inner] = node.create_publisher(kind, outer, 10)
            else:
                node.create_subscription(kind, outer, self._keeper(inner), 10)

    def _keeper(self, topic):
        return lambda message: self.commands.update({topic: getattr(message, "twist", message)})

    def publish(self, topic, frame=None, **fields):
        if frame is not None:
            fields["header"] = self.messages.header(self.t, frame)
        self.outputs[topic].publish(self.outputs[topic].msg_type(**fields))

    def run_until(self, is_done):
        deadline = time.monotonic() + 90
        while not is_done():
            assert time.monotonic() < deadline, self.commands
            self.t += 0.1
            self._sense()
            pause = time.monotonic() + 0.1
            while time.monotonic() < pause:
                self.executor.spin_once(timeout_sec=0.02)

    def _sense(self):
        for model in self.world.iterfind(".//odom_topic/../.."):
            x, y, *_, yaw = map(float, model.findtext("pose").split())
            odometry = self.outputs[model.findtext(".//odom_topic")].msg_type()
            odometry.header = self.messages.header(self.t, model.findtext(".//odom_frame"))
            odometry.child_frame_id = model.findtext(".//robot_base_frame")
            odometry.pose.pose = self.messages.pose(x, y, yaw)
            self.outputs[model.findtext(".//odom_topic")].publish(odometry)
            if (topic := model.findtext(".//tf_topic")) in self.outputs:
                link = odometry.header, odometry.child_frame_id, odometry.pose.pose
                self.publish(topic, transforms=[self.messages.transform(*link)])
        laser = self.world.find(".//sensor[@type='gpu_lidar']")
        beams = {"ranges": [float("inf")] * 2, "angle_increment": 1.0, "range_max": 8.0}
        self.publish(laser.findtext("topic"), laser.findtext("gz_frame_id"), **beams)
        self.publish("/clock", clock=self.messages.stamp(self.t))


@pytest.fixture
def bridge_node():
    context = rclpy.Context()
    rclpy.init(context=context)
    node = rclpy.create_node("ros_gz_bridge", context=context)
    yield node
    node.destroy_node()
    rclpy.shutdown(context=context)


def test_nodes_fit_the_world_and_the_bridge(bridge_node, tmp_path, monkeypatch):
    from ros_gz_interfaces.msg import Contact, Entity

    monkeypatch.chdir(tmp_path)
    files = prepare_run(RunOptions(world="furnished", check=True, out="1e3"), tmp_path)
    gazebo = Gazebo(bridge_node, files)
    with running({name: node_command(name, files) for name in EXECUTABLES}, tmp_path) as nodes:
        # The planner drives only once it can place odometry, scan, people and goal in one frame.
        def are_moving():
            assert all(node.poll() is None for node in nodes.values())
            drives = [gazebo.commands.get(topic) for topic in ("/cmd_vel", "/person_0/cmd_vel")]
            return all(drive and drive.linear.x for drive in drives)

        gazebo.run_until(are_moving)
        for entry in gazebo.entries:
            is_output = entry["direction"] == "GZ_TO_ROS"
            side = "subscriptions" if is_output else "publishers"
            ends = getattr(bridge_node, f"get_{side}_info_by_topic")(entry["ros_topic_name"])
            assert {end.topic_type for end in ends} == {entry["ros_type_name"]}, entry

        bump = Contact(collision2=Entity(name="person_3::body::body"))
        gazebo.publish(gazebo.world.findtext(".//contact/topic"), "", contacts=[bump])
        gazebo.run_until(lambda: nodes["gazebo_referee"].poll() is not None)
    assert [nodes[name].returncode for name in EXECUTABLES] == [0, 0, 1]
    verdict = json.loads((tmp_path / "1e3/verdict.json").read_text())
    assert (verdict["passed"], verdict["touched"]) == (False, ["person 'reading'"])
    assert (tmp_path / "1e3/report.html").is_file()
