"""How to read a bag or a table, from the flags that `replay` and `calibrate` share."""

import argparse
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from tom_planner.analysis.topics import add_topic_arguments, requested_topics
from tom_planner.analysis.tracks.published import side_files
from tom_planner.analysis.tracks.reader import TrackOptions, add_track_arguments, track_options


@dataclass(frozen=True)
class SourceOptions:
    """What a file cannot say of itself."""

    topics: dict[str, str] = field(default_factory=dict)  # by role
    tracks: TrackOptions = field(default_factory=TrackOptions)
    robot: str | None = None  # an id in the table
    robot_table: Path | None = None


def add_source_arguments(parser: argparse.ArgumentParser) -> None:
    """Give a command the flags that `source_options` reads."""
    add_topic_arguments(parser)
    add_track_arguments(parser)
    group = parser.add_argument_group("the robot in a track table")
    group.add_argument("--robot", metavar="ID", help="its id (default: `robot`, if there is one)")
    group.add_argument(
        "--robot-table", type=Path, metavar="FILE", help="its track, if in a file of its own"
    )


def source_files(sources: Iterable[Path], arguments: argparse.Namespace) -> list[Path]:
    """Every file and folder that reading these bags or tables may touch."""
    files = []
    for path in filter(None, [*sources, arguments.robot_table]):
        folder = path.parent if path.name == "metadata.yaml" else path
        files += [folder, *folder.glob("*"), *(side_files(path) or ())]
    return files


def source_options(arguments: argparse.Namespace) -> SourceOptions:
    """The options that the flags of `add_source_arguments` set."""
    table = arguments.robot_table.absolute() if arguments.robot_table else None
    return SourceOptions(
        requested_topics(arguments), track_options(arguments), arguments.robot, table
    )
