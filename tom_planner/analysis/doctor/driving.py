"""Checks of why the planner stops, and of what becomes of its commands."""

import math
import re
from collections.abc import Mapping
from typing import Any

from tom_planner.analysis.doctor.examination import Examination
from tom_planner.analysis.doctor.findings import Findings
from tom_planner.analysis.doctor.graph import Graph

_TWISTS = {"geometry_msgs/msg/Twist": False, "geometry_msgs/msg/TwistStamped": True}
_IGNORED = 2.0  # s of standing under a command
_STUTTERS = 5
_LATE_SHARE = 0.1  # of the steps
_ENOUGH_DETECTIONS = 100
_WIDEST_CAMERA = math.radians(75)  # to one side

# By a pattern in the planner's reason, what to do. The first that fits is used.
_CURES = {
    "use_sim_time is set": "Unset it on a real robot",
    r"use_sim_time": "Give every node the same use_sim_time, and synchronise the computers",
    "not installed": "Source the tracker's workspace before you launch",
    "^(odom|people|scan): nothing received": "Nothing publishes under that name: remap it",
    "no transform from .*needed for odom": (
        "Localisation is not running, or AMCL has no initial pose yet. In a namespace, add "
        "tf:=tf tf_static:=tf_static"
    ),
    "no transform": "Publish that frame's place on the robot, as with robot_state_publisher",
    "transform .* is stale": "Its publisher has stopped, or is slower than transform_timeout",
    "two parents": "Only one node may publish that frame: turn off the other's tf",
    "two sources": "Leave it to one publisher, and rename or turn off the other",
    "no beam is valid": "The laser is covered, not spinning or broken",
    "cannot be metres": "Use the tracker's topic that has 3D positions in metres",
    "person_classes": "Add the detector's name or number for a person to person_classes",
    "^unreachable": (
        "The goal is in a wall, a keep-out zone or unknown space, or no opening on the way is wide "
        "enough for robot_radius or footprint"
    ),
}


def check_stops(seen: Examination, graph: Graph, found: Findings) -> None:
    """Every reason for which a planner stood, with its cure."""
    for text, seconds in seen.troubles():
        role = text.partition(":")[0]
        is_told = any(fault.startswith(f"{role}: ") for fault in found.faults)
        if is_told and re.search("use_sim_time|nothing received|known type|not installed", text):
            continue
        if re.match(r"(odom|people|scan): stale( \(.*)?$", text):
            _check_gaps(seen, role, f"{text}, for {seconds:.1f} s in all", found)
            continue
        cure = next((cure for pattern, cure in _CURES.items() if re.search(pattern, text)), "")
        if role == "odom" and (nodes := graph.nodes_on(seen.choice.topics["odom"][0]))[1:]:
            text += f", from {' and '.join(nodes)}"
        found.fault(". ".join(filter(None, (text, cure))))
    for role, text in seen.pipeline.warnings.items():
        found.fault(f"{role}: {text}. That is right only if nobody was in view")
    if seen.late_steps > max(_LATE_SHARE * seen.steps, 2):
        found.fault(
            f"control_period: {seen.late_steps} of {seen.steps} steps took longer than this. Raise "
            "it, or lower max_level",
            control_period=min(round(1.5 * seen.config.control_period, 3), 0.25),
        )


