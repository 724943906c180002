"""`tom-planner info`: what a bag holds, and which topics replay would use."""

import argparse
import json
from pathlib import Path
from typing import Any

from tom_planner.analysis.bags.reader import Bag
from tom_planner.analysis.topics import add_topic_arguments, choose_topics, requested_topics

_VERSION = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("bag", type=Path, help="a bag's folder, or a .mcap, .db3 or .bag file")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    add_topic_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    """Print the listing. A bag that replay cannot use is no error here."""
    listing = _listing(Bag(arguments.bag), requested_topics(arguments))
    print(json.dumps(listing, indent=2) if arguments.json else _as_text(listing))
    return 0


def _listing(bag: Bag, requested: dict[str, str]) -> dict[str, Any]:
    choice = choose_topics(bag, requested)
    return {
        "version": _VERSION,
        "bag": str(bag.path),
        "start": bag.start,
        "duration": bag.end - bag.start,
        "messages": sum(topic.count for topic in bag.topics.values()),
        "topics": {
            name: {"type": topic.type, "count": topic.count} for name, topic in bag.topics.items()
        },
        "undecodable": bag.undecodable(bag.topics),
        "replay": {
            "topics": choice.used,
            "tf": choice.tf,
            "people_on_tf": choice.people_on_tf,
            "candidates": {role: names for role, names in choice.candidates.items() if names},
            "remarks": choice.remarks(),
            "problem": choice.problem(),
        },
        "warnings": bag.warnings,
    }


def _as_text(listing: dict[str, Any]) -> str:
    replay = listing["replay"]
    roles = dict.fromkeys(replay["tf"], "tf, people" if replay["people_on_tf"] else "tf")
    roles |= {name: role for role, names in replay["topics"].items() for name in names.split(",")}
    rows = [("Topic", "Type", "Count", "Replay uses it as")] + [
        (name, topic["type"], f"{topic['count']:,}", roles.get(name, ""))
        for name, topic in listing["topics"].items()
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        f"{listing['bag']}: {listing['messages']:,} messages in {listing['duration']:.1f} s",
        "",
    ]
    lines += [
        f"{name:{widths[0]}}  {kind:{widths[1]}}  {count:>{widths[2]}}  {role}".rstrip()
        for name, kind, count, role in rows
    ]
    lines.append("")
    lines += [f"Warning: {text}" for text in listing["warnings"]]
    lines += [f"Cannot decode {name}: {why}" for name, why in listing["undecodable"].items()]
    lines += [f"Note: {text}" for text in replay["remarks"]]
    lines.append(
        f"Replay cannot run: {replay['problem']}" if replay["problem"] else "Replay can run."
    )
    return "\n".join(lines)
