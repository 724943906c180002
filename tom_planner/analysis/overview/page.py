"""Fill in page.html: the runs side by side, their incidents, and λ by place and hour."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import datetime
from html import escape
from pathlib import Path
from string import Template

from tom_planner.analysis.overview.estimates import LEAST_EVIDENCE, by_hour, estimate_table
from tom_planner.analysis.overview.site_maps import link_to, site_section
from tom_planner.analysis.replay.results import Result, Site, gravest_first, pooled_belief
from tom_planner.analysis.report.figures import NOT_RECORDED, Figure
from tom_planner.analysis.report.markup import asset, each, figure_list, look_of
from tom_planner.analysis.report.words import count_of, describe_incident, duration, sum_up, tally
from tom_planner.reasoning import GammaBelief
from tom_planner.textfiles import write_atomically

_MOST_LISTED = 10
_MOST_SITES = 6
_FIGURES = ("Goal", "Contacts", "Closest gap", "Duration", "People", "Encounters", "Mean level λ")


def write_overview(path: Path, results: Mapping[str, Result], failures: Mapping[str, str]) -> None:
    """`results` are by the name of the folder, beside this page, that holds each one's own."""
    page = Template(asset("page.html", "overview")).substitute(
        count=len(results) + len(failures),
        headline=escape(describe_incidents(list(results.values()))),
        failures=each("li", (f"Left out: {reason}" for reason in failures.values())),
        figures=figure_list(_totals(list(results.values()))),
        incidents=_incidents(results),
        head=each("th", ["Recording", *_FIGURES, "Other incidents"]),
        rows="\n".join(_row(name, run) for name, run in results.items()),
        sites=_sites(results),
        hours=_hours(list(results.values())),
        least_evidence=LEAST_EVIDENCE,
        style=asset("base.css") + asset("page.css", "overview"),
        script=asset("gestures.js") + asset("maps.js", "overview"),
    )
    write_atomically(path, page.encode(errors="replace"))


def describe_belief(belief: GammaBelief) -> str:
    """The estimate of λ, and how sure it is."""
    low, high = belief.interval()
    return f"{belief.mean:.2f} (90% credible range {low:.2f} to {high:.2f})"


def describe_incidents(runs: list[Result]) -> str:
    """How many of each kind there were in all."""
    return sum_up(sum((Counter(run.incident_counts) for run in runs), Counter[str]()), shadow=True)


def _totals(runs: list[Result]) -> dict[str, Figure]:
    def total(name: str, value: str, is_bad: bool = False) -> Figure:
        shown = [run.figures[name] for run in runs]
        is_absent = all(figure.source == "absent" for figure in shown)
        return shown[0] if is_absent else Figure(value, "computed", is_bad)

    endings = [run.arrival == "arrived" for run in runs if run.arrival]
    contacts = sum(run.incident_counts.get("contact", 0) for run in runs)
    belief = pooled_belief(runs)
    low, high = belief.interval()
    arrived = Figure(f"{sum(endings)} of {len(endings)}", "computed", not all(endings))
    return {
        "Arrived": arrived if endings else NOT_RECORDED,
        "Contacts": total("Contacts", f"{contacts:,}", contacts > 0),
        "Duration": Figure(duration(sum(run.duration for run in runs)), "recorded"),
        "People": total("People", f"{sum(run.people for run in runs):,}"),
        "Encounters": total("Encounters", f"{sum(len(run.meetings) for run in runs):,}"),
        "Mean level λ (90% range)": total(
            "Mean level λ", f"{belief.mean:.2f} ({low:.2f} to {high:.2f})"
        ),
    }


def _incidents(results: Mapping[str, Result]) -> str:
    names, items = {id(run): name for name, run in results.items()}, []
    for incident, run in gravest_first(list(results.values()))[:_MOST_LISTED]:
        name, (title, detail) = names[id(run)], describe_incident(incident, shadow=True)
        items.append(
            f'<li style="--colour:var(--{incident.kind})"><a href="{link_to(name, run, incident)}">'
            f"<b>{escape(title)}</b></a> in {escape(name)} "
            f'<span class="muted">{escape(detail)}</span></li>'
        )
    return "".join(items) or '<li class="absent">None.</li>'


def _row(name: str, run: Result) -> str:
    link = f'<a href="{link_to(name)}" title="{escape(run.source)}">{escape(name)}</a>'
    if run.what_if:
        share = run.what_if["differing_steps"] / max(run.what_if["steps"], 1)
        link += f"<small>A and B differ in {share:.0%} of steps</small>"
    others = tally(run.incident_counts | {"contact": 0, "override": 0}) or "none"
    shown = {title: run.figures[title] for title in _FIGURES}
    cells = "".join(
        f'<td data-title="{title}" class="{look_of(figure)}">{escape(figure.value)}</td>'
        for title, figure in (shown | {"Other incidents": Figure(others, "computed")}).items()
    )
    return f'<tr><th scope="row">{link}</th>{cells}</tr>'


def _sites(results: Mapping[str, Result]) -> str:
    sites: dict[Site, dict[str, Result]] = defaultdict(dict)
    for name, run in results.items():
        sites[run.site][name] = run
    largest = sorted(sites.items(), key=lambda entry: -len(entry[1]))
    sections = "".join(site_section(*entry) for entry in largest[:_MOST_SITES])
    if len(sites) == 1:
        return sections
    shown = f", of which {_MOST_SITES} are shown" * (len(sites) > _MOST_SITES)
    return (
        f'<p class="muted">The recordings have {len(sites)} different maps or frames{shown}. '
        f"With --map they are drawn on one.</p>{sections}"
    )


def _hours(runs: list[Result]) -> str:
    meetings = [meeting for run in runs for meeting in run.meetings]
    hours = by_hour(meetings)
    undated = len(meetings) - sum(estimate.encounters for estimate in hours.values())
    note = f"{count_of(undated, 'encounter')} had stamps that give no time of day." * bool(undated)
    note = f'<p class="absent">{note if meetings else "There were no encounters."}</p>'
    if not hours:
        return note
    zone = datetime.now().astimezone().tzname() or "local time"
    rows = {f"{hour:02}:00 to {hour + 1:02}:00": estimate for hour, estimate in hours.items()}
    return estimate_table(f"Hour, {escape(zone)}", rows) + note
