"""Fill in page.html. The summary is plain HTML, so that it reads without scripts too."""

import json
from collections.abc import Iterable, Mapping
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from tom_planner import __version__
from tom_planner.analysis.recording import Recording
from tom_planner.analysis.report import summary
from tom_planner.analysis.report.levels import LEVEL_COLOURS, level_meaning, level_names
from tom_planner.analysis.report.payload import payload
from tom_planner.settings import settings_of
from tom_planner.textfiles import write_atomically

_SCRIPTS = ("data.js", "widgets.js", "scene.js", "charts.js", "tables.js", "player.js")


def write_report(recording: Recording, path: str | Path) -> None:
    """Write the page, replacing any earlier one only once it is whole."""
    data = json.dumps(payload(recording), separators=(",", ":"), allow_nan=False)
    settings = {
        name: f"{value} {declared.unit}"
        for name, declared in settings_of(recording.config).items()
        if (value := getattr(recording.config, name)) != ""
    }
    page = Template(_asset("page.html")).substitute(
        title=escape(recording.title),
        paragraphs=_each("p", summary.paragraphs(recording)),
        warnings=_each("li", summary.warnings(recording)),
        notes_link=_notes_link(len(recording.notes) + recording.notes_left_out),
        figures=_definitions(summary.figures(recording)),
        facts=_definitions(recording.facts),
        levels=_level_key(recording.config.max_level),
        level_colours=";".join(f"--level-{n}:{colour}" for n, colour in enumerate(LEVEL_COLOURS)),
        commanded="Would command" if recording.shadow else "Commanded",
        thinning=escape(summary.thinning(recording)),
        settings=_definitions(settings),
        version=__version__,
        style=_asset("page.css"),
        # With no "<", nothing in a name can end the element that holds the data.
        data=data.replace("<", "\\u003c"),
        script="\n".join(map(_asset, _SCRIPTS)),
    )
    # A title made from a file's name may hold bytes that are no text.
    write_atomically(path, page.encode(errors="replace"))


def _asset(name: str) -> str:
    return files("tom_planner.analysis.report").joinpath(name).read_text(encoding="utf-8")


def _each(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def _definitions(entries: Mapping[str, str]) -> str:
    return "".join(
        f"<div><dt>{escape(name)}</dt><dd>{escape(str(value))}</dd></div>"
        for name, value in entries.items()
    )


def _notes_link(count: int) -> str:
    notes = summary.count_of(count, "note")
    return f'<li>See <a href="#gaps">{notes} on gaps and dropped data</a>.</li>' if count else ""


def _level_key(max_level: int) -> str:
    return "".join(
        f'<li style="--colour:var(--level-{level})"><b>Level {name}</b> {level_meaning(level)}</li>'
        for level, name in enumerate(level_names(max_level))
    )
