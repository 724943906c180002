"""The people in a message of any type that is one complete list."""

import math
from collections.abc import Callable
from functools import lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

from tom_planner.errors import InputError
from tom_planner.inputs.detection import Detection, limited
from tom_planner.inputs.geometry import frame_name
from tom_planner.inputs.options import InputOptions
from tom_planner.inputs.readers import cameras, trackers
from tom_planner.inputs.readers.named_fields import named_fields

MARKERS = "visualization_msgs/msg/MarkerArray"
ROS4HRI = "hri_msgs/msg/IdsList"

# By type: what lists the entries, and the reader of one entry.
_Reader = tuple[Callable[[Any], Any], Callable[[Any], Detection | None]]
_PEOPLE, _DETECTIONS, _OBJECTS = map(attrgetter, ("people", "detections", "objects"))
_PEDESTRIANS: _Reader = attrgetter("pedestrians"), trackers.pedestrian
_READERS: dict[str, _Reader] = {
    "tom_planner/msg/People": (_PEOPLE, trackers.own_person),
    "people_msgs/msg/People": (_PEOPLE, trackers.named_person),
    "people_msgs/msg/PositionMeasurementArray": (_PEOPLE, trackers.position_measurement),
    "leg_detector_msgs/msg/PersonArray": (_PEOPLE, trackers.leg_tracker_person),
    "leg_tracker_ros2/msg/PersonArray": (_PEOPLE, trackers.leg_tracker_person),
    "leg_tracker/msg/PersonArray": (_PEOPLE, trackers.leg_tracker_person),
    "hunav_msgs/msg/Agents": (attrgetter("agents"), trackers.hunav_agent),
    "cohan_msgs/msg/TrackedAgents": (trackers.cohan_agents, trackers.cohan_agent),
    "spencer_tracking_msgs/msg/TrackedPersons": (attrgetter("tracks"), trackers.spencer_track),
    "pedsim_msgs/msg/AgentStates": (attrgetter("agent_states"), trackers.pedsim_agent),
    "social_nav_msgs/msg/Pedestrians": _PEDESTRIANS,
    "social_nav_msgs/msg/PedestriansWithCovariance": _PEDESTRIANS,
    "autoware_perception_msgs/msg/TrackedObjects": (_OBJECTS, trackers.autoware_object),
    "nav2_dynamic_msgs/msg/ObstacleArray": (attrgetter("obstacles"), trackers.dynamic_obstacle),
    "vision_msgs/msg/Detection3DArray": (_DETECTIONS, cameras.detection_3d),
    "depthai_ros_msgs/msg/SpatialDetectionArray": (_DETECTIONS, cameras.oak_detection),
    "depthai_ros_msgs/msg/TrackDetection2DArray": (_DETECTIONS, cameras.oak_track),
    "yolo_msgs/msg/DetectionArray": (_DETECTIONS, cameras.yolo_detection),
    "zed_msgs/msg/ObjectsStamped": (_OBJECTS, cameras.zed_object),
    "zed_interfaces/msg/ObjectsStamped": (_OBJECTS, cameras.zed_object),
    "geometry_msgs/msg/PoseArray": (attrgetter("poses"), trackers.pose),
}

# Those that can only mean people come first.
PEOPLE_TYPES = (*_READERS, MARKERS, ROS4HRI)


class Listing(NamedTuple):
    """A message's people, and what each filter took out of it."""

    people: list[Detection]
    other_classes: set[str]
    ignored_ids: set[str]


@lru_cache(maxsize=64)
def full_type_name(type_name: str) -> str:
    """`package/msg/Type`, also from the `package/Type` of ROS 1."""
    parts = type_name.strip().split("/")
    return f"{parts[0]}/msg/{parts[-1]}"


def is_readable(type_name: str, options: InputOptions) -> bool:
    """Whether people can be read from this type: with `people_fields`, any may hold them."""
    return full_type_name(type_name) in PEOPLE_TYPES or bool(options.people_fields)


def unknown_type(type_name: str) -> InputError:
    """The refusal of a type that is not readable."""
    return InputError(f"{type_name} is not a known type: name its fields in people_fields")


def read_people(message: Any, type_name: str, options: InputOptions) -> Listing:
    """Read a message, and apply `person_classes` and `ignored_ids`."""
    entries_of, read = _reader(full_type_name(type_name), options)
    frame, listing = frame_of(message), Listing([], set(), set())
    for entry in limited(entries_of(message)):
        if (person := read(entry)) is None:
            continue
        if person.id in options.ignored_ids or (person.name and person.name in options.ignored_ids):
            listing.ignored_ids.add(person.id)
        elif person.label and not _is_person(person.label, options):
            listing.other_classes.add(person.label)
        else:
            listing.people.append(person._replace(frame=person.frame or frame or frame_of(entry)))
    return listing


def frame_of(message: Any) -> str:
    """The frame in a message's header, if it has one."""
    return frame_name(message.header.frame_id) if hasattr(message, "header") else ""


def located(people: list[Detection]) -> list[Detection]:
    """Those whose position is known. A list with none such must not pass for an empty floor."""
    known = []
    for person in people:
        x, y, z = person.position
        if math.isfinite(x + y):  # a planar tracker may mark the height as unknown
            known.append(person if math.isfinite(z) else person._replace(position=(x, y, 0.0)))
    if people and not known:
        raise InputError("no position in it is finite (NaN, no depth, or only a bbox in pixels)")
    return known


def _reader(kind: str, options: InputOptions) -> _Reader:
    if options.people_fields and (
        kind not in _READERS or kind == full_type_name(options.people_type)
    ):
        fields = named_fields(tuple(options.people_fields))
        return fields.entries, fields.read
    if kind not in _READERS:
        raise unknown_type(kind)
    return _READERS[kind]


def _is_person(label: str, options: InputOptions) -> bool:
    label = label.strip().lower()
    classes = [name.lower() for name in options.person_classes]
    # Each model numbers its classes its own way: until told which, any number may be a person.
    unexplained = label.isdigit() and not any(name.isdigit() for name in classes)
    return not label or unexplained or label in classes
