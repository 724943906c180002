"""λ by place and by hour of the day, each from its own encounters alone."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from html import escape
from typing import NamedTuple

from tom_planner.analysis.recording import Meeting
from tom_planner.analysis.report.levels import misfits
from tom_planner.reasoning import GammaBelief

LEAST_EVIDENCE = 5  # encounters that told something

# A strong prior, such as a saved belief, would make every place and hour look alike.
_VAGUE_PRIOR = GammaBelief(1.0, 1.0)
_WALL_CLOCK = 946_684_800, 4_102_444_800  # the years 2000 to 2100; other stamps are no dates
_MOST_CELLS = 6  # along a side
_CELL_SIZES = (2, 5, 10, 20, 50, 100, 200, 500, 1000)  # m


class Estimate(NamedTuple):
    encounters: int
    telling: int
    belief: GammaBelief | None  # None with too little evidence


def estimate(meetings: Iterable[Meeting]) -> Estimate:
    likelihoods = [meeting.encounter.likelihood for meeting in meetings]
    telling = sum(bool(misfits(likelihood)) for likelihood in likelihoods)
    belief = _VAGUE_PRIOR
    for likelihood in likelihoods:
        belief = belief.observe_likelihood(likelihood)
    return Estimate(len(likelihoods), telling, belief if telling >= LEAST_EVIDENCE else None)


def by_hour(meetings: Iterable[Meeting]) -> dict[int, Estimate]:
    """In local time. Encounters whose stamps are no time of day are left out."""
    hours = defaultdict(list)
    for meeting in meetings:
        if _WALL_CLOCK[0] < meeting.encounter.start < _WALL_CLOCK[1]:
            hours[datetime.fromtimestamp(meeting.encounter.start).hour].append(meeting)
    return {hour: estimate(hours[hour]) for hour in sorted(hours)}


def by_place(meetings: Sequence[Meeting]) -> tuple[int, dict[tuple[int, int], Estimate]]:
    """The side of a square cell, and the estimates by its column and row from the origin."""
    placed = [(meeting.place, meeting) for meeting in meetings if meeting.place]
    axes = zip(*(place for place, _ in placed), strict=True)
    extent = max((max(values) - min(values) for values in axes), default=0.0)
    side = next((s for s in _CELL_SIZES if s * _MOST_CELLS >= extent), math.ceil(extent / 6))
    cells = defaultdict(list)
    for (x, y), meeting in placed:
        cells[math.floor(x / side), math.floor(y / side)].append(meeting)
    return side, {cell: estimate(cells[cell]) for cell in sorted(cells)}


def estimate_table(heading: str, estimates: dict[str, Estimate]) -> str:
    """A row for each, with its interval as a bar on one scale."""
    tops = [each.belief.interval()[1] for each in estimates.values() if each.belief]
    top = math.ceil(max(tops, default=1))
    rows = []
    for name, (encounters, telling, belief) in estimates.items():
        shown = '<span class="absent">too little evidence</span>'
        if belief:
            (low, high), mean = belief.interval(), belief.mean
            marks = f"--low:{low / top:.1%};--high:{high / top:.1%};--mean:{mean / top:.1%}"
            shown = f'{mean:.2f} ({low:.2f} to {high:.2f})<i class="interval" style="{marks}"></i>'
        cells = (escape(name), f"{telling:,} of {encounters:,}", shown)
        rows.append(f"<tr>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>")
    head = f"<tr><th>{heading}</th><th>Encounters with evidence</th><th>λ (90% range)</th></tr>"
    return f'<table class="plain">{head}{"".join(rows)}</table>'
