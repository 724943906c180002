"""A bag as the node's inputs."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from tom_planner.analysis.bags.reader import Bag
from tom_planner.analysis.replay.events import Event, on_node_clock
from tom_planner.analysis.topics import choose_topics
from tom_planner.errors import InputError
from tom_planner.inputs.options import InputOptions


class BagSource:
    """The topics that fit, which can be played any number of times."""

    def __init__(self, path: Path, requested: Mapping[str, str], inputs: InputOptions) -> None:
        self._bag = Bag(path)
        self._choice = choice = choose_topics(self._bag, requested, inputs)
        if problem := choice.problem():
            damage = f" ({self._bag.warnings[0]})" if self._bag.warnings else ""
            raise InputError(f"{path}: {problem}{damage}")
        self._roles = {name: "tf_static" if name.endswith("static") else "tf" for name in choice.tf}
        self._roles |= {name: role for role, names in choice.topics.items() for name in names}
        self.roles = set(self._roles.values())
        self.duration = self._bag.end - self._bag.start
        self.played = 0.0  # s of `duration`
        self.facts = {f"Topic for {role}": name for role, name in choice.used.items()}
        if choice.people_on_tf:
            self.facts["Topic for people"] = "person_* frames on tf"

    def events(self, roles: Collection[str]) -> Iterator[Event]:
        """The messages of these roles, odometry among them, on the clock of their stamps."""
        return on_node_clock(self._recorded(roles))

    def notes(self) -> list[str]:
        """What was damaged, in doubt or left out. Complete once the bag has been played."""
        unread = [
            f"{name}: {topic.dropped:,} of {topic.count:,} messages are left out: {topic.problem}"
            for name, topic in self._bag.topics.items()
            if topic.dropped and name in self._roles
        ]
        return [*self._bag.warnings, *unread, *self._choice.remarks()]

    def _recorded(self, roles: Collection[str]) -> Iterator[Event]:
        topics = [name for name, role in self._roles.items() if role in roles]
        # A damaged goal ends the last one, as in the node.
        tasks = [name for name in topics if self._roles[name] in ("goal", "plan")]
        for time, topic, message in self._bag.messages(topics, tasks):
            self.played = time - self._bag.start
            yield Event(time, self._roles[topic], message, self._bag.topics[topic].type, topic)
