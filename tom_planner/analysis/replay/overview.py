"""The page for several recordings: the pooled belief, and a link to each one's report."""

from collections.abc import Mapping
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from urllib.parse import quote

from tom_planner.analysis.replay.results import Result, pooled_belief
from tom_planner.reasoning import GammaBelief
from tom_planner.textfiles import write_atomically


def write_overview(path: Path, results: Mapping[str, Result], failures: Mapping[str, str]) -> None:
    """`results` are by the name of the folder, beside this page, that holds each one's own."""
    runs = list(results.values())
    template = files("tom_planner.analysis.replay").joinpath("overview.html")
    page = Template(template.read_text(encoding="utf-8")).substitute(
        count=len(runs) + len(failures),
        people=f"{sum(run.people for run in runs):,}",
        encounters=f"{sum(len(run.encounters) for run in runs):,}",
        belief=describe_belief(pooled_belief(runs)),
        failures="".join(f"<li>Left out: {escape(reason)}</li>" for reason in failures.values()),
        rows="\n".join(_row(name, run) for name, run in results.items()),
    )
    write_atomically(path, page.encode(errors="replace"))


def describe_belief(belief: GammaBelief) -> str:
    """The estimate of λ, and how sure it is."""
    low, high = belief.interval()
    return f"{belief.mean:.2f} (90% credible range {low:.2f} to {high:.2f})"


def _row(name: str, run: Result) -> str:
    link = f'<a href="{quote(name, errors="surrogateescape")}/report.html">{escape(name)}</a>'
    counts = (f"{n:,.0f}" for n in (run.duration, run.people, len(run.encounters), len(run.notes)))
    cells = "".join(f"<td>{cell}</td>" for cell in (link, *counts, describe_belief(run.belief)))
    return f"<tr>{cells}</tr>"
