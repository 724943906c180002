"""The SDF text of a Gazebo Harmonic world and of the bodies in it."""

from collections.abc import Iterable, Sequence

from tom_planner.config import PlannerConfig
from tom_planner.simulation.gazebo import bridge as names
from tom_planner.simulation.gazebo.sdf import (
    SLIPPERY,
    box,
    cylinder,
    inertial,
    numbers,
    pose,
    solid,
    sphere,
)
from tom_planner.simulation.scenarios.shapes import Box, Point, Shape
from tom_planner.types import RobotState

SIGNATURE = "Made by `tom-planner world`, format 1."

_WALL_HEIGHT = 1.0  # above the laser, and low enough to see over
_PERSON_HEIGHT = 1.7
_ROBOT_MASS = 20.0
_WHEEL_MASS = 1.0
_PERSON_MASS = 70.0
_SCENERY_MASK = 0x0001  # each person gets one of the other fifteen bits
_ROBOT_MASK = 0xFFFF
_BLACK = "0.1 0.1 0.1"


def world(models: Iterable[str], centre: Point) -> str:
    """A lit floor with `models` on it. Gazebo Classic reads no SDF newer than 1.7."""
    plane = "<plane><normal>0 0 1</normal><size>500 500</size></plane>"
    return f"""\
<?xml version="1.0"?>
<!-- {SIGNATURE} -->
<sdf version="1.7">
  <world name="tom_planner">
    <physics name="default" type="ode">
      <max_step_size>0.005</max_step_size>
      <real_time_factor>1</real_time_factor>
      <real_time_update_rate>200</real_time_update_rate>
    </physics>
    <plugin filename="gz-sim-physics-system" name="gz::sim::systems::Physics"/>
    <plugin filename="gz-sim-user-commands-system" name="gz::sim::systems::UserCommands"/>
    <plugin filename="gz-sim-scene-broadcaster-system" name="gz::sim::systems::SceneBroadcaster"/>
    <plugin filename="gz-sim-contact-system" name="gz::sim::systems::Contact"/>
    <plugin filename="gz-sim-sensors-system" name="gz::sim::systems::Sensors">
      <render_engine>ogre2</render_engine>
    </plugin>
    <light name="sun" type="directional">
      <pose>0 0 10 0 0 0</pose>
      <diffuse>0.9 0.9 0.9 1</diffuse>
      <direction>-0.4 0.2 -0.9</direction>
    </light>
    <model name="ground">
      <static>true</static>
      <link name="body">
{solid("ground", pose(*centre, 0), plane, "0.85 0.85 0.82", _SCENERY_MASK)}
      </link>
    </model>
{"".join(models)}\
  </world>
</sdf>
"""


def walls(shapes: Sequence[Shape]) -> str:
    """The shapes of a floor plan, stood upright."""
    solids = "\n".join(_wall(f"wall_{index}", shape) for index, shape in enumerate(shapes))
    return f"""\
    <model name="walls">
      <static>true</static>
      <link name="body">
{solids}
      </link>
    </model>
"""


def robot(start: RobotState, config: PlannerConfig) -> str:
    """A round differential-drive robot of the configured size and accelerations.

    Its body covers the wheels and clears the floor, so every contact of the body is a collision.
    DiffDrive's odometry starts from zero and drifts, so OdometryPublisher's true pose is used.
    """
    radius, height = config.robot_radius, _robot_height(config)
    wheel_radius, separation = height / 3, 1.2 * radius
    clearance = wheel_radius / 2
    body = pose(0, 0, (height + clearance) / 2), cylinder(radius, height - clearance)
    return f"""\
    <model name="robot">
      {pose(start.x, start.y, 0, start.yaw)}
      <link name="{names.BASE_FRAME}">
{inertial(_ROBOT_MASS, _ROBOT_MASS * radius**2 / 2, wheel_radius)}
{solid("body", *body, "0.1 0.4 0.8", _ROBOT_MASK)}
{_caster("front", 0.8 * radius, clearance)}
{_caster("rear", -0.8 * radius, clearance)}
        <sensor name="bumper" type="contact">
          <contact><collision>body</collision><topic>{names.CONTACTS_TOPIC}</topic></contact>
        </sensor>
        <sensor name="{names.LASER_FRAME}" type="gpu_lidar">
          {pose(0, 0, laser_height(config))}
          <topic>{names.SCAN_TOPIC}</topic>
          <gz_frame_id>{names.LASER_FRAME}</gz_frame_id>
          <update_rate>10</update_rate>
          <lidar>
            <scan>
              <horizontal>
                <samples>360</samples>
                <min_angle>-3.1329</min_angle>
                <max_angle>3.1329</max_angle>
              </horizontal>
            </scan>
            <range><min>0.1</min><max>8</max></range>
          </lidar>
        </sensor>
      </link>
{_wheel("left", separation / 2, wheel_radius)}
{_wheel("right", -separation / 2, wheel_radius)}
      <plugin filename="gz-sim-diff-drive-system" name="gz::sim::systems::DiffDrive">
        <topic>{names.COMMAND_TOPIC}</topic>
        <left_joint>left_axle</left_joint>
        <right_joint>right_axle</right_joint>
        <wheel_separation>{numbers(separation)}</wheel_separation>
        <wheel_radius>{numbers(wheel_radius)}</wheel_radius>
        <min_linear_acceleration>{numbers(-config.max_accel)}</min_linear_acceleration>
        <max_linear_acceleration>{numbers(config.max_accel)}</max_linear_acceleration>
        <min_angular_acceleration>{numbers(-config.max_turn_accel)}</min_angular_acceleration>
        <max_angular_acceleration>{numbers(config.max_turn_accel)}</max_angular_acceleration>
      </plugin>
{_odometry_publisher(names.ODOM_FRAME, names.BASE_FRAME, names.ODOMETRY_TOPIC, "/tf", 50)}
    </model>
"""


