"""What a live robot showed in a few seconds, in the shape of a bag."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Endpoint(NamedTuple):
    """A publisher or a subscriber."""

    node: str
    type: str


@dataclass
class Graph:
    """Who publishes and who listens. Of a bag nothing is known."""

    is_live: bool = False
    publishers: dict[str, list[Endpoint]] = field(default_factory=dict)  # by topic
    subscribers: dict[str, list[Endpoint]] = field(default_factory=dict)
    planner: str = ""  # the name of a planner node that runs
    parameters: dict[str, Any] = field(default_factory=dict)  # that node's

    def nodes_on(self, topic: str) -> list[str]:
        """The nodes that publish a topic."""
        return sorted(endpoint.node for endpoint in self.publishers.get(topic, ()))

    def planners_topics(self, side: dict[str, list[Endpoint]]) -> dict[str, str]:
        """The planner's topics among `publishers` or `subscribers`, with their types."""
        return {t: end.type for t, ends in side.items() for end in ends if end.node == self.planner}


@dataclass
class HeardTopic:
    """As a bag's `Topic`."""

    type: str
    count: int = 0
    dropped: int = 0
    problem: str = ""


class HeardMessage(NamedTuple):
    """As a bag's `Message`."""

    time: float
    topic: str
    value: Any


@dataclass
class Overheard:
    """The part of `Bag` that choosing topics needs. A robot need not have rosbags."""

    path: str = "the robot"
    topics: dict[str, HeardTopic] = field(default_factory=dict)
    heard: list[HeardMessage] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def messages(self, topics: Collection[str]) -> Iterator[HeardMessage]:
        """Those of these topics, in the order of arrival."""
        return (message for message in self.heard if message.topic in topics)

    def undecodable(self, topics: Iterable[str]) -> dict[str, str]:
        """Those of these topics that could not be read at all, with the reason."""
        chosen = {name: self.topics[name] for name in topics}
        return {name: t.problem for name, t in chosen.items() if t.problem and not t.count}
