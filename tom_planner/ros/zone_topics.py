"""Nav2's costmap filters, the masks that they name, and its speed limit."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from rclpy.node import Node

from tom_planner.errors import InputError
from tom_planner.inputs.pipeline import InputPipeline
from tom_planner.ros.inlets import Notices, message_type
from tom_planner.ros.topics import ZONE_INPUTS

_FILTERS_ON_A_TOPIC = 4  # a keep-out and a speed filter may share one


class ZoneTopics:
    """Without nav2_msgs it listens to nothing, and complains of any publisher that it misses."""

    def __init__(
        self,
        node: Node,
        pipeline: InputPipeline,
        filter_topics: Iterable[str],
        now: Callable[[], float],
    ) -> None:
        self._node, self._pipeline, self._now = node, pipeline, now
        self._inlets: dict[tuple[str, str], Notices] = {}  # by role and topic
        self._unheard: list[str] = []
        wanted = [("speed_limit", ZONE_INPUTS["speed_limit"].name)]
        for role, topic in (*wanted, *(("filter_info", topic) for topic in filter_topics)):
            try:
                full_name = node.resolve_topic_name(topic)
            except (RuntimeError, ValueError):
                raise InputError(f"filter_info_topics: {topic!r} is not a topic's name") from None
            try:
                self._listen(role, topic)
            except InputError:
                self._unheard.append(full_name)

    @property
    def complaints(self) -> dict[str, str]:
        """By topic: why a publisher that is there cannot be heard."""
        said = {
            topic: inlet.mismatch for (_, topic), inlet in self._inlets.items() if inlet.mismatch
        }
        missed = filter(self._node.count_publishers, self._unheard)
        return said | dict.fromkeys(missed, "it is not obeyed, since nav2_msgs is not installed")

    def follow_graph(self) -> None:
        """Listen for the masks that have been named, and fit all to their publishers."""
        for topic in self._pipeline.filters.mask_topics:
            # If that is no topic's name, the pipeline says that its mask is missing.
            with suppress(RuntimeError, ValueError):
                self._listen("mask", topic)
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

    def _listen(self, role: str, topic: str) -> None:
        if (role, topic) in self._inlets:
            return
        pipeline, now = self._pipeline, self._now
        key = () if role == "speed_limit" else (topic,)
        take: Any = getattr(pipeline, f"on_{role}")
        self._inlets[role, topic] = Notices(
            self._node,
            topic,
            message_type(ZONE_INPUTS[role].type),
            lambda message: take(message, now(), *key),
            depth=_FILTERS_ON_A_TOPIC if role == "filter_info" else 1,
            most_bytes=math.inf,  # the pipeline judges a mask's size, as it does a map's
            refuse=lambda text: pipeline.refuse(role, text, now(), *key),
        )