def person(index: int, position: tuple[float, float, float], radius: float) -> str:
    """A gliding cylinder: Gazebo's actors publish no pose, take no commands and touch nothing.

    It is solid to the robot. As in the built-in simulator, it is their behaviour that keeps people
    off walls. The inertia is huge so that a collision does not tip them over.
    """
    name = names.person_name(index)
    mask = _SCENERY_MASK << (1 + index % 15)
    body = pose(0, 0, _PERSON_HEIGHT / 2), cylinder(radius, _PERSON_HEIGHT)
    return f"""\
    <model name="{name}">
      {pose(*position)}
      <link name="body">
        <gravity>false</gravity>
{inertial(_PERSON_MASS, 1e5, _PERSON_HEIGHT / 2)}
{solid("body", *body, "0.9 0.5 0.1", mask, SLIPPERY)}
      </link>
      <plugin filename="gz-sim-velocity-control-system" name="gz::sim::systems::VelocityControl">
        <topic>{names.person_command_topic(index)}</topic>
      </plugin>
{_odometry_publisher(names.MAP_FRAME, name, names.PEOPLE_ODOMETRY_TOPIC, f"/{name}/tf", 20)}
    </model>
"""


def laser_height(config: PlannerConfig) -> float:
    """How far the laser is above the robot's base frame."""
    return _robot_height(config) + 0.04


def _robot_height(config: PlannerConfig) -> float:
    return min(config.robot_radius, 0.3)


def _wall(name: str, shape: Shape) -> str:
    if isinstance(shape, Box):
        yaw, geometry = shape.yaw, box(shape.length, shape.width, _WALL_HEIGHT)
    else:
        yaw, geometry = 0.0, cylinder(shape.radius, _WALL_HEIGHT)
    placed = pose(shape.x, shape.y, _WALL_HEIGHT / 2, yaw)
    return solid(name, placed, geometry, "0.45 0.47 0.52", _SCENERY_MASK)


def _caster(end: str, x: float, height: float) -> str:
    # It hangs a little above the floor, so that the weight rests on the wheels.
    shape = sphere(0.99 * height)
    return solid(f"{end}_caster", pose(x, 0, height), shape, _BLACK, _ROBOT_MASK, SLIPPERY)


def _wheel(side: str, y: float, radius: float) -> str:
    # A sphere meets the floor in one point, so the wheel separation is exact.
    return f"""\
      <link name="{side}_wheel">
        {pose(0, y, radius)}
{inertial(_WHEEL_MASS, 0.4 * _WHEEL_MASS * radius**2, 0)}
{solid("tyre", pose(0, 0, 0), sphere(radius), _BLACK, _ROBOT_MASK)}
      </link>
      <joint name="{side}_axle" type="revolute">
        <parent>{names.BASE_FRAME}</parent>
        <child>{side}_wheel</child>
        <axis><xyz>0 1 0</xyz></axis>
      </joint>"""


def _odometry_publisher(parent: str, child: str, topic: str, tf_topic: str, rate: float) -> str:
    return f"""\
      <plugin filename="gz-sim-odometry-publisher-system"
              name="gz::sim::systems::OdometryPublisher">
        <odom_topic>{topic}</odom_topic>
        <tf_topic>{tf_topic}</tf_topic>
        <odom_frame>{parent}</odom_frame>
        <robot_base_frame>{child}</robot_base_frame>
        <odom_publish_frequency>{numbers(rate)}</odom_publish_frequency>
        <dimensions>3</dimensions>
      </plugin>"""
