"""`tom-planner doctor`: listen to a robot or read a bag, and say what is wrong."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from tom_planner.analysis.doctor.driving import check_base, check_stops, check_view
from tom_planner.analysis.doctor.examination import Examination
from tom_planner.analysis.doctor.findings import Findings
from tom_planner.analysis.doctor.graph import Graph
from tom_planner.analysis.doctor.text import as_text
from tom_planner.analysis.doctor.wiring import check_clock, check_topics, may_be_tracker
from tom_planner.analysis.topics import (
    TopicChoice,
    add_topic_arguments,
    choose_topics,
    requested_topics,
)
from tom_planner.commands.parameters import add_parameter_arguments, given_parameters, settings_from
from tom_planner.errors import InputError
from tom_planner.inputs.options import InputOptions

_NODE_FLAGS = ("use_sim_time", "stamped_cmd_vel", "shadow", "release_when_idle")
_SECONDS = 2.0, 600.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.epilog = "It publishes no command. The exit code is 1 if anything is wrong."
    parser.add_argument("bag", type=Path, nargs="?", help="a bag; without one it listens to ROS")
    parser.add_argument("--seconds", type=float, default=6.0, help="how long to listen (6)")
    parser.add_argument(
        "--namespace", default="", help="listen only to this robot's topics, and to global ones"
    )
    add_topic_arguments(parser)
    add_parameter_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    """Print the findings."""
    given, requested = given_parameters(arguments, _NODE_FLAGS), requested_topics(arguments)
    settings_from(given)  # a bad one is refused before the wait
    source, graph = _open(arguments.bag) if arguments.bag else _listen(arguments, requested)
    values = graph.parameters | given
    config, inputs = settings_from(values)
    seen = Examination(source, _choose(source, graph, requested, inputs), config, inputs)
    found = Findings()
    check_topics(seen, graph, found)
    check_clock(seen, graph, values, found)
    check_stops(seen, graph, found)
    check_base(seen, graph, values, found)
    check_view(seen, found)
    print(as_text(seen, graph, found))
    return int(bool(found.faults))


def _open(path: Path) -> tuple[Any, Graph]:
    from tom_planner.analysis.bags.reader import Bag  # a robot need not have rosbags

    return Bag(path), Graph()


def _listen(arguments: argparse.Namespace, requested: dict[str, str]) -> tuple[Any, Graph]:
    if not _SECONDS[0] <= arguments.seconds <= _SECONDS[1]:
        raise InputError("--seconds must be from {:g} to {:g}".format(*_SECONDS))
    try:
        from tom_planner.ros.listener import listen
    except ImportError as error:
        raise InputError(f"source ROS 2 to listen to a robot, or name a bag ({error})") from None
    named = {"/" + name.lstrip("/") for names in requested.values() for name in names.split(",")}
    return listen(arguments.seconds, arguments.namespace, named)


def _choose(
    source: Any, graph: Graph, requested: dict[str, str], inputs: InputOptions
) -> TopicChoice:
    """What a running planner listens to comes first, and trackers that tie are all examined."""
    choice, wired = choose_topics(source, requested, inputs), {}
    own = graph.planners_topics(graph.subscribers) | graph.planners_topics(graph.publishers)
    for role, names in choice.candidates.items():
        if heard := [name for name in names if name in own]:
            wired[role] = ",".join(heard if role in ("people", "scan") else heard[:1])
        elif role == "people" and role in choice.tied:
            wired[role] = ",".join(names)
    if inputs.people_fields and "people" not in {*choice.topics, *requested, *wired}:
        unknown = [n for n, t in source.topics.items() if t.count and may_be_tracker(n, t.type)]
        wired |= {"people": unknown[0]} if unknown else {}
    if not wired:
        return choice
    return replace(choose_topics(source, wired | requested, inputs), candidates=choice.candidates)
