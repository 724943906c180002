"""Choose which of a bag's topics plays each of the node's inputs."""

import argparse
import re
from collections.abc import Mapping
from dataclasses import dataclass

from tom_planner.analysis.bags.reader import Bag
from tom_planner.errors import InputError
from tom_planner.inputs.geometry import frame_name
from tom_planner.inputs.people import PEOPLE_TYPES
from tom_planner.inputs.hri_persons import PERSON_FRAME

_TF_TYPES = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
_GENERIC_TYPES = ("geometry_msgs/msg/PoseArray", "visualization_msgs/msg/MarkerArray")
_MOST_GOALS = 20  # a pose sent more often than this, under another name, is a position estimate


@dataclass(frozen=True)
class _Role:
    types: tuple[str, ...]
    name: str  # the node's own name for it
    likely: str  # a pattern for other names that it goes by
    never: str = "^$"  # and one for topics of its type that are something else


_ROLES = {
    "odom": _Role(("nav_msgs/msg/Odometry",), "odom", "filtered"),
    "people": _Role(
        PEOPLE_TYPES,
        "people",
        "people|person|human|pedestrian|track|legs?(_|$)|agent|detect|crowd|actor|walker",
        "particle|waypoint|/tom_planner/|/humans/(?!persons/tracked)",
    ),
    "map": _Role(("nav_msgs/msg/OccupancyGrid",), "map", "map", "costmap|mask|keepout"),
    "goal": _Role(("geometry_msgs/msg/PoseStamped",), "goal_pose", "goal"),
    "plan": _Role(("nav_msgs/msg/Path",), "plan", "/plan$", "local|/tom_planner/"),
    "scan": _Role(("sensor_msgs/msg/LaserScan",), "scan", "filtered|merged"),
    "cmd_vel": _Role(
        ("geometry_msgs/msg/TwistStamped", "geometry_msgs/msg/Twist"), "cmd_vel", "cmd"
    ),
    # The stamps of our own node's actions say when it planned.
    "action": _Role(("tom_planner/msg/Action",), "action", "action"),
}


@dataclass(frozen=True)
class TopicChoice:
    """The topics that replay uses."""

    used: dict[str, str]  # by role
    candidates: dict[str, list[str]]  # by role, unless the user chose
    tf: list[str]
    people_on_tf: bool  # ROS4HRI
    tied: set[str]  # the roles that several topics fit equally well
    undecodable: dict[str, str]  # odometry and people that were passed over, with the reason

    def problem(self) -> str | None:
        """Why replay cannot run, in one line."""
        doubts = self._doubts()
        if "odom" not in self.used:
            absent = ["it has no usable odometry (nav_msgs/Odometry), so no robot", *self._unread()]
            return doubts.get("odom", "; ".join(absent))
        return doubts["people"] if "people" in self.tied else None

    def remarks(self) -> list[str]:
        """What to warn of beside that."""
        lines = [line for line in self._doubts().values() if line != self.problem()]
        if "odom" not in self.used:
            return lines
        if not ("people" in self.used or self.people_on_tf or self.candidates.get("people")):
            lines.insert(0, "no people were recorded: no tracker's topic, no person_* frames on tf")
        return self._unread() + lines

    def _unread(self) -> list[str]:
        return [f"{name} is left out: {reason}" for name, reason in self.undecodable.items()]

    def _doubts(self) -> dict[str, str]:
        """A line for each role that another topic could have played."""
        lines = {}
        for role, names in self.candidates.items():
            if others := ", ".join(name for name in names if name != self.used.get(role)):
                state = f"using {self.used[role]}, not" if role in self.used else "could be"
                lines[role] = f"{role}: {state} {others}; choose with {_flag(role)}"
        return lines


def add_topic_arguments(parser: argparse.ArgumentParser) -> None:
    """Give a command the flags that `requested_topics` reads."""
    group = parser.add_argument_group("topics", "Found by type unless set. `none` leaves one out.")
    for role in _ROLES:
        group.add_argument(_flag(role), metavar="TOPIC", help=f"the node's `{_ROLES[role].name}`")


def requested_topics(arguments: argparse.Namespace) -> dict[str, str]:
    """The topics that the user named, by role."""
    return {role: name for role in _ROLES if (name := getattr(arguments, f"{role}_topic"))}


def choose_topics(bag: Bag, requested: Mapping[str, str]) -> TopicChoice:
    """Take the topics requested, and for the other roles the one that clearly fits best."""
    used: dict[str, str] = {}
    candidates, tied = {}, set()
    # Replay waits for these two, so one that never decodes would stop all the rest.
    needed = (role for role in ("odom", "people") if role not in requested)
    undecodable = bag.undecodable(name for role in needed for name in _candidates(bag, role))
    for role in _ROLES:
        if role not in requested:
            candidates[role] = [name for name in _candidates(bag, role) if name not in undecodable]
            best = _best(bag, role, candidates[role], used.get("odom", ""))
            if len(best) == 1:
                used[role] = best[0]
            elif best:
                tied.add(role)
        elif requested[role] != "none":
            used[role] = _checked(bag, role, "/" + requested[role].lstrip("/"))
    tf = _of_type(bag, _TF_TYPES)
    if "odom" in used:  # with several robots in a bag, each has its own frames and actions
        tf = [name for name in tf if _shares_namespace(name, used["odom"])] or tf
    people_on_tf = "people" not in {*used, *requested} and any(
        frame_name(transform.child_frame_id).startswith(PERSON_FRAME)
        for message in bag.messages(tf)
        for transform in message.value.transforms
    )
    return TopicChoice(used, candidates, tf, people_on_tf, tied, undecodable)


def _flag(role: str) -> str:
    return f"--{role.replace('_', '-')}-topic"


def _of_type(bag: Bag, types: tuple[str, ...]) -> list[str]:
    return [name for name, topic in bag.topics.items() if topic.type in types and topic.count]


def _shares_namespace(name: str, other: str) -> bool:
    return other.startswith(name.rpartition("/")[0] + "/")


def _namespace(name: str) -> str:
    """The first part of a name that has several: with several robots in a bag, whose it is."""
    return name.split("/")[1] if name.count("/") > 1 else ""


def _candidates(bag: Bag, role: str) -> list[str]:
    rules = _ROLES[role]
    return [name for name in _of_type(bag, rules.types) if not re.search(rules.never, name)]


def _best(bag: Bag, role: str, names: list[str], odometry: str) -> list[str]:
    rules, ranks = _ROLES[role], {}
    for name in names:
        topic = bag.topics[name]
        is_likely = bool(re.search(rules.likely, name, re.IGNORECASE))
        # These carry too many things for their type alone to say what they are.
        needs_name = (
            role == "plan"
            or topic.type == "visualization_msgs/msg/MarkerArray"
            or (role == "goal" and topic.count > _MOST_GOALS)
        )
        if is_likely or not needs_name:
            ranks[name] = (
                _namespace(name) == _namespace(odometry) != "",
                name == f"/{rules.name}",
                name.endswith(f"/{rules.name}"),
                topic.type not in _GENERIC_TYPES,
                is_likely,
            )
    return [name for name, rank in ranks.items() if rank == max(ranks.values())]


def _checked(bag: Bag, role: str, name: str) -> str:
    fitting = _of_type(bag, _ROLES[role].types)
    if name in fitting:
        return name
    topic = bag.topics.get(name)
    cause = f"is a {topic.type}" if topic and topic.count else "has no messages in this bag"
    others = f"these fit: {', '.join(fitting)}" if fitting else "no topic fits"
    raise InputError(f"{bag.path}: {_flag(role)} {name} {cause}; {others}")
