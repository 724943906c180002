"""Messages as rosbags decodes them, with every field that is not named left at zero."""

import math

import numpy as np
from rosbags.interfaces import Nodetype
from scipy.spatial.transform import Rotation

from tom_planner.analysis.bags.decoding import known_types
from tom_planner.analysis.messages import header, pose

OPTICAL = (-math.pi / 2, 0.0, -math.pi / 2)  # z forward, x right, y down


def make(type_name, store=None, **fields):
    """`a__b=1` sets the field a.b."""
    store = store or known_types()
    name = type_name if "/msg/" in type_name else type_name.replace("/", "/msg/")
    message = store.types[name](*(_zero(kind, store) for _, kind in store.fielddefs[name][1]))
    for path, value in fields.items():
        *parents, last = path.split("__")
        owner = message
        for parent in parents:
            owner = getattr(owner, parent)
        assert hasattr(owner, last), path
        setattr(owner, last, value)
    return message


def _zero(kind, store):
    node, details = kind
    if node == Nodetype.NAME:
        return make(details, store)
    if node == Nodetype.BASE:
        return "" if details[0] == "string" else 0
    (element_node, element), length = details
    if element_node == Nodetype.NAME and node == Nodetype.ARRAY:
        return [make(element, store) for _ in range(length)]
    if element_node == Nodetype.NAME or element[0] == "string":
        return []
    return np.zeros(length if node == Nodetype.ARRAY else 0, element[0])


def point(x, y, z=0.0):
    return make("geometry_msgs/Point", x=x, y=y, z=z)


def tf(t, parent, child, position=(0.0, 0.0, 0.0), roll_pitch_yaw=(0.0, 0.0, 0.0)):
    turn = dict(zip("xyzw", Rotation.from_euler("xyz", roll_pitch_yaw).as_quat(), strict=True))
    link = make(
        "geometry_msgs/TransformStamped",
        header=header(t, parent),
        child_frame_id=child,
        transform__translation=point(*position),
        transform__rotation=make("geometry_msgs/Quaternion", **turn),
    )
    return make("tf2_msgs/TFMessage", transforms=[link])


def pose_array(t, points, frame="map"):
    poses = [make("geometry_msgs/Pose", position=point(*where)) for where in points]
    return make("geometry_msgs/PoseArray", header=header(t, frame), poses=poses)


def scan(t, ranges, frame="base_link"):
    """Beams a quarter of a turn apart, the first straight ahead."""
    return make(
        "sensor_msgs/LaserScan",
        header=header(t, frame),
        angle_increment=math.pi / 2,
        range_min=0.4,
        range_max=10.0,
        ranges=np.array(ranges, np.float32),
    )


def marker(kind, x, y, t=100.0, **fields):
    fields = {"header": header(t), "type": kind, "pose": pose(x, y), **fields}
    return make("visualization_msgs/Marker", **fields)
