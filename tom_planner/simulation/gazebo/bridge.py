"""The topics and frames that a Gazebo world, ros_gz_bridge and the nodes have in common."""

from typing import Any

from tom_planner.simulation.scenarios.scenario import Scenario

MAP_FRAME = "map"
ODOM_FRAME = "odom"
BASE_FRAME = "base_link"
LASER_FRAME = "laser"

ODOMETRY_TOPIC = "/odom"
SCAN_TOPIC = "/scan"
COMMAND_TOPIC = "/cmd_vel"
CONTACTS_TOPIC = "/contacts"
PEOPLE_ODOMETRY_TOPIC = "/people_odom"


def drifts(scenario: Scenario) -> bool:
    """Whether odometry is counted from the wheels. Otherwise it is the true pose."""
    return scenario.base.slip > 0


def truth_topic(scenario: Scenario) -> str:
    """Where the robot's true pose is reported."""
    return "/true_odom" if drifts(scenario) else ODOMETRY_TOPIC


def person_name(index: int) -> str:
    """The model name, and frame, of a scenario's `index`th person."""
    return f"person_{index}"


def person_command_topic(index: int) -> str:
    """Where a person takes velocity commands, in Gazebo and in ROS."""
    return f"/{person_name(index)}/cmd_vel"


def people_queue(people: int) -> int:
    """Everyone reports on one topic in the same instant, and the usual queue holds only ten."""
    return 10 + 2 * people


def bridge_entries(scenario: Scenario, people: int) -> list[dict[str, Any]]:
    """The bridge's `config_file` for a world with this many people."""
    poses = dict.fromkeys((ODOMETRY_TOPIC, truth_topic(scenario)))
    burst = {"publisher_queue": people_queue(people)}
    return [
        _entry("/clock", "rosgraph_msgs/msg/Clock", "Clock", "GZ_TO_ROS"),
        *(_entry(topic, "nav_msgs/msg/Odometry", "Odometry", "GZ_TO_ROS") for topic in poses),
        _entry("/tf", "tf2_msgs/msg/TFMessage", "Pose_V", "GZ_TO_ROS"),
        _entry(SCAN_TOPIC, "sensor_msgs/msg/LaserScan", "LaserScan", "GZ_TO_ROS"),
        _entry(CONTACTS_TOPIC, "ros_gz_interfaces/msg/Contacts", "Contacts", "GZ_TO_ROS"),
        _entry(PEOPLE_ODOMETRY_TOPIC, "nav_msgs/msg/Odometry", "Odometry", "GZ_TO_ROS") | burst,
        _entry(COMMAND_TOPIC, "geometry_msgs/msg/TwistStamped", "Twist", "ROS_TO_GZ"),
        *(
            _entry(person_command_topic(index), "geometry_msgs/msg/Twist", "Twist", "ROS_TO_GZ")
            for index in range(people)
        ),
    ]


def _entry(topic: str, ros_type: str, gz_type: str, direction: str) -> dict[str, Any]:
    return {
        "ros_topic_name": topic,
        "gz_topic_name": topic,
        "ros_type_name": ros_type,
        "gz_type_name": f"gz.msgs.{gz_type}",
        "direction": direction,
    }
