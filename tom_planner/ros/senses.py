"""Wire the node's input topics to a pilot."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.node import Node

from tom_planner.errors import InputError
from tom_planner.inputs.pilot import Pilot
from tom_planner.ros.inlets import Notices, PeopleStream, Stream, message_type
from tom_planner.ros.topics import INPUTS

_TF_DEPTH = 100


class Senses:
    """The subscriptions of a configured planner node."""

    def __init__(
        self, node: Node, pilot: Pilot, people_type: str, now: Callable[[], float]
    ) -> None:
        self.people = PeopleStream(node, people_type, lambda m, t: pilot.on_people(m, t, now()))
        self.base_frame = "base_link"

        def on_odometry(message: Any, now: float) -> None:
            self.base_frame = message.child_frame_id or self.base_frame
            pilot.on_odometry(message, now)

        self._inlets: dict[str, Stream] = {"people": self.people}

        def listen(
            role: str, inlet: type[Stream], receive: Callable[..., None], **limits: Any
        ) -> None:
            topic = INPUTS[role]
            self._inlets[role] = inlet(
                node,
                topic.name,
                message_type(topic.type),
                lambda m: receive(m, now=now()),
                **limits,
            )

        listen("odom", Stream, on_odometry)
        listen("scan", Stream, pilot.on_scan, depth=2)
        # The pilot judges a map's size, since it must stop the robot for one that is too large.
        listen("map", Notices, pilot.on_map, depth=1, most_bytes=math.inf)
        listen("goal", Notices, pilot.on_goal, depth=1)
        listen("plan", Notices, pilot.on_plan, depth=1)
        try:
            listen("tf_static", Notices, partial(pilot.on_tf, static=True), depth=_TF_DEPTH)
            listen("tf", Stream, partial(pilot.on_tf, static=False), depth=_TF_DEPTH)
        except InputError as error:
            node.get_logger().warning(f"every input must be in one frame, because {error}")

    @property
    def complaints(self) -> dict[str, str]:
        """By input: why a publisher that is there cannot be heard."""
        return {name: inlet.complaint for name, inlet in self._inlets.items() if inlet.complaint}

    def follow_graph(self) -> None:
        """Fit the subscriptions to the publishers that there are now."""
        for inlet in self._inlets.values():
            inlet.follow_graph()

    def drain(self) -> None:
        """Hand the pilot all that has arrived."""
        for inlet in self._inlets.values():
            inlet.drain()

    def close(self) -> None:
        """Unsubscribe."""
        for inlet in self._inlets.values():
            inlet.close()
