"""The transforms that Gazebo does not give: the laser's mount, and the odometry on the map."""

from geometry_msgs.msg import Pose, Quaternion, TransformStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from tom_planner.inputs.geometry import Transform
from tom_planner.ros import messages
from tom_planner.ros.inlets import latched
from tom_planner.ros.sim.gazebo_truth import pose_of, time_of
from tom_planner.simulation.gazebo import bridge as names
from tom_planner.simulation.gazebo.localisation import Localiser
from tom_planner.simulation.gazebo.robot import laser_height
from tom_planner.simulation.scenarios.scenario import Scenario

_PERIOD = 0.1  # s between two transforms from the localiser
_POSTDATING = 0.5  # s, as AMCL's transform_tolerance


class Frames:
    """`map` to `odom` is fixed, unless the odometry drifts."""

    def __init__(self, node: Node, scenario: Scenario) -> None:
        mount = Transform((0.0, 0.0, laser_height(scenario.config)))
        fixed = [_link(0, names.BASE_FRAME, names.LASER_FRAME, mount)]
        self._localiser, self._sent_at = Localiser(), 0.0
        if names.drifts(scenario):
            self._tf = node.create_publisher(TFMessage, "/tf", 10)
            node.create_subscription(Odometry, names.ODOMETRY_TOPIC, self._on_odometry, 10)
        else:
            fixed.append(_link(0, names.MAP_FRAME, names.ODOM_FRAME, Transform()))
        static = node.create_publisher(TFMessage, "/tf_static", latched())
        static.publish(TFMessage(transforms=fixed))

    def on_truth(self, odometry: Odometry) -> None:
        """Take the robot's true pose."""
        self._localiser.on_truth(time_of(odometry), pose_of(odometry))

    def _on_odometry(self, odometry: Odometry) -> None:
        t = time_of(odometry)
        self._localiser.on_odometry(t, pose_of(odometry))
        if (correction := self._localiser.correction) and abs(t - self._sent_at) >= _PERIOD:
            link = _link(t + _POSTDATING, names.MAP_FRAME, names.ODOM_FRAME, correction)
            self._tf.publish(TFMessage(transforms=[link]))
            self._sent_at = t


def _link(t: float, parent: str, child: str, placed: Transform) -> TransformStamped:
    rotation = Quaternion(**dict(zip("xyzw", placed.rotation, strict=True)))
    pose = Pose(position=messages.point(*placed.translation), orientation=rotation)
    return messages.transform(messages.header(t, parent), child, pose)
