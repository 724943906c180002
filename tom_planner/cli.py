"""The `tom-planner` command."""

import argparse
import io
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from tom_planner import __version__
from tom_planner.errors import InputError
from tom_planner.textfiles import protection

_COMMANDS = {
    "simulate": "drive a scenario without ROS and write a report",
    "replay": "analyse rosbags or track tables and write a report",
    "info": "list what a bag holds and which topics replay would use",
    "doctor": "listen to a robot or read a bag, and say what is wrong and what to set",
    "calibrate": "fit the person model and the mean level to tracks or bags",
    "benchmark": "compare the planner with baselines on seeded scenes",
    "world": "make a Gazebo world from a scenario or a map",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand and return the exit code."""
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # not every terminal has a λ
    warnings.formatwarning = lambda message, *_: f"Warning: {message}\n"  # type: ignore[assignment]
    arguments = _parser(words[0] if words else "").parse_args(words)
    try:
        with protection():
            return int(arguments.run(arguments))
    except (InputError, OSError) as error:
        print(f"tom-planner: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("tom-planner: interrupted", file=sys.stderr)
        return 130


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tom-planner", description="Plan among people by inferring how deeply they reason."
    )
    version = f"tom-planner {__version__}"
    parser.add_argument("--version", action="version", version=version)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in _COMMANDS.items():
        sentence = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(name, help=summary, description=sentence)
        command.add_argument("--version", action="version", version=version)
        # Import only the chosen one: the others may need libraries that are not installed.
        if name == chosen:
            module = import_module(f"tom_planner.commands.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


if __name__ == "__main__":
    sys.exit(main())
