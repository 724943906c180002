"""Wire the node's input topics to a pipeline."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from rclpy.node import Node

from tom_planner.errors import InputError
from tom_planner.inputs.pipeline import InputPipeline
from tom_planner.ros.inlets import Notices, PeopleStream, Stream, message_type
from tom_planner.ros.topics import INPUTS

_TF_DEPTH = 100
_SCAN_DEPTH = 8  # several lasers may share the topic


class Senses:
    """The subscriptions of a configured planner node."""

    def __init__(
        self, node: Node, pipeline: InputPipeline, people_type: str, now: Callable[[], float]
    ) -> None:
        self._node, self._pipeline, self._now = node, pipeline, now
        self._inlets: list[tuple[str, Stream]] = []  # each with its input's name
        self.base_frame = "base_link"
        self.people = self._listen_for_people(INPUTS["people"].name, people_type)
        self._listen_for_scans(INPUTS["scan"].name)
        options = pipeline.options
        for topic in self._further(options.people_topics, "people"):
            self._listen_for_people(topic, "")
        for topic in self._further(options.scan_topics, "scan"):
            self._listen_for_scans(topic)

        def on_odometry(message: Any, now: float) -> None:
            self.base_frame = message.child_frame_id or self.base_frame
            pipeline.on_odometry(message, now)

        def listen(
            role: str, inlet: type[Stream], receive: Callable[..., None], **limits: Any
        ) -> None:
            name, kind = INPUTS[role].name, message_type(INPUTS[role].type)
            opened = inlet(node, name, kind, lambda m: receive(m, now=now()), **limits)
            self._inlets.append((role, opened))

        def refusing(role: str) -> Callable[[str], None]:
            return lambda text: pipeline.refuse(role, text, now())

        listen("odom", Stream, on_odometry)
        # The pipeline judges a map's size, since it must stop the robot for one that is too large.
        listen(
            "map", Notices, pipeline.on_map, depth=1, most_bytes=math.inf, refuse=refusing("map")
        )
        try:
            listen("tf_static", Notices, partial(pipeline.on_tf, static=True), depth=_TF_DEPTH)
            listen("tf", Stream, partial(pipeline.on_tf, static=False), depth=_TF_DEPTH)
        except InputError as error:
            node.get_logger().warning(f"every input must be in one frame, because {error}")

    @property
    def complaints(self) -> dict[str, str]:
        """By input: why a publisher that is there cannot be heard, or what else looks wrong."""
        said = {role: inlet.complaint for role, inlet in self._inlets if inlet.complaint}
        if "disagree" in self._pipeline.problems.get("odom", ""):
            nodes = dict(self._inlets)["odom"].publisher_names()
            said["odom"] = f"it is published by {' and '.join(nodes)}"
        return self._pipeline.warnings | said

    def follow_graph(self) -> None:
        """Fit the subscriptions to the publishers that there are now."""
        for _, inlet in self._inlets:
            inlet.follow_graph()

    def drain(self) -> None:
        """Hand the pipeline all that has arrived."""
        for _, inlet in self._inlets:
            inlet.drain()
        # A tracker or laser that cannot be heard may be the one that sees someone.
        self._pipeline.unheard = {
            role: f"{inlet.topic}: {inlet.mismatch}"
            for role, inlet in self._inlets
            if inlet.mismatch and role in ("people", "scan") and self._is_wanted(role)
        }

    def close(self) -> None:
        """Unsubscribe."""
        for _, inlet in self._inlets:
            inlet.close()

    def _is_wanted(self, role: str) -> bool:
        """A robot that is told to do without people may have anything at all on that topic."""
        is_optional = not (self._pipeline.options.require_people or self.people.type_name)
        return not (role == "people" and is_optional)

    def _further(self, topics: Iterable[str], role: str) -> Iterator[str]:
        """Those that are not yet listened to. The pipeline waits for each by its full name."""
        for topic in topics:
            try:
                full_name = self._node.resolve_topic_name(topic)
            except (RuntimeError, ValueError):
                raise InputError(f"{role}_topics: {topic!r} is not a topic's name") from None
            self._pipeline.expect(role, topic, full_name)
            if all(inlet.topic != full_name for _, inlet in self._inlets):
                yield topic

    def _listen_for_people(self, topic: str, type_name: str) -> PeopleStream:
        pipeline, now = self._pipeline, self._now
        inlet: PeopleStream = PeopleStream(
            self._node,
            topic,
            type_name,
            pipeline.options,
            lambda m: pipeline.on_people(m, inlet.type_name, now(), inlet.topic, inlet.publisher),
            lambda text: pipeline.refuse("people", text, now(), inlet.topic, inlet.publisher),
        )
        self._inlets.append(("people", inlet))
        return inlet

    def _listen_for_scans(self, topic: str) -> None:
        pipeline, now = self._pipeline, self._now
        inlet: Stream = Stream(
            self._node,
            topic,
            message_type(INPUTS["scan"].type),
            lambda m: pipeline.on_scan(m, now(), inlet.topic, inlet.publisher),
            _SCAN_DEPTH,
            refuse=lambda text: pipeline.refuse("scan", text, now(), inlet.topic, inlet.publisher),
        )
        self._inlets.append(("scan", inlet))
