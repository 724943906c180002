"""People trackers and simulators, whose entries are whole bodies."""

import math
from typing import Any

from tom_planner.errors import InputError
from tom_planner.inputs.detection import Detection, group_of, plausible_radius, uuid_text
from tom_planner.inputs.geometry import transform_of, vector_of

# By autoware_perception_msgs/ObjectClassification's label. A pedestrian needs no class.
AUTOWARE_CLASSES = {0: "unknown", 1: "car", 2: "truck", 3: "bus", 4: "trailer", 5: "motorcycle"}
AUTOWARE_CLASSES |= {6: "bicycle", 7: "", 8: "animal"}
AUTOWARE_POLYGON = 2
COHAN_HUMAN = COHAN_TORSO = 1
HUNAV_NOT_PEOPLE = (2, 3)  # robot, other
PEDSIM_ROBOT = (2, "robot")  # some forks make the type a string
SPENCER_UNSET_VARIANCE = 99999


def pose(entry: Any) -> Detection:
    """geometry_msgs/Pose."""
    return Detection("", vector_of(entry.position))


def own_person(entry: Any) -> Detection:
    """tom_planner/Person."""
    velocity = vector_of(entry.velocity) if entry.has_velocity else None
    return Detection(entry.id, vector_of(entry.position), velocity)


def named_person(entry: Any) -> Detection:
    """people_msgs/Person. HuNavSim and others put the group in a tag."""
    group = group_of(dict(zip(entry.tagnames, entry.tags, strict=False)).get("group_id", ""))
    return Detection(entry.name, vector_of(entry.position), vector_of(entry.velocity), group=group)


def position_measurement(entry: Any) -> Detection:
    """people_msgs/PositionMeasurement."""
    if entry.name == "leg_detector":
        raise InputError("it lists single legs: use people_tracker_measurements")
    return Detection(entry.name or entry.object_id, vector_of(entry.pos))


def leg_tracker_person(entry: Any) -> Detection:
    """Person, of any port of leg_tracker."""
    return Detection(str(entry.id), vector_of(entry.pose.position))


def hunav_agent(entry: Any) -> Detection | None:
    """hunav_msgs/Agent."""
    if entry.type in HUNAV_NOT_PEOPLE:
        return None
    return Detection(
        str(entry.id),
        vector_of(entry.position.position),
        vector_of(entry.velocity.linear),
        radius=plausible_radius(entry.radius),
        group=group_of(entry.group_id),
        name=entry.name,
    )


def spencer_track(entry: Any) -> Detection:
    """spencer_tracking_msgs/TrackedPerson."""
    is_set = max(entry.twist.covariance[0], entry.twist.covariance[7]) <= SPENCER_UNSET_VARIANCE
    velocity = vector_of(entry.twist.twist.linear) if is_set else None
    return Detection(str(entry.track_id), vector_of(entry.pose.pose.position), velocity)


def pedsim_agent(entry: Any) -> Detection | None:
    """pedsim_msgs/AgentState."""
    if entry.type in PEDSIM_ROBOT:
        return None
    return Detection(str(entry.id), vector_of(entry.pose.position), vector_of(entry.twist.linear))


def pedestrian(entry: Any) -> Detection:
    """social_nav_msgs/Pedestrian, which is wrapped when it has a covariance."""
    walker = getattr(entry, "pedestrian", entry)
    x, y, vx, vy = map(float, (walker.pose.x, walker.pose.y, walker.velocity.x, walker.velocity.y))
    return Detection(walker.identifier, (x, y, 0.0), (vx, vy, 0.0))


def dynamic_obstacle(entry: Any) -> Detection:
    """nav2_dynamic_msgs/Obstacle. The tracker rotates the size, which may make it negative."""
    radius = plausible_radius(max(abs(entry.size.x), abs(entry.size.y)) / 2)
    position, velocity = vector_of(entry.position), vector_of(entry.velocity)
    return Detection(uuid_text(entry.uuid), position, velocity, radius=radius)


def cohan_agents(message: Any) -> Any:
    """The humans of a cohan_msgs/TrackedAgents, or all if none is: an unset type reads as robot."""
    return [agent for agent in message.agents if agent.type == COHAN_HUMAN] or message.agents


def cohan_agent(entry: Any) -> Detection | None:
    """cohan_msgs/TrackedAgent. Its twist is in the agent's axes or the frame's, so is not used."""
    if not len(entry.segments):
        return None
    part = next((part for part in entry.segments if part.type == COHAN_TORSO), entry.segments[0])
    return Detection(str(entry.track_id), vector_of(part.pose.pose.position), name=entry.name)


def autoware_object(entry: Any) -> Detection:
    """autoware_perception_msgs/TrackedObject. Its twist is in its own axes."""
    best = max(entry.classification, key=lambda guess: guess.probability, default=None)
    label = AUTOWARE_CLASSES.get(best.label if best else 0, "unknown")
    place, shape = entry.kinematics.pose_with_covariance.pose, entry.shape
    position, velocity = vector_of(place.position), None
    if math.isfinite(sum(position)):
        own_velocity = vector_of(entry.kinematics.twist_with_covariance.twist.linear)
        velocity = transform_of(place.position, place.orientation).rotate(own_velocity)
    radius = max(shape.dimensions.x, shape.dimensions.y) / 2
    if shape.type == AUTOWARE_POLYGON:
        radius = max((math.hypot(point.x, point.y) for point in shape.footprint.points), default=0)
    name = uuid_text(entry.object_id)
    return Detection(name, position, velocity, radius=plausible_radius(radius), label=label)
