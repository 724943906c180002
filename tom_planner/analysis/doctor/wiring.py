"""Checks of names, types and clocks."""

import re
from collections.abc import Mapping
from typing import Any

from tom_planner.analysis.doctor.examination import Examination
from tom_planner.analysis.doctor.field_guess import guess_fields
from tom_planner.analysis.doctor.findings import Findings
from tom_planner.analysis.doctor.graph import Graph
from tom_planner.inputs.people import PEOPLE_TYPES, ROS4HRI, full_type_name

# By role: the node's own name for the topic, which is also the launch argument.
NAMES = {"odom": "odom", "people": "people", "scan": "scan", "map": "map", "goal": "goal_pose"}
NAMES |= {"tf": "tf", "tf_static": "tf_static", "cmd_vel": "cmd_vel"}
TRACKER_LIKE = re.compile("people|person|human|pedestrian|track|agent|detect|obstacle|object", re.I)
_STANDARD = re.compile(r"(std|sensor|nav|rcl|diagnostic|lifecycle|action|hri)_(msgs|interfaces)/")
_CLOCK = "rosgraph_msgs/msg/Clock"
_EPOCH = 1e9  # s; a simulator's clock starts at 0, and a computer's is past this


def may_be_tracker(topic: str, type_name: str) -> bool:
    """Whether a topic of a type that has no reader looks as if it held people."""
    is_other = full_type_name(type_name) in PEOPLE_TYPES or _STANDARD.match(type_name)
    return bool(TRACKER_LIKE.search(f"{topic} {type_name}")) and not is_other


def check_topics(seen: Examination, graph: Graph, found: Findings) -> None:
    """Each input has a publisher, under the name that the planner listens on."""
    for warning in (*seen.source.warnings, *seen.choice.missing):
        found.note(warning)
    if "odom" not in seen.choice.topics:
        _no_odometry(seen, found)
    if "people" not in seen.choice.topics and not seen.choice.people_on_tf:
        _no_people(seen, found)
    listened = graph.planners_topics(graph.subscribers)
    further = {"people": seen.inputs.people_topics, "scan": seen.inputs.scan_topics}
    for role, name in NAMES.items():
        topics = [t for t, its in seen.roles.items() if its == role and seen.timings[t].count]
        if role.startswith("tf"):
            topics = sorted(topics, key=len)[-1:]  # one in a namespace is the robot's own
        spare = ", ".join(t for t in seen.choice.candidates.get(role, ()) if t not in topics)
        if spare and role in further and not topics:
            found.note(f"{role}: {spare} might serve. Examine that with --{role}-topic")
        if not topics or role == "cmd_vel":
            continue
        unheard = [topic for topic in topics if topic not in listened]
        if graph.planner and unheard and not any(topic in listened for topic in topics):
            found.fault(f"{role}: the planner does not listen on {unheard[0]}. Remap {name} to it")
        if topics[0] != f"/{name}" and (unheard or not graph.planner):
            found.arguments[name] = topics[0]
        if role in further and len(topics) > 1 and unheard and not further[role]:
            found.note(f"{role}: there are {len(topics)} topics", **{f"{role}_topics": topics[1:]})
        if role in further and spare:
            found.note(f"{role}: {spare} could be fused too, by {role}_topics")
    for topic, role in seen.roles.items():
        _check_sharing(seen, graph.nodes_on(topic), topic, role, found)


def check_clock(seen: Examination, graph: Graph, flags: Mapping[str, Any], found: Findings) -> None:
    """The stamps, /clock and use_sim_time agree."""
    has_clock = any(t.type == _CLOCK and t.count for t in seen.source.topics.values())
    offset, uses_sim_time = seen.clock_offset, flags.get("use_sim_time")
    is_off = abs(offset) > seen.inputs.input_timeout
    if uses_sim_time and not has_clock and (graph.is_live or (seen.end > _EPOCH and not is_off)):
        text = "clock: use_sim_time is set, but nothing came on /clock. Unset it on a real robot"
        found.fault(text, use_sim_time=False)
    elif uses_sim_time and graph.is_live and seen.end > _EPOCH and not is_off:
        found.fault("clock: use_sim_time is set, but the odometry is stamped in wall time")
    elif is_off and (has_clock or seen.end < _EPOCH):
        if uses_sim_time is False:
            text = "clock: the stamps are in simulated time, but use_sim_time is not set"
            found.fault(text, use_sim_time=True)
        elif not uses_sim_time:
            found.note("The stamps are in simulated time", use_sim_time=True)
    elif is_off:
        found.fault(f"odom: {_off_by(offset)} this computer's clock. Synchronise the computers")
    for topic, role in seen.roles.items():
        age = seen.timings[topic].age or 0.0
        is_timed = role in ("people", "scan") and seen.source.topics[topic].type != ROS4HRI
        if is_timed and seen.end and abs(age) > seen.inputs.input_timeout:
            found.fault(
                f"{role}: on {topic} {_off_by(age)} the odometry's. Give every node the same "
                "use_sim_time and synchronise the computers; or, if it is that slow, raise "
                "input_timeout"
            )


def _off_by(age: float) -> str:
    return f"its stamps are {abs(age):,.1f} s {'behind' if age > 0 else 'ahead of'}"


def _no_odometry(seen: Examination, found: Findings) -> None:
    if others := seen.choice.candidates.get("odom"):
        found.fault(f"odom: it could be {' or '.join(others)}. Choose with --odom-topic")
    else:
        found.fault("odom: nothing received. No nav_msgs/Odometry came: start the base's driver")


def _no_people(seen: Examination, found: Findings) -> None:
    topics, before = seen.source.topics, len(found.faults)
    known = [name for name, topic in topics.items() if topic.type in PEOPLE_TYPES]
    unknown = [name for name, topic in topics.items() if may_be_tracker(name, topic.type)]
    unread = seen.source.undecodable([*known, *unknown])
    for name, reason in unread.items():
        found.fault(f"people: {name} cannot be read: {reason}")
    for name in (name for name in unknown if name not in unread):
        fields = guess_fields(message.value for message in seen.source.messages([name]))
        text = f"people: {name} is a {topics[name].type}, which is not a known type"
        parameters = {"people_fields": fields} if fields else {}
        found.fault(f"{text}. Name its fields in people_fields", **parameters)
        found.arguments.setdefault("people", name)
    for name in known:
        if not topics[name].count and name not in unread and TRACKER_LIKE.search(name):
            found.fault(
                f"people: {name} is advertised, but nothing came. A tracker must publish an "
                "empty list when it sees nobody"
            )
    if len(found.faults) == before and seen.inputs.require_people:
        text = "people: nothing received. No tracker was found: start one, or do without"
        found.fault(text, require_people=False)


def _check_sharing(
    seen: Examination, nodes: list[str], topic: str, role: str, found: Findings
) -> None:
    if len(nodes) < 2:
        return
    if role == "odom":
        found.note(f"odom: {' and '.join(nodes)} both publish {topic}. Leave it to one")
    elif role in ("people", "scan") and len(seen.timings[topic].frames) < len(nodes):
        found.note(
            f"{role}: {' and '.join(nodes)} share {topic} and a frame, so Humble cannot tell when "
            f"one of them dies. Give each a topic, and list those in {role}_topics"
        )
