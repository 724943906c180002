"""The SDF text of the robot: its body, wheels, drive and sensors."""

import math
from collections.abc import Mapping

from tom_planner.config import PlannerConfig
from tom_planner.control.footprint import Footprint, footprint_of
from tom_planner.simulation.conditions import LaserSpec
from tom_planner.simulation.gazebo import bridge as names
from tom_planner.simulation.gazebo.sdf import (
    GROUND_MASK,
    SLIPPERY,
    cylinder,
    inertial,
    numbers,
    odometry_publisher,
    pose,
    prism,
    rollers,
    solid,
    sphere,
    system,
)
from tom_planner.simulation.scenarios.scenario import Scenario

_MASS = 20.0
_WHEEL_MASS = 1.0
_BODY_MASK = 0xFFFF
_BLACK = "0.1 0.1 0.1"
_ODOMETRY_RATE = 50  # Hz


def robot(scenario: Scenario) -> str:
    """A robot of the planner's outline, base and accelerations.

    Its body clears the floor and its wheels meet nothing else, so every collision is the body's.
    """
    start, config, footprint = scenario.start, scenario.config, footprint_of(scenario.config)
    height = _height(footprint)
    radius = height / 3
    if config.motion_model == "omni":
        casters, wheels = "", _mecanum_drive(scenario, 1.2 * footprint.half_width, radius)
    else:
        casters = _casters(footprint, radius / 2)
        wheels = _diff_drive(scenario, 1.2 * footprint.half_width, radius)
    tf_topic = "/true_tf" if names.drifts(scenario) else "/tf"
    frames = names.MAP_FRAME if names.drifts(scenario) else names.ODOM_FRAME, names.BASE_FRAME
    return f"""\
    <model name="robot">
      {pose(start.x, start.y, 0, start.yaw)}
      <link name="{names.BASE_FRAME}">
{inertial(_MASS, _MASS * footprint.reach**2 / 2, radius)}
{_body(footprint, radius / 2, height)}
{casters}\
        <sensor name="bumper" type="contact">
          <contact><collision>body</collision><topic>{names.CONTACTS_TOPIC}</topic></contact>
        </sensor>
{_laser(scenario.laser or LaserSpec(noise=0), laser_height(config))}
      </link>
{wheels}
{odometry_publisher(*frames, names.truth_topic(scenario), tf_topic, _ODOMETRY_RATE)}
    </model>
"""


def laser_height(config: PlannerConfig) -> float:
    """How far the laser is above the robot's base frame."""
    return _height(footprint_of(config)) + 0.04


def _height(footprint: Footprint) -> float:
    return min(footprint.half_width, 0.3)


def _body(footprint: Footprint, bottom: float, top: float) -> str:
    if len(footprint.corners) == 1:
        shape = pose(0, 0, (bottom + top) / 2), cylinder(footprint.rounding, top - bottom)
    else:
        shape = pose(0, 0, bottom), prism(footprint.corners, top - bottom)
    return solid("body", *shape, "0.1 0.4 0.8", _BODY_MASK)


def _laser(spec: LaserSpec, height: float) -> str:
    # All round, the last beam must stop short of the first.
    half = min(spec.fov / 2, math.pi * (1 - 1 / spec.beams))
    noise = f"<noise><type>gaussian</type><stddev>{numbers(spec.noise)}</stddev></noise>"
    return f"""\
        <sensor name="{names.LASER_FRAME}" type="gpu_lidar">
          {pose(0, 0, height)}
          <topic>{names.SCAN_TOPIC}</topic>
          <gz_frame_id>{names.LASER_FRAME}</gz_frame_id>
          <update_rate>10</update_rate>
          <lidar>
            <scan>
              <horizontal>
                <samples>{spec.beams}</samples>
                <min_angle>{numbers(-half)}</min_angle>
                <max_angle>{numbers(half)}</max_angle>
              </horizontal>
            </scan>
            <range>
              <min>{numbers(max(spec.min_range, 0.01))}</min><max>{numbers(spec.range)}</max>
            </range>{noise if spec.noise else ""}
          </lidar>
        </sensor>"""


def _diff_drive(scenario: Scenario, track: float, radius: float) -> str:
    config = scenario.config
    places = {"left": 0.5j * track, "right": -0.5j * track}
    wheels = [_wheel(name, place, radius) for name, place in places.items()]
    settings = {
        **_drive_settings(scenario, places, track, radius),
        **_limits("linear_acceleration", max(config.max_accel, config.max_decel)),
        **_limits("angular_acceleration", config.max_turn_accel),
    }
    return "\n".join([*wheels, system("diff-drive", settings)])


def _mecanum_drive(scenario: Scenario, track: float, radius: float) -> str:
    config = scenario.config
    places = {
        f"{end}_{side}": complex(x, y) * track / 2
        for end, x in (("front", 1), ("back", -1))
        for side, y in (("left", 1), ("right", -1))
    }
    wheels = [
        _wheel(name, place, radius, rollers(place.conjugate() / abs(place), names.BASE_FRAME))
        for name, place in places.items()
    ]
    settings = {
        **_drive_settings(scenario, places, track, radius),
        "wheelbase": track,
        # MecanumDrive has one limit for moving and turning.
        **_limits("acceleration", max(config.max_accel, config.max_decel, config.max_turn_accel)),
    }
    return "\n".join([*wheels, system("mecanum-drive", settings)])


def _drive_settings(
    scenario: Scenario, wheels: Mapping[str, complex], track: float, radius: float
) -> dict[str, str | float]:
    """A drive that takes its wheels for larger than they are loses that share of their motion."""
    settings: dict[str, str | float] = {
        "topic": names.COMMAND_TOPIC,
        **{f"{name}_joint": f"{name}_axle" for name in wheels},
        "wheel_separation": track,
        "wheel_radius": radius / (1 - scenario.base.slip),
    }
    if names.drifts(scenario):
        settings |= {"odom_topic": names.ODOMETRY_TOPIC, "tf_topic": "/tf"}
        settings |= {"frame_id": names.ODOM_FRAME, "child_frame_id": names.BASE_FRAME}
    return settings


def _limits(name: str, most: float) -> dict[str, float]:
    return {f"min_{name}": -most, f"max_{name}": most}


def _casters(footprint: Footprint, height: float) -> str:
    """They hang a little above the floor, so that the weight rests on the wheels."""
    along, shape = footprint.corners.real, sphere(0.99 * height)
    ends = {
        "front_caster": 0.8 * max(along.max(), footprint.half_width),
        "rear_caster": 0.8 * min(along.min(), -footprint.half_width),
    }
    return "".join(
        solid(name, pose(x, 0, height), shape, _BLACK, GROUND_MASK, SLIPPERY) + "\n"
        for name, x in ends.items()
    )


def _wheel(name: str, place: complex, radius: float, friction: str = "") -> str:
    # A sphere meets the floor in one point, so the wheel separation is exact.
    return f"""\
      <link name="{name}_wheel">
        {pose(place.real, place.imag, radius)}
{inertial(_WHEEL_MASS, 0.4 * _WHEEL_MASS * radius**2, 0)}
{solid("tyre", pose(0, 0, 0), sphere(radius), _BLACK, GROUND_MASK, friction)}
      </link>
      <joint name="{name}_axle" type="revolute">
        <parent>{names.BASE_FRAME}</parent>
        <child>{name}_wheel</child>
        <axis><xyz>0 1 0</xyz></axis>
      </joint>"""
