"""Pieces of SDF text that the bodies of a Gazebo world share."""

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
