"""The doctor's findings as lines for a terminal."""

import json
import math
import re
import textwrap

from tom_planner.analysis.doctor.base import BaseWatch
from tom_planner.analysis.doctor.examination import Examination
from tom_planner.analysis.doctor.findings import Findings
from tom_planner.analysis.doctor.graph import Graph
from tom_planner.analysis.doctor.view import TrackerView

_WIDTH = 100
_ONCE = ("map", "goal", "plan", "tf_static", "filter_info", "mask", "speed_limit")


def as_text(seen: Examination, graph: Graph, found: Findings) -> str:
    """What was found, what is wrong, and what to set."""
    lines = [*_table(seen), "", *_facts(seen, graph)]
    lines += _section("Wrong:", found.faults) or ["Nothing is wrong.", ""]
    lines += _section("Worth knowing:", found.notes)
    if found.arguments:
        words = " ".join(f"{name}:={topic}" for name, topic in found.arguments.items())
        lines += ["Launch with:", f"  ros2 launch tom_planner planner.launch.py {words}", ""]
    if found.parameters:
        lines.append("Set in the parameter file:")
        lines += [f"  {name}: {json.dumps(value)}" for name, value in found.parameters.items()]
    # Names come from the robot, and must not steer the terminal.
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f]", "?", "\n".join(lines).rstrip())


def _table(seen: Examination) -> list[str]:
    rows = [("Input", "Topic", "Type", "Rate", "Age", "Frame")]
    for topic, role in sorted(seen.roles.items(), key=lambda item: item[1]):
        timing, kind = seen.timings[topic], seen.source.topics[topic].type.replace("/msg/", "/")
        is_stream = role not in _ONCE and timing.count > 2
        rate = f"{timing.rate:.1f} Hz" if is_stream else f"{timing.count:,} in all"
        age = f"{timing.age:,.2f} s" if is_stream and timing.age is not None else ""
        rows.append(
            (role, topic, kind, rate, age.replace("-0.00", "0.00"), ", ".join(timing.frames))
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return lines if seen.roles else ["No topic that the planner could use was found."]


def _facts(seen: Examination, graph: Graph) -> list[str]:
    planner = f"{graph.planner}, with its parameters" if graph.planner else "not running"
    lines = [f"Planner: {planner}"] if graph.is_live else []
    if odometry := seen.pipeline.locator.latest:
        chain = " -> ".join(dict.fromkeys((seen.pipeline.frame, odometry.frame, odometry.base)))
        lines.append(f"Frames: {chain}; the planner works in {seen.pipeline.frame}")
        lines += [f"Base's latency: {_latency(seen.base)}", f"Tracker's view: {_view(seen.view)}"]
    return [*lines, ""] if lines else []


def _latency(base: BaseWatch) -> str:
    delay, lag = base.latency.delay, base.latency.lag
    if delay + lag:
        return f"{delay + lag:.2f} s ({delay:.2f} s of delay and {lag:.2f} s of lag)"
    if base.has_obeyed:
        return "none that could be measured"
    return "not measured, as no command on cmd_vel started or stopped it"


def _view(view: TrackerView) -> str:
    if not len(view):
        return "nobody was seen"
    right, left, near, far = view.extent()
    return (
        f"people from {math.degrees(right):+.0f}° to {math.degrees(left):+.0f}° (left is positive) "
        f"and {near:.1f} to {far:.1f} m away, in {len(view):,} detections"
    )


def _section(title: str, items: list[str]) -> list[str]:
    wrap = textwrap.TextWrapper(_WIDTH, "  - ", "    ", break_on_hyphens=False)
    wrap.break_long_words = False
    return [title, *(wrap.fill(f"{item}.") for item in items), ""] if items else []
