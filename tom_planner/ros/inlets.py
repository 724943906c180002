"""Subscriptions that fit themselves to their publishers' type and quality of service."""

from collections.abc import Callable, Hashable
from importlib import import_module
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from rclpy.subscription import Subscription

from tom_planner.errors import InputError
from tom_planner.inputs.options import InputOptions
from tom_planner.inputs.people import (
    PEOPLE_TYPES,
    ROS4HRI,
    full_type_name,
    is_readable,
    unknown_type,
)
from tom_planner.ros.publishers import Publishers
from tom_planner.ros.rclpy_private import take_serialized
from tom_planner.ros.unchecked import unpack_unchecked

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

_MOST_BYTES = 20_000_000  # unpacking more as Python objects would take seconds
_BESIDE = "it is also published as"
_TELLS_INFO = hasattr(Subscription, "CallbackType")  # Humble does not


class _Drained(ReentrantCallbackGroup):
    """The executor leaves these subscriptions alone."""

    def can_execute(self, entity: Any) -> bool:
        return False


_DRAINED = _Drained()


def latched(depth: int = 1) -> QoSProfile:
    """Reliable, and kept for those who join later."""
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def message_type(name: str) -> Any:
    """The class of `package/Type` or `package/msg/Type`, or `InputError`."""
    package, _, kind = full_type_name(name).split("/")
    try:
        return getattr(import_module(f"{package}.msg"), kind)
    except (ImportError, AttributeError, TypeError, ValueError):
        raise InputError(f"{name} is not installed here: source its workspace") from None


def unpack(data: bytes, kind: Any) -> Any:
    """The message in these bytes, or `InputError`."""
    try:
        try:
            return deserialize_message(data, kind)
        except (TypeError, AssertionError, SystemError):  # a field's check failed
            return unpack_unchecked(data, kind, message_type)
    except (RuntimeError, ValueError, MemoryError):
        raise InputError(f"a message does not unpack as the {kind.__name__} built here") from None


class Stream:
    """A topic whose next message is never far off. Best effort hears every publisher.

    `refuse` is told why, for each message that cannot be given to `receive`.
    """

    needs_sent_at = False  # where only `drain` is told that, leave the messages to it

    def __init__(
        self,
        node: Node,
        topic: str,
        kind: Any,
        receive: Callable[[Any], None],
        depth: int = 10,
        most_bytes: float = _MOST_BYTES,
        refuse: Callable[[str], None] | None = None,
    ) -> None:
        self.topic = node.resolve_topic_name(topic)
        self.publisher: Hashable = None  # of the message being received, if the middleware says
        self.sent_at = 0  # ns: when that message was sent, likewise
        self.mismatch = ""  # why a publisher on the graph cannot be listened to
        self._node, self._topic, self._kind, self._receive = node, topic, kind, receive
        self._depth, self._most_bytes, self._refuse = depth, most_bytes, refuse
        self._refusal = ""  # of the last message
        self._identities = Publishers()
        self._subscriptions: dict[str, Any] = {}
        if kind:
            self._open()

    @property
    def complaint(self) -> str:
        """Why a publisher cannot be heard."""
        return self.mismatch or self._refusal

    def publisher_names(self) -> list[str]:
        """The nodes that publish here."""
        names = (f"{each.node_namespace}/{each.node_name}" for each in self._publishers())
        return sorted(name.replace("//", "/") for name in names)

    def follow_graph(self) -> None:
        """Look at who publishes now."""
        wanted = f"{self._kind.__module__.split('.')[0]}/msg/{self._kind.__name__}"
        types = {publisher.topic_type for publisher in self._publishers()}
        self.mismatch = ""
        if others := types - {wanted}:
            self.mismatch = (
                f"{_BESIDE} {min(others)}: give each type a topic of its own"
                if wanted in types
                else f"it is published as {min(others)}, not as {wanted}"
            )

    def drain(self) -> None:
        """Take all that waits. An executor runs timers first, and then one message of each."""
        for subscription in self._subscriptions.values():
            for _ in range(self._depth):
                if (taken := take_serialized(subscription)) is None:
                    break
                self.sent_at = taken[1].get("source_timestamp", 0)
                subscription.callback(*taken[: 1 + _TELLS_INFO])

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

        def take(data: bytes, info: Any) -> None:
            self.publisher = self._identities.identify(info)
            self.sent_at = info.get("source_timestamp", 0)
            self._take(data, quality)

        # Raw, because a message that does not unpack would otherwise end the executor.
        self._subscriptions[quality] = self._node.create_subscription(
            self._kind,
            self._topic,
            take if _TELLS_INFO else lambda data: self._take(data, quality),
            qos,
            raw=True,
            callback_group=_DRAINED if self.needs_sent_at and not _TELLS_INFO else None,
            event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
        )

    def _take(self, data: bytes, quality: str) -> None:
        try:
            if len(data) > self._most_bytes:
                raise InputError(f"a message is over the limit of {self._most_bytes / 1e6:.0f} MB")
            message = unpack(data, self._kind)
        except InputError as error:
            self._refusal = str(error)
            if self._refuse:
                self._refuse(self._refusal)
        else:
            self._refusal = ""
            if not self.mismatch.startswith(_BESIDE):  # the graph is read only now and then
                self.mismatch = ""
            self._receive(message)

    def _follow_qualities(self) -> None:
        for publisher in self._publishers():
            if publisher.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT:
                self._subscribe("best effort")
            elif publisher.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL:
                self._subscribe("latched")


class Notices(Stream):
    """A topic whose messages may come only once, such as a map or a goal.

    No one subscription is reliable, gets what was latched and matches every publisher, so it adds
    one for each kind of publisher that it meets.
    """

    _last: tuple[int, set[str]] = (0, set())  # a message's hash, and the ways that it came by

    def follow_graph(self) -> None:
        """Look at who publishes now."""
        super().follow_graph()
        self._follow_qualities()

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
    """A topic of people, in the type that is named, or else in its publisher's."""

    def __init__(
        self,
        node: Node,
        topic: str,
        type_name: str,
        options: InputOptions,
        receive: Callable[[Any], None],
        refuse: Callable[[str], None],
    ) -> None:
        super().__init__(node, topic, None, receive, refuse=refuse)
        self.type_name = ""
        self._options, self._is_fixed = options, bool(type_name)
        if type_name:
            try:
                self._change_type(full_type_name(type_name))
            except InputError as error:
                raise InputError(f"people_type: {error}") from None

    def follow_graph(self) -> None:
        """Look at who publishes now."""
        types = {publisher.topic_type for publisher in self._publishers()}
        self.mismatch = ""
        if types and self.type_name not in types and not self._is_fixed:
            try:
                self._change_type(next((n for n in PEOPLE_TYPES if n in types), min(types)))
            except InputError as error:
                self.mismatch = str(error)
                return
        if self._kind:
            super().follow_graph()
        if self.type_name == ROS4HRI:  # its list is latched, and sent only on change
            self._follow_qualities()

    def _change_type(self, name: str) -> None:
        if not is_readable(name, self._options):
            raise unknown_type(name)
        kind = message_type(name)
        self.close()
        self._kind, self.type_name, self._refusal = kind, name, ""
        self._open()
