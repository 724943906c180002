"""Read the people out of each tracker's message type, by field names alone."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from tom_planner.config import MAX_PEOPLE
from tom_planner.errors import InputError
from tom_planner.inputs.geometry import Vector, frame_name, vector_of
from tom_planner.inputs.options import InputOptions

MAX_ENTRIES = 10 * MAX_PEOPLE  # of one message, before those that are not people are left out

HUNAV_NOT_PEOPLE = (2, 3)  # robot, other
PEDSIM_ROBOT = (2, "robot")  # some forks make the type a string
SPENCER_UNSET_VARIANCE = 99999
ZED_TERMINATING = 3

MARKERS = "visualization_msgs/msg/MarkerArray"
ROS4HRI = "hri_msgs/msg/IdsList"


class Detection(NamedTuple):
    """One person, as the tracker gave them."""

    id: str
    position: Vector
    velocity: Vector | None = None
    frame: str = ""  # empty: that of the message


class TooManyPeople(InputError):
    """Unlike a single bad message, this stops the robot at once."""

    def __init__(self, count: int) -> None:
        super().__init__(f"{count} entries are more than the limit of {MAX_PEOPLE} people")
        self.count = count


def full_type_name(type_name: str) -> str:
    """`package/msg/Type`, also from the `package/Type` of ROS 1."""
    parts = type_name.strip().split("/")
    return f"{parts[0]}/msg/{parts[-1]}"


def read_people(message: Any, type_name: str, options: InputOptions) -> list[Detection]:
    """The people in a message of any type that is one complete list."""
    if full_type_name(type_name) not in _READERS:
        raise InputError(f"{type_name} is not a known type; use one of {', '.join(PEOPLE_TYPES)}")
    field, read = _READERS[full_type_name(type_name)]
    frame = frame_name(message.header.frame_id)
    people = []
    for entry in limited(getattr(message, field)):
        person = read(entry, options)
        if person and person.id not in options.ignored_ids:
            own = frame_name(entry.header.frame_id) if hasattr(entry, "header") else ""
            people.append(person._replace(frame=frame or own))
    return people


def limited(entries: Sequence[Any]) -> Iterator[Any]:
    """The entries of a message, unless there are too many to be worth reading."""
    if len(entries) > MAX_ENTRIES:
        raise TooManyPeople(len(entries))
    return iter(entries)


def located(people: list[Detection]) -> list[Detection]:
    """Those whose position is known. A list with none such must not pass for an empty floor."""
    known = []
    for person in people:
        x, y, z = person.position
        if math.isfinite(x + y):  # a planar tracker may mark the height as unknown
            known.append(person if math.isfinite(z) else person._replace(position=(x, y, 0.0)))
    if people and not known:
        raise InputError("no position in it is finite")
    return known


def _pose(pose: Any, options: InputOptions) -> Detection:
    return Detection("", vector_of(pose.position))


def _own_person(person: Any, options: InputOptions) -> Detection:
    velocity = vector_of(person.velocity) if person.has_velocity else None
    return Detection(person.id, vector_of(person.position), velocity)


def _named_person(person: Any, options: InputOptions) -> Detection:
    return Detection(person.name, vector_of(person.position), vector_of(person.velocity))


def _hunav_agent(agent: Any, options: InputOptions) -> Detection | None:
    if agent.type in HUNAV_NOT_PEOPLE or agent.name in options.ignored_ids:
        return None
    position, velocity = agent.position.position, agent.velocity.linear
    return Detection(str(agent.id), vector_of(position), vector_of(velocity))


def _spencer_track(track: Any, options: InputOptions) -> Detection:
    is_set = max(track.twist.covariance[0], track.twist.covariance[7]) <= SPENCER_UNSET_VARIANCE
    velocity = vector_of(track.twist.twist.linear) if is_set else None
    return Detection(str(track.track_id), vector_of(track.pose.pose.position), velocity)


def _pedsim_agent(agent: Any, options: InputOptions) -> Detection | None:
    if agent.type in PEDSIM_ROBOT:
        return None
    return Detection(str(agent.id), vector_of(agent.pose.position), vector_of(agent.twist.linear))


def _pedestrian(entry: Any, options: InputOptions) -> Detection:
    walker = getattr(entry, "pedestrian", entry)  # wrapped when it has a covariance
    position, velocity = walker.pose, walker.velocity
    return Detection(
        walker.identifier, (position.x, position.y, 0.0), (velocity.x, velocity.y, 0.0)
    )


def _detected_object(detection: Any, options: InputOptions) -> Detection | None:
    position = vector_of(detection.bbox.center.position)
    if len(detection.results):
        # Up to Foxy a result held its class and score itself, under other names.
        scores = [getattr(result, "hypothesis", result).score for result in detection.results]
        best = detection.results[scores.index(max(scores))]
        label = best.hypothesis.class_id if hasattr(best, "hypothesis") else str(best.id)
        if not _is_person(label, options):
            return None
        if not any(position):
            position = vector_of(best.pose.pose.position)
    return Detection(getattr(detection, "id", getattr(detection, "tracking_id", "")), position)


def _zed_object(entry: Any, options: InputOptions) -> Detection | None:
    if entry.tracking_state == ZED_TERMINATING or not _is_person(entry.label, options):
        return None
    x, y, z, vx, vy, vz = map(float, (*entry.position, *entry.velocity))
    if not entry.tracking_available:
        return Detection("", (x, y, z))
    # Despite its name, label_id is where the ZED wrapper puts the track's id.
    return Detection(str(entry.label_id), (x, y, z), (vx, vy, vz))


def _is_person(label: str, options: InputOptions) -> bool:
    label = label.strip().lower()
    classes = [name.lower() for name in options.person_classes]
    # Each model numbers its classes its own way: until told which, any number may be a person.
    unexplained = label.isdigit() and not any(name.isdigit() for name in classes)
    return not label or unexplained or label in classes


# By type: the field that lists the entries, and the reader of one entry.
_READERS: dict[str, tuple[str, Callable[[Any, InputOptions], Detection | None]]] = {
    "tom_planner/msg/People": ("people", _own_person),
    "people_msgs/msg/People": ("people", _named_person),
    "hunav_msgs/msg/Agents": ("agents", _hunav_agent),
    "spencer_tracking_msgs/msg/TrackedPersons": ("tracks", _spencer_track),
    "pedsim_msgs/msg/AgentStates": ("agent_states", _pedsim_agent),
    "social_nav_msgs/msg/Pedestrians": ("pedestrians", _pedestrian),
    "social_nav_msgs/msg/PedestriansWithCovariance": ("pedestrians", _pedestrian),
    "vision_msgs/msg/Detection3DArray": ("detections", _detected_object),
    "zed_msgs/msg/ObjectsStamped": ("objects", _zed_object),
    "zed_interfaces/msg/ObjectsStamped": ("objects", _zed_object),
    "geometry_msgs/msg/PoseArray": ("poses", _pose),
}

# Those that can only mean people come first.
PEOPLE_TYPES = (*_READERS, MARKERS, ROS4HRI)
