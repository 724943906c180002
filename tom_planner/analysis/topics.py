"""Choose which of a bag's topics plays each of the node's inputs."""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING

from tom_planner.errors import InputError
from tom_planner.inputs.costmap_filters import BINARY
from tom_planner.inputs.geometry import frame_name
from tom_planner.inputs.hri_persons import PERSON_FRAME
from tom_planner.inputs.options import InputOptions
from tom_planner.inputs.people import PEOPLE_TYPES, is_readable
from tom_planner.inputs.sources import is_topic

if TYPE_CHECKING:  # a live robot may lack rosbags
    from tom_planner.analysis.bags.reader import Bag

_TF_TYPES = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
_GENERIC_TYPES = ("geometry_msgs/msg/PoseArray", "visualization_msgs/msg/MarkerArray")
_FIRST_TRANSFORMS = 1000  # messages
_MOST_GOALS = 20  # a pose sent more often than this, under another name, is a position estimate


@dataclass(frozen=True)
class _Role:
    types: tuple[str, ...]
    name: str  # the node's own name for it
    likely: str  # a pattern for other names that it goes by
    never: str = "^$"  # and one for topics of its type that are something else
    fuses: bool = False  # it may have several topics


_ROLES = {
    "odom": _Role(("nav_msgs/msg/Odometry",), "odom", "filtered"),
    "people": _Role(
        PEOPLE_TYPES,
        "people",
        "people|person|human|pedestrian|track|legs?(_|$)|agent|detect|crowd|actor|walker",
        "particle|waypoint|/tom_planner/|/humans/(?!persons/tracked)"
        "|leg_tracker_measurements|/yolo/(detections|tracking)$",
        fuses=True,
    ),
    "map": _Role(("nav_msgs/msg/OccupancyGrid",), "map", "map", "costmap|mask|keepout|speed"),
    "goal": _Role(("geometry_msgs/msg/PoseStamped",), "goal_pose", "goal"),
    "plan": _Role(("nav_msgs/msg/Path",), "plan", "/plan$", "local|/tom_planner/"),
    "scan": _Role(("sensor_msgs/msg/LaserScan",), "scan", "filtered|merged", fuses=True),
    "cmd_vel": _Role(
        ("geometry_msgs/msg/TwistStamped", "geometry_msgs/msg/Twist"), "cmd_vel", "cmd"
    ),
    "filter_info": _Role(
        ("nav2_msgs/msg/CostmapFilterInfo",), "costmap_filter_info", "filter", fuses=True
    ),
    "speed_limit": _Role(("nav2_msgs/msg/SpeedLimit",), "speed_limit", "limit"),
    # The stamps of our own node's actions say when it planned.
    "action": _Role(("tom_planner/msg/Action",), "action", "action"),
}


@dataclass(frozen=True)
class TopicChoice:
    """The topics that replay uses."""

    topics: dict[str, list[str]]  # by role
    candidates: dict[str, list[str]]  # by role, unless the user chose
    tf: list[str]
    people_on_tf: bool  # ROS4HRI
    tied: set[str]  # the roles that several topics fit equally well
    undecodable: dict[str, str]  # odometry and people that were passed over, with the reason
    missing: list[str]  # what a parameter or a filter names, and the bag lacks

    @property
    def used(self) -> dict[str, str]:
        """By role, with commas between several."""
        return {role: ",".join(names) for role, names in self.topics.items()}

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
        return self._unread() + self.missing + lines

    def _unread(self) -> list[str]:
        return [f"{name} is left out: {reason}" for name, reason in self.undecodable.items()]

    def _doubts(self) -> dict[str, str]:
        """A line for each role that another topic could have played."""
        lines = {}
        for role, names in self.candidates.items():
            if others := ", ".join(name for name in names if name not in self.topics.get(role, ())):
                state = f"using {self.used[role]}, not" if role in self.used else "could be"
                lines[role] = f"{role}: {state} {others}; choose with {_flag(role)}"
        return lines


def add_topic_arguments(parser: argparse.ArgumentParser) -> None:
    """Give a command the flags that `requested_topics` reads."""
    group = parser.add_argument_group("topics", "Found by type unless set. `none` leaves one out.")
    for role, rules in _ROLES.items():
        text = f"the node's `{rules.name}`" + "; may be repeated" * rules.fuses
        action = "append" if rules.fuses else "store"
        group.add_argument(_flag(role), action=action, metavar="TOPIC", help=text)


def requested_topics(arguments: argparse.Namespace) -> dict[str, str]:
    """The topics that the user named, by role, with commas between several."""
    given = {role: names for role in _ROLES if (names := getattr(arguments, f"{role}_topic"))}
    return {role: n if isinstance(n, str) else ",".join(n) for role, n in given.items()}


