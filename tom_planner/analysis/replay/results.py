"""What scripts read of a replay: encounters.csv and summary.json."""

import csv
import io
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tom_planner.analysis.recording import Recording
from tom_planner.reasoning import GammaBelief
from tom_planner.textfiles import write_atomically
from tom_planner.types import Encounter

VERSION = 1

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
_COLUMNS = ("source", "person", "start", "end", "stamp", "outcome", "closest_gap", "level")


@dataclass(frozen=True)
class Result:
    """One replay, less its pictures. Times count from its start, as on its page."""

    source: str
    start: float  # on the clock of the stamps
    duration: float
    people: int
    encounters: list[tuple[float, float, Encounter]]  # each after its start and its end
    prior: GammaBelief
    belief: GammaBelief
    notes: list[dict[str, Any]]

    @classmethod
    def of(cls, path: Path, recording: Recording) -> "Result":
        """Take the figures out of a finished recording."""

        def since(t: float) -> float:
            return round(max(0.0, t - recording.start), 3)

        spans = zip(recording.encounter_spans, recording.encounters, strict=True)
        notes = [
            {
                "text": note.text,
                "start": None if note.start is None else since(note.start),
                "end": None if note.end is None else since(note.end),
            }
            for note in recording.notes
        ]
        return cls(
            source=str(path),
            start=recording.start,
            duration=since(recording.end),
            people=len(recording.people),
            encounters=[(since(start), since(end), met) for (start, end), met in spans],
            prior=recording.beliefs[0][1],
            belief=recording.beliefs[-1][1],
            notes=notes,
        )


def pooled_belief(results: Sequence[Result]) -> GammaBelief:
    """The runs' common prior, updated once by every encounter of every run.

    Matching a Gamma to each posterior depends a little on order, so the runs are sorted by what
    they hold: neither their names nor the order in which they finished can matter.
    """
    if len(results) == 1:
        return results[0].belief
    belief = results[0].prior
    runs = [(run.start, [met.likelihood for *_, met in run.encounters]) for run in results]
    for _, likelihoods in sorted(runs):
        for likelihood in likelihoods:
            belief = belief.observe_likelihood(likelihood)
    return belief


def write_results(
    folder: Path, results: Sequence[Result], failures: Mapping[str, str], max_level: int
) -> None:
    """Write both files, for one run or for several."""
    summary = {
        "version": VERSION,
        "people": sum(result.people for result in results),
        "encounters": [entry for result in results for entry in _encounters(result)],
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
        "encounters": len(result.encounters),
        "belief": _belief(result.belief),
        "notes": result.notes,
    }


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
            "start": start,
            "end": end,
            "stamp": round(float(met.start), 3),
            "outcome": met.outcome,
            "closest_gap": round(float(met.closest_gap), 3)
            if math.isfinite(met.closest_gap)
            else None,
            "level": met.levels.index(max(met.levels)),
            "levels": [float(share) for share in met.levels],
            "likelihood": [float(fit) for fit in met.likelihood],
        }
        for start, end, met in result.encounters
    ]


def _table(results: Sequence[Result], max_level: int) -> str:
    text = io.StringIO()
    levels = range(max_level + 1)
    by_level = [f"{name}_{level}" for name in ("probability", "likelihood") for level in levels]
    csv.writer(text).writerow([*_COLUMNS, *by_level])
    # Quoted, so that a spreadsheet that splits at semicolons finds no formula inside a name.
    rows = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    for result in results:
        for entry in _encounters(result):
            shares = [round(share, 6) for share in entry["levels"] + entry["likelihood"]]
            rows.writerow([*(_inert(entry[name]) for name in _COLUMNS), *shares])
    return text.getvalue()


def _inert(value: Any) -> Any:
    """The apostrophe makes a spreadsheet show a formula as text."""
    if not isinstance(value, str):
        return value
    value = value.replace("\0", "\ufffd")  # which CSV readers refuse
    return f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) else value
