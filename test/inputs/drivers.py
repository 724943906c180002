"""Each tracker's message, filled as the source of its driver fills it.

A person stands 3 m ahead of the robot and 1 m to its left. Where the driver knows of other
things, one is there too.
"""

import math

import numpy as np
from inputs.made_up_messages import make, point

from tom_planner.analysis.bags.decoding import known_types
from tom_planner.analysis.messages import header, pose

AHEAD, LEFT, ELSEWHERE = 3.0, 1.0, (5.0, -2.0)
IN_OPTICAL = -LEFT, 0.2, AHEAD
UUID = np.arange(16, dtype=np.uint8)


def listed(type_name, field, entries, t, frame, store=None):
    return make(type_name, store, header=header(t, frame), **{field: entries})


def _oak_result(label, place):
    return make(
        "vision_msgs/ObjectHypothesisWithPose",
        hypothesis__class_id=label,
        hypothesis__score=0.8,
        pose__pose__position=point(*place),
    )


def oak(t, place=IN_OPTICAL, label="15"):
    """depthai_bridge's SpatialDetectionConverter::toRosVisionMsg."""
    box = {"bbox__center__position": point(98.0, 151.0), "bbox__size": point(44.0, 170.0, 0.01)}
    entry = make("vision_msgs/Detection3D", results=[_oak_result(label, place)], **box)
    return listed("vision_msgs/Detection3DArray", "detections", [entry], t, "optical")


_PIXELS = {"bbox__center__position__x": 98.0, "bbox__center__position__y": 151.0}
_PIXELS |= {"bbox__size_x": 44.0, "bbox__size_y": 170.0}


def oak_spatial(t):
    """Its toRosMsg. The second detection has no depth."""
    results = [make("vision_msgs/ObjectHypothesis", class_id="15", score=0.8)]
    entries = [
        make("depthai_ros_msgs/SpatialDetection", results=results, position=point(*at), **_PIXELS)
        for at in (IN_OPTICAL, (0.0, 0.0, 0.0))
    ]
    return listed("depthai_ros_msgs/SpatialDetectionArray", "detections", entries, t, "optical")


def oak_tracklets(t):
    """TrackSpatialDetectionConverter. The second track has been removed."""
    entries = [
        make(
            "depthai_ros_msgs/TrackDetection2D",
            results=[_oak_result("0", place)],
            is_tracking=True,
            tracking_id=name,
            tracking_status=status,
            **_PIXELS,
        )
        for name, status, place in (("7", 1, IN_OPTICAL), ("8", 3, (2.0, 0.0, 5.0)))
    ]
    return listed("depthai_ros_msgs/TrackDetection2DArray", "detections", entries, t, "optical")


def zed(t, labels=("Person", "Vehicle"), package="zed_msgs", layout="current"):
    """zed_components' processDetectedObjects. The dimensions are width, height and length."""
    store = known_types(layout)
    entries = [
        make(
            f"{package}/Object",
            store,
            label=label,
            label_id=7 + index,
            position=np.float32([*place, 0.4]),
            velocity=np.float32([-1.0, 0.5, 0.0]),
            tracking_state=1,
            dimensions_3d=np.float32([0.6, 1.75, 0.4]),
            **({} if layout == "oldest" else {"tracking_available": True}),
        )
        for index, (label, place) in enumerate(
            zip(labels, [(AHEAD, LEFT), ELSEWHERE], strict=False)
        )
    ]
    return listed(f"{package}/ObjectsStamped", "objects", entries, t, "base_link", store)


def zed_bodies(t):
    """Its processBodies."""
    return zed(t, ["Body_7"])


def yolo(t, frame="base_link"):
    """yolo_ros' detect_3d_node. The header is the image's."""
    entries = [
        make(
            "yolo_msgs/Detection",
            class_id=number,
            class_name=name,
            id="7",
            bbox__center__position__x=320.0,
            bbox3d__center__position=point(*place, 0.9),
            bbox3d__size=point(0.3, 0.6, 1.7),
            bbox3d__frame_id=frame,
        )
        for number, name, place in ((0, "person", (AHEAD, LEFT)), (56, "chair", ELSEWHERE))
    ]
    return listed("yolo_msgs/DetectionArray", "detections", entries, t, "optical")


