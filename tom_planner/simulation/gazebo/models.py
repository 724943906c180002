"""The SDF text of a Gazebo Harmonic world and of its walls and people."""

from collections.abc import Iterable, Sequence

from tom_planner.simulation.gazebo import bridge as names
from tom_planner.simulation.gazebo.sdf import (
    GROUND_MASK,
    SLIPPERY,
    WALL_MASK,
    box,
    cylinder,
    inertial,
    odometry_publisher,
    pose,
    solid,
    system,
)
from tom_planner.simulation.scenarios.shapes import Box, Point, Shape

SIGNATURE = "Made by `tom-planner world`, format 1."

_WALL_HEIGHT = 1.0  # above the laser, and low enough to see over
_PERSON_HEIGHT = 1.7
_PERSON_MASS = 70.0


def world(models: Iterable[str], centre: Point) -> str:
    """A lit floor with `models` on it."""
    plane = "<plane><normal>0 0 1</normal><size>500 500</size></plane>"
    return f"""\
<?xml version="1.0"?>
<!-- {SIGNATURE} -->
<sdf version="1.7">
  <world name="tom_planner">
    <physics name="default" type="dart">
      <max_step_size>0.005</max_step_size>
      <real_time_factor>1</real_time_factor>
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
{solid("ground", pose(*centre, 0), plane, "0.85 0.85 0.82", GROUND_MASK)}
      </link>
    </model>
{"".join(models)}\
  </world>
</sdf>
"""


def walls(name: str, shapes: Sequence[Shape]) -> str:
    """The shapes of a floor plan, stood upright."""
    solids = "\n".join(_wall(f"wall_{index}", shape) for index, shape in enumerate(shapes))
    return f"""\
    <model name="{name}">
      <static>true</static>
      <link name="body">
{solids}
      </link>
    </model>
"""


def person(index: int, position: tuple[float, float, float], radius: float) -> str:
    """A gliding cylinder: Gazebo's actors publish no pose, take no commands and touch nothing.

    It is solid to the robot. As in the built-in simulator, it is their behaviour that keeps people
    off walls. The inertia is huge so that a collision does not tip them over.
    """
    name = names.person_name(index)
    mask = WALL_MASK << (1 + index % 14)
    body = pose(0, 0, _PERSON_HEIGHT / 2), cylinder(radius, _PERSON_HEIGHT)
    return f"""\
    <model name="{name}">
      {pose(*position)}
      <link name="body">
        <gravity>false</gravity>
{inertial(_PERSON_MASS, 1e5, _PERSON_HEIGHT / 2)}
{solid("body", *body, "0.9 0.5 0.1", mask, SLIPPERY)}
      </link>
{system("velocity-control", {"topic": names.person_command_topic(index)})}
{odometry_publisher(names.MAP_FRAME, name, names.PEOPLE_ODOMETRY_TOPIC, f"/{name}/tf", 20)}
    </model>
"""


def _wall(name: str, shape: Shape) -> str:
    if isinstance(shape, Box):
        yaw, geometry = shape.yaw, box(shape.length, shape.width, _WALL_HEIGHT)
    else:
        yaw, geometry = 0.0, cylinder(shape.radius, _WALL_HEIGHT)
    placed = pose(shape.x, shape.y, _WALL_HEIGHT / 2, yaw)
    return solid(name, placed, geometry, "0.45 0.47 0.52", WALL_MASK)
