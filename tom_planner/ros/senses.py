"""Wire the node's input topics to a pipeline."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.node import Node

from tom_planner.errors import InputError
from tom_planner.inputs.pipeline import InputPipeline
from tom_planner.ros.inlets import Notices, PeopleStream, Stream, message_type
from tom_planner.ros.topics import INPUTS

_TF_DEPTH = 100


class Senses:
    """The subscriptions of a configured planner node."""

    def __init__(
        self, node: Node, pipeline: InputPipeline, people_type: str, now: Callable[[], float]
    ) -> None:
        self.people = PeopleStream(node, people_type, lambda m, t: pipeline.on_people(m, t, now()))
        self.base_frame = "base_link"

        def on_odometry(message: Any, now: float) -> None:
            self.base_frame = message.child_frame_id or self.base_frame
            pipeline.on_odometry(message, now)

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
        listen("scan", Stream, pipeline.on_scan, depth=2)
        # The pipeline judges a map's size, since it must stop the robot for one that is too large.
        listen("map", Notices, pipeline.on_map, depth=1, most_bytes=math.inf)
        listen("goal", Notices, pipeline.on_goal, depth=1)
        listen("plan", Notices, pipeline.on_plan, depth=1)
        try:
            listen("tf_static", Notices, partial(pipeline.on_tf, static=True), depth=_TF_DEPTH)
            listen("tf", Stream, partial(pipeline.on_tf, static=False), depth=_TF_DEPTH)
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
        """Hand the pipeline all that has arrived."""
        for inlet in self._inlets.values():
            inlet.drain()

    def close(self) -> None:
        """Unsubscribe."""
        for inlet in self._inlets.values():
            inlet.close()
