"""The parameters of the inputs."""

from dataclasses import dataclass

from tom_planner.inputs.readers.named_fields import named_fields
from tom_planner.settings import check_settings, setting


@dataclass(frozen=True, kw_only=True)
class InputOptions:
    """How messages are read, and how late they may be. ROS uses the same names."""

    map_frame: str = setting("map", "Frame to plan in until a map names its own")
    input_timeout: float = setting(
        0.5,
        "Silence on odometry, people or scan within which the robot brakes",
        "s",
        limits=(0.1, 10.0),
    )
    transform_timeout: float = setting(
        0.5, "The same for a needed transform, from its newest stamp", "s", limits=(0.1, 3600.0)
    )
    require_people: bool = setting(True, "Stay still until a people tracker has been heard")
    people_type: str = setting("", "Message type on `people`; empty finds it from the publisher")
    people_topics: tuple[str, ...] = setting(
        (), "More topics of people, of any type, to fuse with `people`. Each is required"
    )
    scan_topics: tuple[str, ...] = setting((), "More lasers to fuse with `scan`. Each is required")
    people_fields: tuple[str, ...] = setting(
        (), "For a type that is not known: its fields, as `list=tracks`, `position=pose.position`"
    )
    person_classes: tuple[str, ...] = setting(
        ("person", "people", "pedestrian", "human"), "An object detector's classes that are people"
    )
    ignored_ids: tuple[str, ...] = setting(
        (), "Ids, names or marker namespaces on `people` to leave out, such as the robot's own"
    )

    def __post_init__(self) -> None:
        check_settings(self)
        if self.people_fields:
            named_fields(tuple(self.people_fields))
