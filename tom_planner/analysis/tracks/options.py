"""What a track table may not say of itself, and the flags that say it."""

import argparse
import math
from dataclasses import dataclass

from tom_planner.analysis.tracks.layout import METRES, SECONDS, parse_mapping
from tom_planner.errors import InputError


@dataclass(frozen=True)
class TrackOptions:
    """The time base, the units and the columns, for files that do not state them."""

    frame_rate: float | None = None
    time_unit: str | None = None
    length_unit: str | None = None
    columns: str | None = None  # such as "time=1,id=who,x=3,y=4"

    def __post_init__(self) -> None:
        rate = self.frame_rate
        if rate is not None and not (isinstance(rate, int | float) and 0 < rate < math.inf):
            raise InputError(f"the frame rate must be a number above 0, not {rate!r}")
        units = [("time", self.time_unit, SECONDS), ("length", self.length_unit, METRES)]
        for kind, unit, known in units:
            if unit not in (None, *known):
                raise InputError(f"the {kind} unit must be one of {', '.join(known)}, not {unit!r}")
        _ = self.mapping

    @property
    def mapping(self) -> dict[str, str]:
        """`columns`, by role."""
        return parse_mapping(self.columns) if self.columns else {}


def add_track_arguments(parser: argparse.ArgumentParser) -> None:
    """Give a command the flags that `track_options` reads."""
    group = parser.add_argument_group("track tables")
    group.add_argument(
        "--frame-rate",
        type=float,
        metavar="HZ",
        help="frames a second, for a frame column (ETH/UCY text: 25 unless set)",
    )
    group.add_argument("--time-unit", choices=SECONDS, help="unit of times, if no header gives it")
    group.add_argument("--length-unit", choices=METRES, help="unit of x and y, likewise")
    group.add_argument(
        "--columns",
        metavar="ROLE=COLUMN,...",
        help="which column is which, by header or by number from 1, e.g. time=1,id=who,x=3,y=4",
    )


def track_options(arguments: argparse.Namespace) -> TrackOptions:
    """The options that the flags of `add_track_arguments` set."""
    return TrackOptions(
        arguments.frame_rate, arguments.time_unit, arguments.length_unit, arguments.columns
    )