def leg_tracker(t, package="leg_detector_msgs"):
    """joint_leg_tracker's publish_tracked_people."""
    entry = make(f"{package}/Person", pose=pose(AHEAD, LEFT, 2.0), id=7)
    return listed(f"{package}/PersonArray", "people", [entry], t, "base_link")


def leg_detector(t, name="Person7"):
    """wg-perception's leg_detector, which gives the list a stamp and no frame."""
    fields = {"name": name, "object_id": "legtrack1|legtrack2", "pos": point(*IN_OPTICAL)}
    entry = make("people_msgs/PositionMeasurement", header=header(t, "optical"), **fields)
    return listed("people_msgs/PositionMeasurementArray", "people", [entry], t, "")


def nav2_dynamic(t, layout="current"):
    """kf_hungarian_node, which turns the size into its own frame as if it were a vector."""
    store = known_types(layout)
    fields = {"position": point(AHEAD, LEFT, 0.9), "size": point(-0.6, 0.4, 1.7)}
    fields |= {"velocity": point(-1.0, 0.5), "uuid__uuid": UUID}
    entry = make("nav2_dynamic_msgs/Obstacle", store, **fields)
    return listed("nav2_dynamic_msgs/ObstacleArray", "obstacles", [entry], t, "base_link", store)


def cohan(t, types=(1, 0)):
    """agents_bridge: humans first and the robot last, with a twist in each one's own axes."""

    def segment(kind, x, y):
        fields = {"pose__pose": pose(x, y, 2.0), "twist__twist__linear__x": 1.0}
        return make("cohan_msgs/TrackedSegment", type=kind, **fields)

    bodies = [segment(0, AHEAD + 0.2, LEFT), segment(1, AHEAD, LEFT)], [segment(1, 0.0, 0.0)]
    entries = [
        make("cohan_msgs/TrackedAgent", track_id=7 * (not index), type=kind, segments=segments)
        for index, (kind, segments) in enumerate(zip(types, bodies, strict=True))
    ]
    return listed("cohan_msgs/TrackedAgents", "agents", entries, t, "base_link")


def autoware(t):
    """multi_object_tracker: a cylinder, with its whole speed along its own x."""

    def tracked(place, guesses):
        return make(
            "autoware_perception_msgs/TrackedObject",
            object_id__uuid=UUID,
            classification=[
                make("autoware_perception_msgs/ObjectClassification", label=label, probability=p)
                for label, p in guesses.items()
            ],
            kinematics__pose_with_covariance__pose=pose(*place, math.atan2(0.5, -1.0)),
            kinematics__twist_with_covariance__twist__linear__x=math.hypot(0.5, 1.0),
            shape__type=1,
            shape__dimensions=point(0.6, 0.6, 1.7),
        )

    entries = [tracked((AHEAD, LEFT), {6: 0.3, 7: 0.7}), tracked(ELSEWHERE, {1: 0.9, 7: 0.1})]
    return listed("autoware_perception_msgs/TrackedObjects", "objects", entries, t, "base_link")


def hunav(t):
    """hunav_agent_manager's human_states."""
    fields = {"position": pose(AHEAD, LEFT), "velocity__linear": point(-1.0, 0.5), "radius": 0.3}
    entry = make("hunav_msgs/Agent", id=7, type=1, name="agent7", group_id=2, **fields)
    return listed("hunav_msgs/Agents", "agents", [entry], t, "base_link")


def hunav_people(t):
    """Its publish_people, which puts the heading in the position's z."""
    entry = make(
        "people_msgs/Person",
        name="agent7",
        position=point(AHEAD, LEFT, 2.0),
        velocity=point(-1.0, 0.5),
        tagnames=["id", "group_id", "behavior"],
        tags=["7", "2", "1"],
    )
    return listed("people_msgs/People", "people", [entry], t, "base_link")
