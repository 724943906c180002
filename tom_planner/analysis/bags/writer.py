"""Record a run as a rosbag2 folder with one MCAP file, on the planner node's own topics."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from rosbags import interfaces
from rosbags.rosbag2 import StoragePlugin, Writer

from tom_planner.analysis import messages
from tom_planner.analysis.bags.decoding import known_types
from tom_planner.errors import InputError
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.types import Person, RobotState

_NO_LIMIT = interfaces.QosTime(0, 0)
# Played with this, a message sent once also reaches a node that joins later.
_LATCHED = interfaces.Qos(
    history=interfaces.QosHistory.KEEP_LAST,
    depth=1,
    reliability=interfaces.QosReliability.RELIABLE,
    durability=interfaces.QosDurability.TRANSIENT_LOCAL,
    deadline=_NO_LIMIT,
    lifespan=_NO_LIMIT,
    liveliness=interfaces.QosLiveliness.AUTOMATIC,
    liveliness_lease_duration=_NO_LIMIT,
    avoid_ros_namespace_conventions=False,
)
_LATCHED_TOPICS = ("/map", "/goal_pose", "/tf_static")


class BagWriter:
    """A context manager. `path` is the bag's folder, which must not exist. Times are seconds."""

    def __init__(self, path: str | Path) -> None:
        if Path(path).exists():
            raise InputError(f"{path} exists already, and a bag is never overwritten")
        # Version 9 stores QoS in a form that Humble's player cannot read.
        self._writer = Writer(path, version=8, storage_plugin=StoragePlugin.MCAP)
        self._connections: dict[str, interfaces.Connection] = {}

    def __enter__(self) -> "BagWriter":
        self._writer.open()
        return self

    def __exit__(self, *_: object) -> None:
        self._writer.close()  # also after an error: the run so far may explain it

    def write_map(self, t: float, map: OccupancyMap) -> None:
        """Record `/map`."""
        self.write(t, "/map", messages.grid(t, map))

    def write_goal(self, t: float, x: float, y: float, yaw: float | None = None) -> None:
        """Record `/goal_pose`."""
        self.write(t, "/goal_pose", messages.goal(t, x, y, yaw))

    def write_step(
        self,
        t: float,
        robot: RobotState,
        people: Iterable[Person],
        linear: float,
        angular: float,
        lateral: float = 0.0,
        seen_at: float | None = None,
    ) -> None:
        """Record `/odom`, `/people` as seen then or earlier, and the answer, `/cmd_vel`."""
        self.write(t, "/odom", messages.odometry(t, robot))
        self.write(t, "/people", messages.people(t if seen_at is None else seen_at, people))
        self.write(t, "/cmd_vel", messages.command(t, linear, angular, lateral))

    def write(self, t: float, topic: str, message: Any) -> None:
        """Record a message made by `analysis.messages`."""
        type_name = message.__msgtype__
        self.write_serialized(t, topic, type_name, known_types().serialize_cdr(message, type_name))

    def write_serialized(
        self, t: float, topic: str, type_name: str, data: bytes | memoryview
    ) -> None:
        """Record a message that is CDR already."""
        if topic not in self._connections:
            self._connections[topic] = self._writer.add_connection(
                topic,
                type_name,
                typestore=known_types(),
                offered_qos_profiles=[_LATCHED] if topic in _LATCHED_TOPICS else [],
            )
        self._writer.write(self._connections[topic], round(t * 1e9), data)