def check_base(seen: Examination, graph: Graph, flags: Mapping[str, Any], found: Findings) -> None:
    """The base can hear the planner, and obeys it alone."""
    sent = {t: k for t, k in graph.planners_topics(graph.publishers).items() if k in _TWISTS}
    bases = [t for t, ends in graph.subscribers.items() if any(e.type in _TWISTS for e in ends)]
    # One that nobody publishes on yet is the free end of any chain of smoothers and multiplexers.
    bases.sort(key=lambda t: (bool(graph.publishers.get(t)), not t.endswith("/cmd_vel"), len(t)))
    topic = [*sent, *seen.choice.topics.get("cmd_vel", []), *bases, "/cmd_vel"][0]
    if not graph.planner and topic != "/cmd_vel":
        found.arguments["cmd_vel"] = topic
    taken = {end.type for end in graph.subscribers.get(topic, ())} & _TWISTS.keys()
    is_stamped, before = flags.get("stamped_cmd_vel", True), len(found.faults)
    if taken and is_stamped not in map(_TWISTS.get, taken):
        text = f"cmd_vel: the base takes {min(taken).rpartition('/')[2]} on {topic}"
        if graph.planner or "stamped_cmd_vel" in flags:
            found.fault(f"{text}, and the planner sends the other", stamped_cmd_vel=not is_stamped)
        else:
            found.note(text, stamped_cmd_vel=not is_stamped)
    elif sent and not taken:
        found.fault(f"cmd_vel: nothing listens on {topic}. Remap cmd_vel to the base's topic")
        found.arguments |= {"cmd_vel": bases[0]} if bases else {}
    if flags.get("shadow"):
        found.note("shadow is on, so the planner sends no command")
    elif seen.base.longest_ignored > _IGNORED and len(found.faults) == before:
        cause = "The base wants the other of Twist and TwistStamped (stamped_cmd_vel), or is halted"
        if "cmd_vel" not in seen.choice.topics:
            cause = f"Nothing came on cmd_vel, as when shadow is on. If it is off: {cause}"
        seconds = seen.base.longest_ignored
        found.fault(f"cmd_vel: the robot stood for {seconds:.1f} s while told to drive. {cause}")
    others = [node for node in graph.nodes_on(topic) if node != graph.planner]
    if seen.base.stutters >= _STUTTERS:
        text = f"cmd_vel: zeros cut into other commands on {topic}, so teleoperation stutters"
        found.fault(f"{text}. An idle planner sends them", release_when_idle=True)
    elif sent and others and not flags.get("release_when_idle"):
        text = f"cmd_vel: {', '.join(others)} shares {topic}, where an idle planner sends zeros"
        found.note(text, release_when_idle=True)


def check_view(seen: Examination, found: Findings) -> None:
    """The tracker does not see the robot, and the planner knows where it sees."""
    for passenger in seen.view.passengers():
        place = f"({passenger.offset.real:.2f}, {passenger.offset.imag:.2f})"
        text = f"people: the tracker reports the robot itself, as someone always at {place} on it"
        if passenger.id:
            ignored = [*seen.inputs.ignored_ids, passenger.id]
            found.fault(f"{text}. Add the id to ignored_ids", ignored_ids=ignored)
        else:
            found.fault(f"{text}. It has no id for ignored_ids: mask that place in the tracker")
    if len(seen.view) >= _ENOUGH_DETECTIONS:
        right, left, _, _ = seen.view.extent()
        if (half := max(-right, left)) < _WIDEST_CAMERA and seen.config.tracker_fov > math.pi:
            found.note(
                f"people: nobody was seen more than {math.degrees(half):.0f}° to a side. If the "
                f"tracker cannot see further round, set tracker_fov to {2 * half:.1f} or more"
            )


def _check_gaps(seen: Examination, role: str, text: str, found: Findings) -> None:
    topics = seen.choice.topics.get(role, [])
    silences = {
        topic: max(seen.timings[topic].longest_gap, seen.end - seen.timings[topic].last)
        for topic in topics
    }
    topic = max(topics, key=silences.__getitem__, default="")
    if not topic or silences[topic] < seen.inputs.input_timeout - seen.config.control_period:
        found.fault(f"{text}. One of its publishers stops, or repeats its stamp")
        return
    timing = seen.timings[topic]
    text = f"{text}. {topic} is silent for up to {silences[topic]:.1f} s"
    if timing.rate * silences[topic] < 2 and timing.count > 2:  # that is its habit
        timeout = min(math.ceil(15 * silences[topic]) / 10, 10.0)
        found.fault(f"{text}: speed it up, or raise input_timeout", input_timeout=timeout)
    elif role == "people" and topic not in seen.sends_empty_lists:
        found.fault(f"{text}, and never empty. It must publish an empty list when it sees nobody")
    else:
        found.fault(f"{text}: look at its driver and the network")
