"""Write the benchmark's results: a page, Markdown tables, and every run for scripts."""

import csv
import json
from base64 import b64encode
from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files
from importlib.util import find_spec
from io import StringIO
from pathlib import Path
from string import Template
from typing import NamedTuple

from tom_planner import __version__
from tom_planner.simulation.benchmark import tables
from tom_planner.simulation.benchmark.robots import ROBOTS, name_and_margin
from tom_planner.simulation.benchmark.studies import Run, Study
from tom_planner.simulation.benchmark.tables import Table
from tom_planner.simulation.benchmark.targets import verdicts
from tom_planner.textfiles import write_atomically

VERSION = 1
OUTPUTS = ("report.html", "tables.md", "runs.csv", "summary.json")
SWEEP_PLOT = "delay-against-closeness.svg"

# Scripts may count on these columns' places in runs.csv.
_FIRST_COLUMNS = (
    *("study", "scene", "people", "robot", "seed", "arrived", "contacts", "wall_touches", "froze"),
    *("free_time", "delay", "people_delay", "closest_gap", "time_close", "jerk", "side_changes"),
    *("drive", "mean_level"),
)


class _Section(NamedTuple):
    title: str
    notes: Sequence[str] = ()
    plot: bytes = b""
    tables: Sequence[Table] = ()
    details: Sequence[Table] = ()  # folded away on the page


def write_results(
    out: Path, studies: Sequence[Study], runs: Sequence[Run], notes: Sequence[str]
) -> None:
    """Write `OUTPUTS`. The runs come first, since they cost the most to make again."""
    page, markdown, table, summary = (out / name for name in OUTPUTS)
    write_atomically(table, _csv(runs))
    targets = [verdict._asdict() for verdict in verdicts(runs)]
    content = {"version": VERSION, "runs": len(runs), "notes": notes, "targets": targets}
    write_atomically(summary, json.dumps(content, indent=2) + "\n")
    sections = list(_sections(studies, runs, notes))
    for section in sections:
        if section.plot and section.title.endswith("(margins)"):
            write_atomically(out / SWEEP_PLOT, section.plot)
    write_atomically(markdown, "\n".join(map(_markdown, sections)))
    template = Template(files(__package__).joinpath("page.html").read_text("utf-8"))
    style = files("tom_planner.analysis.report").joinpath("base.css").read_text("utf-8")
    body = "\n".join(map(_html, sections))
    write_atomically(page, template.substitute(style=style, sections=body, version=__version__))


def _sections(
    studies: Sequence[Study], runs: Sequence[Run], notes: Sequence[str]
) -> Iterator[_Section]:
    outcomes = [verdict.outcome for verdict in verdicts(runs)]
    counts = (f"{outcomes.count(word)} {word}" for word in ("met", "missed", "not run"))
    opening = f"{len(runs):,} runs. Targets: {', '.join(counts)}. Brackets hold 95% intervals."
    if not find_spec("matplotlib"):
        notes = [*notes, "Plots need matplotlib: pip install matplotlib."]
    used = {name_and_margin(run.robot)[0] for run in runs}
    key = Table("Robots", ["Robot", "Is"], [row for row in ROBOTS.items() if row[0] in used])
    overview = tables.verdict_table(runs), tables.losses(runs), tables.confusion_table(runs), key
    yield _Section("Summary", [opening, *notes], tables=[table for table in overview if table.rows])
    for study in studies:
        if own := [run for run in runs if run.study == study.name]:
            shown = [tables.overall(study.name, "All scenes together", own)]
            if study.name != "crowdnav" and (against := tables.against(own)).rows:
                shown.append(against)
            has_details = study.name != "crowdnav" and len(study.conditions) == 1
            details = [tables.by("scene", "Scene by scene", own)] if has_details else []
            yield _Section(f"{study.title} ({study.name})", (), _plot(study, own), shown, details)


def _plot(study: Study, runs: Sequence[Run]) -> bytes:
    if not find_spec("matplotlib") or study.name == "crowdnav":
        return b""
    from tom_planner.simulation.benchmark import plots

    if study.name == "learning":
        return plots.learning(runs)
    if study.name == "margins":
        return plots.delay_against_closeness(runs)
    is_by_people = len(study.people) * len(study.conditions) > 1
    return plots.comparison(runs, "people" if is_by_people else "scene")


def _markdown(section: _Section) -> str:
    parts = [f"## {section.title}\n", *(f"{note}\n" for note in section.notes)]
    return "\n".join(parts + [table.markdown() for table in (*section.tables, *section.details)])


def _html(section: _Section) -> str:
    title = escape(section.title)
    parts = [f"<h2>{title}</h2>", *(f"<p>{escape(note)}</p>" for note in section.notes)]
    if section.plot:
        source = f"data:image/svg+xml;base64,{b64encode(section.plot).decode()}"
        parts.append(f'<div class="wide"><img alt="Plot: {title}" src="{source}"></div>')
    parts += [table.html() for table in section.tables]
    parts += [f"<details><summary>Details</summary>{t.html()}</details>" for t in section.details]
    return f"<section>{''.join(parts)}</section>"


def _csv(runs: Sequence[Run]) -> str:
    rows = [
        dict.fromkeys(_FIRST_COLUMNS)
        | {
            "study": run.study,
            # A spreadsheet would run a file name that begins like a formula.
            "scene": run.scene if run.scene[:1].isalnum() else f"'{run.scene}",
            "people": run.people,
            "robot": run.robot,
            "seed": run.seed,
            "drive": run.drive,
            "mean_level": "" if run.mean_level is None else round(run.mean_level, 4),
            "condition": run.condition,
            **{name: round(value, 4) for name, value in vars(run.measures).items()},
        }
        for run in runs
    ]
    text = StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