def choose_topics(
    bag: Bag, requested: Mapping[str, str], inputs: InputOptions | None = None
) -> TopicChoice:
    """Take the topics requested, and for the other roles the one that clearly fits best."""
    inputs = inputs or InputOptions()
    topics: dict[str, list[str]] = {}
    missing: list[str] = []
    candidates, tied = {}, set()
    further = {"people": inputs.people_topics, "scan": inputs.scan_topics}
    # Replay waits for these two, so one that never decodes would stop all the rest.
    needed = (role for role in ("odom", "people") if role not in requested)
    undecodable = bag.undecodable(name for role in needed for name in _candidates(bag, role))
    for role in _ROLES:
        if role in requested:
            names = [] if requested[role] == "none" else requested[role].split(",")
            best = [_checked(bag, role, "/" + name.lstrip("/"), inputs) for name in names]
        else:
            candidates[role] = [name for name in _candidates(bag, role) if name not in undecodable]
            named = _named(bag, role, further.get(role, ()), inputs, missing)
            others = [name for name in candidates[role] if name not in named]
            best = _best(bag, role, others, topics.get("odom", [""])[0])
            if role == "filter_info":
                best = [n for n in others if _shares_namespace(n, topics.get("odom", [n])[0])]
            elif len(best) > 1 and role == "scan":  # front and back are both wanted
                best = _mounted(bag, best)
            elif len(best) > 1:
                tied.add(role)
                best = []
            best += named
        if best:
            topics[role] = list(dict.fromkeys(best))
        if role == "filter_info":
            _add_masks(bag, topics, missing)
    tf = _of_type(bag, _TF_TYPES)
    if "odom" in topics:  # with several robots in a bag, each has its own frames and actions
        tf = [name for name in tf if _shares_namespace(name, topics["odom"][0])] or tf
    people_on_tf = "people" not in {*topics, *requested} and any(
        frame_name(transform.child_frame_id).startswith(PERSON_FRAME)
        for message in bag.messages(tf)
        for transform in message.value.transforms
    )
    return TopicChoice(topics, candidates, tf, people_on_tf, tied, undecodable, missing)


def _named(
    bag: Bag, role: str, names: Iterable[str], inputs: InputOptions, missing: list[str]
) -> list[str]:
    """The topics that a parameter adds."""
    found = []
    for name in names:
        fitting = [topic for topic in _fitting(bag, role, inputs) if is_topic(topic, name)]
        found += sorted(fitting, key=len)[:1]
        if not fitting:
            missing.append(f"{role}_topics names {name}, which is not in the bag")
    return found


def _mounted(bag: Bag, lasers: list[str]) -> list[str]:
    """Those whose frame tf knows. Any other would stop the planner throughout."""
    frames = {
        frame_name(transform.child_frame_id)
        for topic in _of_type(bag, _TF_TYPES)
        for message in islice(bag.messages([topic]), _FIRST_TRANSFORMS)
        for transform in message.value.transforms
    }
    firsts = (message for name in lasers for message in islice(bag.messages([name]), 1))
    return [first.topic for first in firsts if frame_name(first.value.header.frame_id) in frames]


def _add_masks(bag: Bag, topics: dict[str, list[str]], missing: list[str]) -> None:
    """A filter whose mask was not recorded would stop the planner throughout, so it is left out."""
    grids = _of_type(bag, _ROLES["map"].types)
    for topic in topics.pop("filter_info", []):
        infos = [message.value for message in bag.messages([topic])]
        names = {info.filter_mask_topic for info in infos if info.type != BINARY}
        masks = {name: [grid for grid in grids if is_topic(grid, name)] for name in sorted(names)}
        if absent := [name for name, found in masks.items() if not found]:
            missing.append(f"{topic} is left out: its mask {absent[0]} is not in the bag")
        elif masks:
            topics.setdefault("filter_info", []).append(topic)
            known = topics.setdefault("mask", [])
            known += {min(found, key=len) for found in masks.values()} - set(known)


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


def _fitting(bag: Bag, role: str, inputs: InputOptions) -> list[str]:
    if role != "people":
        return _of_type(bag, _ROLES[role].types)
    return [name for name, t in bag.topics.items() if t.count and is_readable(t.type, inputs)]


def _checked(bag: Bag, role: str, name: str, inputs: InputOptions) -> str:
    fitting = _fitting(bag, role, inputs)
    if name in fitting:
        return name
    topic = bag.topics.get(name)
    cause = f"is a {topic.type}" if topic and topic.count else "has no messages in this bag"
    others = f"these fit: {', '.join(fitting)}" if fitting else "no topic fits"
    raise InputError(f"{bag.path}: {_flag(role)} {name} {cause}; {others}")
