"""Where incidents happen, and λ by place, as SVG pictures in metres."""

import math
from collections.abc import Mapping
from html import escape
from urllib.parse import quote, urlencode

import numpy as np

from tom_planner.analysis.incidents.incident import Incident
from tom_planner.analysis.overview.estimates import by_place, estimate_table
from tom_planner.analysis.replay.results import Result, Site, gravest_first
from tom_planner.analysis.report.playback_data import encoded
from tom_planner.analysis.report.words import KIND_NAMES, describe_incident
from tom_planner.types import Array

_MOST_DOTS = 3000
_MARGIN = 2.0  # m
_DEEPEST_SHADE = 3.0  # λ


def link_to(name: str, run: Result | None = None, incident: Incident | None = None) -> str:
    """The address of a run's own page, or of an incident on it, escaped for an attribute."""
    address = f"{quote(name, errors='surrogateescape')}/report.html"
    if run and incident:
        view = {"t": f"{max(incident.at - run.start, 0):.3f}", "person": incident.person or ""}
        view |= {"incident": str(run.incidents.index(incident) + 1), "view": "focus"}
        view |= {"span": "30"} if run.duration > 120 else {}
        address += "#" + urlencode(view, errors="replace")
    return escape(address)


def site_section(site: Site, runs: Mapping[str, Result]) -> str:
    """Both pictures, for the runs that share a frame and a map."""
    side, cells = by_place([meeting for run in runs.values() for meeting in run.meetings])
    corners = [(side * (i + n), side * (j + n)) for i, j in cells for n in (0, 1)]
    floor = _Floor(site, np.vstack([*(run.track for run in runs.values()), *corners]))
    squares, rows = [], {}
    for number, ((i, j), estimate) in enumerate(cells.items(), 1):
        rows[f"{number}: x {i * side} to {(i + 1) * side}, y {j * side} to {(j + 1) * side}"] = (
            estimate
        )
        mean = estimate.belief.mean if estimate.belief else None
        squares.append(floor.square(i * side, (j + 1) * side, side, number, mean))
    tracks = "".join(floor.line(run.track) for run in runs.values())
    kinds = [
        kind for kind in KIND_NAMES if any(kind in run.incident_counts for run in runs.values())
    ]
    legend = "".join(f'<span style="--colour:var(--{k})">{KIND_NAMES[k]}</span>' for k in kinds)
    places = '<p class="absent">There were no encounters.</p>'
    if cells:
        places = floor.picture("λ by place", "".join(squares)) + estimate_table("Place, m", rows)
    frame = f"frame {escape(site.frame)}" if site.frame else "one frame"
    caveat = "" if site.png else " No map was recorded: this holds only if they share its origin."
    first, *others = runs
    names = escape(first) + f" and {len(others):,} more" * bool(others)
    return (
        f'<section><p class="muted">{names}, in {frame}.{caveat}</p><div class="halves">'
        f"<figure><h2>Where incidents happen</h2>"
        f"{floor.picture('Incidents on the floor', tracks + _dots(floor, runs))}"
        f'<p class="legend"><span style="--colour:var(--accent)">Recorded tracks</span>{legend}</p>'
        f"</figure><figure><h2>λ by place</h2>{places}</figure></div></section>"
    )


def _dots(floor: "_Floor", runs: Mapping[str, Result]) -> str:
    names, dots = {id(run): name for name, run in runs.items()}, []
    for incident, run in reversed(gravest_first(list(runs.values()))[:_MOST_DOTS]):
        if incident.place:
            name, (x, y) = names[id(run)], floor.at(*incident.place)
            title = escape(f"{name}: {', '.join(describe_incident(incident, shadow=True))}")
            # The list of incidents leads to the same moments, and is quicker by keyboard.
            dots.append(
                f'<a href="{link_to(name, run, incident)}" tabindex="-1"><title>{title}</title>'
                f'<path class="dot {incident.kind}" d="M{x:.2f} {y:.2f}h.001" '
                f'style="stroke:var(--{incident.kind})"/></a>'
            )
    return "".join(dots)


class _Floor:
    """SVG's y runs down, and its numbers are too coarse for UTM coordinates."""

    def __init__(self, site: Site, points: Array) -> None:
        points = points if len(points) else np.zeros((1, 2))
        low, high = points.min(axis=0) - _MARGIN, points.max(axis=0) + _MARGIN
        self._left, self._top, self._size = low[0], high[1], high - low
        self._map = ""
        if site.png:
            (x, y), turn = self.at(*site.origin[:2]), math.degrees(site.origin[2])
            self._map = (
                f'<image width="{site.size[0]:g}" height="{site.size[1]:g}" transform="translate('
                f'{x:.3f} {y:.3f}) scale(1 -1) rotate({turn:.4f})" '
                f'href="data:image/png;base64,{encoded(site.png)}"/>'
            )

    def at(self, x: float, y: float) -> tuple[float, float]:
        return x - self._left, self._top - y

    def line(self, points: Array) -> str:
        listed = " ".join("{:.2f},{:.2f}".format(*self.at(*point)) for point in points)
        return f'<polyline points="{listed}"/>'

    def square(self, left: float, top: float, side: float, number: int, mean: float | None) -> str:
        x, y = self.at(left, top)
        shade = 0 if mean is None else 0.15 + 0.6 * min(mean / _DEEPEST_SHADE, 1)
        # Browsers draw tiny fonts badly, so the cell is drawn large and scaled down.
        return (
            f'<g class="cell{" unknown" * (mean is None)}" transform="translate({x:.2f} {y:.2f}) '
            f'scale({side / 100:g})"><rect width="100" height="100" fill-opacity="{shade:.2f}"/>'
            f'<text x="6" y="22" font-size="20">{number}</text><text x="50" y="68" font-size="34" '
            f'text-anchor="middle">{"?" if mean is None else f"{mean:.1f}"}</text></g>'
        )

    def picture(self, name: str, content: str) -> str:
        width, height = self._size
        return (
            f'<svg class="movable" viewBox="0 0 {width:.2f} {height:.2f}" tabindex="0" '
            f'role="group" aria-label="{name}. Arrow keys pan, plus and minus zoom, 0 resets.">'
            f"{self._map}{content}</svg>"
        )
