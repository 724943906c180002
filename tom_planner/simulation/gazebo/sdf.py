"""Pieces of SDF text that the bodies of a Gazebo world share."""

from collections.abc import Iterable, Mapping

GROUND_MASK = 0x0001
WALL_MASK = 0x0002  # each person gets one of the other fourteen bits

SLIPPERY = "<friction><ode><mu>0</mu><mu2>0</mu2></ode></friction>"


def solid(name: str, placed: str, shape: str, colour: str, mask: int, friction: str = "") -> str:
    """One shape twice: for the physics engine, and for the window and the laser.

    Two shapes collide if their masks share a bit. Harmonic's default mask has only eight bits set.
    """
    geometry = f"{placed}<geometry>{shape}</geometry>"
    return f"""\
        <collision name="{name}">
          {geometry}
          <surface><contact><collide_bitmask>{mask}</collide_bitmask></contact>{friction}</surface>
        </collision>
        <visual name="{name}_visual">
          {geometry}
          <material><ambient>{colour} 1</ambient><diffuse>{colour} 1</diffuse></material>
        </visual>"""


def inertial(mass: float, inertia: float, height: float) -> str:
    """A mass at `height`, with the same moment of inertia about every axis."""
    moments = "".join(f"<{axis}>{numbers(inertia)}</{axis}>" for axis in ("ixx", "iyy", "izz"))
    return f"""\
        <inertial>
          {pose(0, 0, height)}<mass>{numbers(mass)}</mass>
          <inertia>{moments}</inertia>
        </inertial>"""


def rollers(grip: complex, link: str) -> str:
    """The friction of a mecanum wheel, which holds only along `grip`, in the axes of `link`."""
    frame = f'xmlns:gz="http://gazebosim.org/schema" gz:expressed_in="{link}"'
    direction = f"<fdir1 {frame}>{numbers(grip.real, grip.imag, 0)}</fdir1>"
    return f"<friction><ode><mu>1</mu><mu2>0</mu2>{direction}</ode></friction>"


def system(name: str, settings: Mapping[str, str | float]) -> str:
    """A model's plugin, by its library's name, such as `diff-drive`."""
    texts = {key: v if isinstance(v, str) else numbers(v) for key, v in settings.items()}
    kind = name.title().replace("-", "")
    return "\n".join(
        [
            f'      <plugin filename="gz-sim-{name}-system" name="gz::sim::systems::{kind}">',
            *(f"        <{key}>{text}</{key}>" for key, text in texts.items()),
            "      </plugin>",
        ]
    )


def odometry_publisher(parent: str, child: str, topic: str, tf_topic: str, rate: float) -> str:
    """The plugin that reports a model's true pose in the world, whatever `parent` is called."""
    topics = {"odom_topic": topic, "tf_topic": tf_topic}
    frames = {"odom_frame": parent, "robot_base_frame": child}
    settings = {"odom_publish_frequency": rate, "dimensions": 3}
    return system("odometry-publisher", {**topics, **frames, **settings})


def prism(corners: Iterable[complex], height: float) -> str:
    """A polygon, drawn upwards."""
    points = "".join(f"<point>{numbers(corner.real, corner.imag)}</point>" for corner in corners)
    return f"<polyline>{points}<height>{numbers(height)}</height></polyline>"


def box(length: float, width: float, height: float) -> str:
    return f"<box><size>{numbers(length, width, height)}</size></box>"


def cylinder(radius: float, height: float) -> str:
    size = f"<radius>{numbers(radius)}</radius><length>{numbers(height)}</length>"
    return f"<cylinder>{size}</cylinder>"


def sphere(radius: float) -> str:
    return f"<sphere><radius>{numbers(radius)}</radius></sphere>"


def pose(x: float, y: float, z: float, yaw: float = 0.0) -> str:
    return f"<pose>{numbers(x, y, z, 0, 0, yaw)}</pose>"


def numbers(*values: float) -> str:
    """Rounded, so that the same scenario gives the same text on every machine."""
    return " ".join(f"{round(float(value), 9) + 0.0:.9g}" for value in values)
