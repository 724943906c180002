"""Object detectors: vision_msgs, OAK, ZED and yolo_ros. Each names a class."""

import re
from typing import Any

from tom_planner.errors import InputError
from tom_planner.inputs.detection import NOWHERE, Detection, radius_of_box
from tom_planner.inputs.geometry import Vector, frame_name, vector_of

OAK_REMOVED = 3
OAK_BOX_DEPTH = 0.011  # the driver gives its boxes of pixels a depth of 0.01
WIDEST_BOX = 4.0  # m; a flat box with a longer side is in pixels
ZED_TERMINATING = 3
ZED_BODY = re.compile(r"Body_\d+")


def detection_3d(entry: Any) -> Detection:
    """vision_msgs/Detection3D. An OAK's box is in pixels, and its metres are in the result."""
    name = getattr(entry, "id", getattr(entry, "tracking_id", ""))
    centre, size = vector_of(entry.bbox.center.position), vector_of(entry.bbox.size)
    label, best = _likeliest(entry.results)
    posed = vector_of(best.pose.pose.position) if best else (0.0, 0.0, 0.0)
    is_flat = centre[2] == 0 and size[2] < OAK_BOX_DEPTH
    if is_flat and (size[2] > 0 or max(size) > WIDEST_BOX):
        return Detection(name, _with_depth(posed), label=label)
    position = centre if any(centre) else posed
    return Detection(name, position, radius=radius_of_box(size), label=label)


def oak_detection(entry: Any) -> Detection:
    """depthai_ros_msgs/SpatialDetection."""
    label, _ = _likeliest(entry.results)
    return Detection(entry.tracking_id, _with_depth(vector_of(entry.position)), label=label)


def oak_track(entry: Any) -> Detection | None:
    """depthai_ros_msgs/TrackDetection2D."""
    if entry.tracking_status == OAK_REMOVED:
        return None
    label, best = _likeliest(entry.results)
    position = _with_depth(vector_of(best.pose.pose.position)) if best else NOWHERE
    return Detection(entry.tracking_id, position, label=label)


def yolo_detection(entry: Any) -> Detection:
    """yolo_msgs/Detection. The message's header is the image's, and the box has its own frame."""
    box = entry.bbox3d
    if not box.frame_id:
        raise InputError("it has no 3D boxes: use detections_3d, with use_3d:=True")
    return Detection(
        entry.id,
        vector_of(box.center.position),
        frame=frame_name(box.frame_id),
        radius=radius_of_box(vector_of(box.size)),
        label=entry.class_name or str(entry.class_id),
    )


def zed_object(entry: Any) -> Detection | None:
    """zed_msgs/Object, from the object detector or the body tracker."""
    if entry.tracking_state == ZED_TERMINATING:
        return None
    x, y, z, vx, vy, vz = map(float, (*entry.position, *entry.velocity))
    # A custom model's class may have only a number, which is then the sublabel.
    label = "" if ZED_BODY.fullmatch(entry.label) else entry.label or entry.sublabel
    seen = Detection("", (x, y, z), radius=radius_of_box(entry.dimensions_3d), label=label)
    if not getattr(entry, "tracking_available", entry.tracking_state):
        return seen
    # Despite its name, label_id is where the wrapper puts the track's id.
    return seen._replace(id=str(entry.label_id), velocity=(vx, vy, vz))


def _likeliest(results: Any) -> tuple[str, Any]:
    """The class with the best score, and its result."""
    if not len(results):
        return "", None
    # Up to Foxy a result held its class and score itself, under other names.
    guesses = [(getattr(result, "hypothesis", result), result) for result in results]
    guess, best = max(guesses, key=lambda pair: pair[0].score)
    return str(guess.class_id if hasattr(guess, "class_id") else guess.id), best


def _with_depth(position: Vector) -> Vector:
    """An OAK gives zeros where it could not measure the depth."""
    return position if position[2] > 0 else NOWHERE
