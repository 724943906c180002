"""What scripts read of a replay: encounters.csv and summary.json."""

import csv
import io
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tom_planner.analysis.comparison import Comparison
from tom_planner.analysis.incidents.incident import Incident
from tom_planner.analysis.recording import Meeting, Recording
from tom_planner.analysis.report.figures import Figure, arrival, figures
from tom_planner.analysis.report.map_picture import picture_of
from tom_planner.reasoning import GammaBelief
from tom_planner.textfiles import write_atomically
from tom_planner.types import Array

VERSION = 1

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
_COLUMNS = ("source", "person", "start", "end", "stamp", "outcome", "closest_gap", "level")
_LATER_COLUMNS = ("contact", "observable", "closest_at")  # after those by level
_TRACK_POINTS = 1000


class Site(NamedTuple):
    """The frame and the map of a run. Runs that share them can be drawn together."""

    frame: str
    png: bytes = b""
    size: tuple[float, float] = (0.0, 0.0)
    origin: tuple[float, float, float] = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Result:
    """One replay, less its playback."""

    source: str
    start: float  # on the clock of the stamps, as are the meetings and the incidents
    duration: float
    people: int
    meetings: list[Meeting]
    prior: GammaBelief
    belief: GammaBelief
    notes: list[dict[str, Any]]
    incidents: list[Incident]  # the gravest first
    incident_counts: dict[str, int]
    arrival: str | None
    figures: dict[str, Figure]
    site: Site
    track: Array  # [point, xy], thinned
    what_if: dict[str, Any] | None

    @classmethod
    def of(cls, path: Path, recording: Recording) -> "Result":
        """Take the figures out of a finished recording."""
        start, frames = recording.start, recording.frames.kept
        notes = [
            {"text": note.text, "start": _since(start, note.start), "end": _since(start, note.end)}
            for note in recording.notes
        ]
        site = Site(recording.facts.get("Frame", ""))
        if recording.map:
            picture = picture_of(recording.map, np.empty((0, 2)))
            site = Site(site.frame, picture.png(), picture.size, picture.origin)
        few = frames[:: len(frames) // _TRACK_POINTS + 1] + frames[-1:]
        return cls(
            source=str(path),
            start=start,
            duration=round(recording.end - start, 3),
            people=len(recording.people),
            meetings=recording.meetings,
            prior=recording.beliefs[0][1],
            belief=recording.beliefs[-1][1],
            notes=notes,
            incidents=recording.incidents(),
            incident_counts=dict(recording.incident_counts()),
            arrival=arrival(recording),
            figures=figures(recording),
            site=site,
            track=np.array([frame.pose[:2] for frame in few]).reshape(-1, 2),
            what_if=_what_if(recording.comparison, start) if recording.comparison else None,
        )


def pooled_belief(results: Sequence[Result]) -> GammaBelief:
    """The runs' common prior, updated once by every encounter of every run.

    Matching a Gamma to each posterior depends a little on order, so the runs are sorted by what
    they hold: neither their names nor the order in which they finished can matter.
    """
    if len(results) == 1:
        return results[0].belief
    belief = results[0].prior
    runs = [(run.start, [met.encounter.likelihood for met in run.meetings]) for run in results]
    for _, likelihoods in sorted(runs):
        for likelihood in likelihoods:
            belief = belief.observe_likelihood(likelihood)
    return belief


def gravest_first(results: Sequence[Result]) -> list[tuple[Incident, Result]]:
    """The incidents of all the runs."""
    found = [(incident, result) for result in results for incident in result.incidents]
    return sorted(found, key=lambda pair: pair[0].rank)


def write_results(
    folder: Path, results: Sequence[Result], failures: Mapping[str, str], max_level: int
) -> None:
    """Write both files, for one run or for several."""
    summary = {
        "version": VERSION,
        "people": sum(result.people for result in results),
        "encounters": [entry for result in results for entry in _encounters(result)],
        "incidents": [
            {"source": result.source} | incident.entry(result.start)
            for incident, result in gravest_first(results)
        ],
        "prior": _belief(results[0].prior),
        "belief": _belief(pooled_belief(results)),
        "runs": [_run(result) for result in results],
        "failed": [{"source": source, "reason": reason} for source, reason in failures.items()],
    }
    write_atomically(folder / "summary.json", json.dumps(summary, indent=2) + "\n")
    write_atomically(folder / "encounters.csv", _table(results, max_level).encode(errors="replace"))


def _run(result: Result) -> dict[str, Any]:
    return {
        "source": result.source,
        "start": result.start,
        "duration": result.duration,
        "people": result.people,
        "encounters": len(result.meetings),
        "belief": _belief(result.belief),
        "notes": result.notes,
        "arrival": result.arrival,
        "incidents": result.incident_counts,
    } | ({"what_if": result.what_if} if result.what_if else {})


def _what_if(comparison: Comparison, start: float) -> dict[str, Any]:
    return {
        "parameters": {name: list(pair) for name, pair in comparison.changes.items()},
        "steps": comparison.steps,
        "differing_steps": comparison.differing_steps,
        "belief": _belief(comparison.beliefs[-1][1]),
        "differences": [
            {name: _since(start, getattr(each, name)) for name in ("start", "end", "at")}
            | {"actions": list(each.choices), "commands": np.round(each.commands, 3).tolist()}
            for each in comparison.differences
        ],
    }


def _since(start: float, t: float | None) -> float | None:
    return None if t is None else round(max(0.0, t - start), 3)


def _belief(belief: GammaBelief) -> dict[str, Any]:
    return {
        "shape": belief.shape,
        "rate": belief.rate,
        "mean": belief.mean,
        "interval": belief.interval(),
    }


def _encounters(result: Result) -> list[dict[str, Any]]:
    return [
        {
            "source": result.source,
            "person": met.person,
            "start": _since(result.start, start),
            "end": _since(result.start, end),
            "stamp": round(float(met.start), 3),
            "outcome": met.outcome,
            "closest_gap": round(float(met.closest_gap), 3)
            if math.isfinite(met.closest_gap)
            else None,
            "level": met.levels.index(max(met.levels)),
            "levels": [float(share) for share in met.levels],
            "likelihood": [float(fit) for fit in met.likelihood],
            "contact": contact,
            "observable": bool(met.observable),
            "closest_at": _since(result.start, at),
        }
        for met, start, end, at, _, contact in result.meetings
    ]


def _table(results: Sequence[Result], max_level: int) -> str:
    text = io.StringIO()
    levels = range(max_level + 1)
    by_level = [f"{name}_{level}" for name in ("probability", "likelihood") for level in levels]
    csv.writer(text).writerow([*_COLUMNS, *by_level, *_LATER_COLUMNS])
    # Quoted, so that a spreadsheet that splits at semicolons finds no formula inside a name.
    rows = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    for result in results:
        for entry in _encounters(result):
            shares = [round(share, 6) for share in entry["levels"] + entry["likelihood"]]
            later = int(entry["contact"]), int(entry["observable"]), entry["closest_at"]
            rows.writerow([*(_inert(entry[name]) for name in _COLUMNS), *shares, *later])
    return text.getvalue()


def _inert(value: Any) -> Any:
    """The apostrophe makes a spreadsheet show a formula as text."""
    if not isinstance(value, str):
        return value
    value = value.replace("\0", "\ufffd")  # which CSV readers refuse
    return f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) else value
