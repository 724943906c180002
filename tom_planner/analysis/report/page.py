"""Fill in page.html. The summary is plain HTML, so that it reads without scripts too."""

import json
from html import escape
from pathlib import Path
from string import Template

from tom_planner import __version__
from tom_planner.analysis.recording import Recording
from tom_planner.analysis.report import summary
from tom_planner.analysis.report.figures import figures, sources
from tom_planner.analysis.report.levels import LEVEL_COLOURS, level_meaning, level_names
from tom_planner.analysis.report.markup import asset, definitions, each, figure_list
from tom_planner.analysis.report.payload import payload
from tom_planner.analysis.report.words import count_of
from tom_planner.settings import settings_of
from tom_planner.textfiles import write_atomically

_SCRIPTS = (
    *("widgets.js", "gestures.js", "data.js", "camera.js", "scene.js", "axes.js", "charts.js"),
    *("why.js", "lists.js", "address.js", "player.js"),
)


def write_report(recording: Recording, path: str | Path) -> None:
    """Write the page, replacing any earlier one only once it is whole."""
    write_atomically(path, report_page(recording))


def report_page(recording: Recording, has_overview: bool = False) -> bytes:
    """`has_overview` is whether the folder above holds a page on several runs."""
    data = json.dumps(payload(recording), separators=(",", ":"), allow_nan=False)
    settings = {
        name: f"{value} {declared.unit}"
        for name, declared in settings_of(recording.config).items()
        if (value := getattr(recording.config, name)) != ""
    }
    page = Template(asset("page.html")).substitute(
        title=escape(recording.title),
        overview=' · <a href="../report.html">All recordings</a>' * has_overview,
        headline=escape(summary.headline(recording)),
        paragraphs=each("p", summary.paragraphs(recording)),
        warnings=each("li", summary.warnings(recording)),
        notes_link=_notes_link(len(recording.notes) + recording.notes_left_out),
        figures=figure_list(figures(recording)),
        facts=definitions(recording.facts),
        sources=definitions(sources(recording)),
        what_if=_what_if(recording),
        levels=_level_key(recording.config.max_level),
        level_colours=";".join(f"--level-{n}:{colour}" for n, colour in enumerate(LEVEL_COLOURS)),
        thinning=escape(summary.thinning(recording)),
        settings=definitions(settings),
        version=__version__,
        style=asset("base.css") + asset("page.css"),
        # With no "<", nothing in a name can end the element that holds the data.
        data=data.replace("<", "\\u003c"),
        script="\n".join(map(asset, _SCRIPTS)),
    )
    # A title made from a file's name may hold bytes that are no text.
    return page.encode(errors="replace")


def _notes_link(count: int) -> str:
    notes = count_of(count, "note")
    return f'<li>See <a href="#gaps">{notes} on gaps and dropped data</a>.</li>' if count else ""


def _level_key(max_level: int) -> str:
    return "".join(
        f'<li style="--colour:var(--level-{level})"><b>Level {name}</b> {level_meaning(level)}</li>'
        for level, name in enumerate(level_names(max_level))
    )


def _what_if(recording: Recording) -> str:
    if (comparison := recording.comparison) is None:
        return ""
    rows = [(name, *(str(v) or "none" for v in pair)) for name, pair in comparison.changes.items()]
    means = (f"{side.beliefs[-1][1].mean:.2f}" for side in (recording, comparison))
    rows.append(("λ at the end (computed)", *means))
    share = comparison.differing_steps / max(comparison.steps, 1)
    lines = [
        f"The two decide differently in {comparison.differing_steps:,} of {comparison.steps:,} "
        f"steps ({share:.0%}): another action, or commands {comparison.speed_step:.2g} m/s or "
        f"{comparison.turn_step:.2g} rad/s apart. The rest of the page is A's.",
        "Recorded people do not react to the other choice, nor does the recorded robot. So this "
        "shows where the decisions differ, and not how the run would have gone.",
    ]
    body = "".join(f"<tr>{each('td', row)}</tr>" for row in rows)
    head = each("th", ["Parameter", "A", "B"])
    return f'{each("p", lines)}<table class="plain"><tr>{head}</tr>{body}</table>'
