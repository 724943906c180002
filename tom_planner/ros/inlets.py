"""Subscriptions that fit themselves to their publishers' type and quality of service."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message

from tom_planner.errors import InputError
from tom_planner.inputs.people import PEOPLE_TYPES, full_type_name
from tom_planner.ros.topics import INPUTS

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

_MOST_BYTES = 20_000_000  # unpacking more as Python objects would take seconds


def latched(depth: int = 1) -> QoSProfile:
    """Reliable, and kept for those who join later."""
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def message_type(name: str) -> Any:
    """The class of `package/Type` or `package/msg/Type`, or `InputError`."""
    package, _, kind = full_type_name(name).split("/")
    try:
        return getattr(import_module(f"{package}.msg"), kind)
    except (ImportError, AttributeError):
        raise InputError(f"{name} is not installed here: source its workspace") from None


class Stream:
    """A topic whose next message is never far off. Best effort hears every publisher."""

    def __init__(
        self,
        node: Node,
        topic: str,
        kind: Any,
        receive: Callable[[Any], None],
        depth: int = 10,
        most_bytes: float = _MOST_BYTES,
    ) -> None:
        self.complaint = ""  # why its publisher cannot be heard
        self._node, self._topic, self._kind, self._receive = node, topic, kind, receive
        self._depth, self._most_bytes = depth, most_bytes
        self._subscriptions: dict[str, Any] = {}
        if kind:
            self._open()

    def follow_graph(self) -> None:
        """Look at who publishes now."""
        wanted = f"{self._kind.__module__.split('.')[0]}/msg/{self._kind.__name__}"
        types = {publisher.topic_type for publisher in self._publishers()}
        if types and wanted not in types:
            self.complaint = f"it is published as {min(types)}, not as {wanted}"

    def drain(self) -> None:
        """Take all that waits. An executor runs timers first, and then one message of each."""
        for subscription in self._subscriptions.values():
            for _ in range(self._depth):
                with subscription.handle:
                    taken = subscription.handle.take_message(self._kind, True)
                if taken is None:
                    break
                subscription.callback(taken[0])

    def close(self) -> None:
        """Unsubscribe."""
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.popitem()[1])

    def _open(self) -> None:
        self._subscribe("best effort")

    def _publishers(self) -> list[Any]:
        return list(self._node.get_publishers_info_by_topic(self._topic))

    def _subscribe(self, quality: str) -> None:
        if quality in self._subscriptions:
            return
        qos = latched(self._depth) if quality == "latched" else QoSProfile(depth=self._depth)
        if quality == "best effort":
            qos.reliability = ReliabilityPolicy.BEST_EFFORT
        # Raw, because a message that does not unpack would otherwise end the executor.
        self._subscriptions[quality] = self._node.create_subscription(
            self._kind,
            self._topic,
            lambda data: self._take(data, quality),
            qos,
            raw=True,
            event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
        )

    def _take(self, data: bytes, quality: str) -> None:
        if len(data) > self._most_bytes:
            self.complaint = f"a message is over the limit of {self._most_bytes / 1e6:.0f} MB"
            return
        try:
            message = deserialize_message(data, self._kind)
        except (RuntimeError, ValueError, MemoryError):
            self.complaint = f"a message does not unpack as the {self._kind.__name__} built here"
            return
        self.complaint = ""
        self._receive(message)


class Notices(Stream):
    """A topic whose messages may come only once, such as a map or a goal.

    No one subscription is reliable, gets what was latched and matches every publisher, so it adds
    one for each kind of publisher that it meets.
    """

    _last: tuple[int, set[str]] = (0, set())  # a message's hash, and the ways that it came by

    def follow_graph(self) -> None:
        """Look at who publishes now."""
        super().follow_graph()
        for publisher in self._publishers():
            if publisher.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT:
                self._subscribe("best effort")
            elif publisher.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL:
                self._subscribe("latched")

    def _open(self) -> None:
        self._subscribe("reliable")

    def _take(self, data: bytes, quality: str) -> None:
        digest, ways = self._last
        if hash(data) == digest and quality not in ways:
            ways.add(quality)
        else:
            self._last = hash(data), {quality}
            super()._take(data, quality)


class PeopleStream(Stream):
    """The `people` topic, in the type that is named, or else in its publisher's."""

    def __init__(self, node: Node, type_name: str, receive: Callable[[Any, str], None]) -> None:
        topic = INPUTS["people"].name
        super().__init__(node, topic, None, lambda message: receive(message, self.type_name))
        self.type_name = ""
        self._is_fixed = bool(type_name)
        if type_name:
            try:
                self._change_type(full_type_name(type_name))
            except InputError as error:
                raise InputError(f"people_type: {error}") from None

    def follow_graph(self) -> None:
        """Look at who publishes now."""
        if self._is_fixed:
            super().follow_graph()
            return
        types = {publisher.topic_type for publisher in self._publishers()}
        if types and self.type_name not in types:
            try:
                self._change_type(next((n for n in PEOPLE_TYPES if n in types), min(types)))
            except InputError as error:
                self.complaint = str(error)

    def _change_type(self, name: str) -> None:
        if name not in PEOPLE_TYPES:
            raise InputError(f"{name} is not a known type; use one of {', '.join(PEOPLE_TYPES)}")
        kind = message_type(name)
        self.close()
        self._kind, self.type_name, self.complaint = kind, name, ""
        self._open()
