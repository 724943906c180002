"""Pieces of HTML for the report and the overview. Every text is escaped here."""

from collections.abc import Iterable, Mapping
from html import escape
from importlib.resources import files

from tom_planner.analysis.report.figures import Figure


def asset(name: str, package: str = "report") -> str:
    return files(f"tom_planner.analysis.{package}").joinpath(name).read_text(encoding="utf-8")


def each(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def definitions(entries: Mapping[str, str]) -> str:
    return "".join(
        f"<div><dt>{escape(name)}</dt><dd>{escape(str(value))}</dd></div>"
        for name, value in entries.items()
    )


def look_of(figure: Figure) -> str:
    """Its class."""
    return "absent" if figure.source == "absent" else "bad" if figure.is_bad else ""


def figure_list(figures: Mapping[str, Figure]) -> str:
    """A figure cannot be shown without its source."""
    return "".join(
        f'<div><dt>{escape(name)}</dt><dd class="{look_of(figure)}">{escape(figure.value)}</dd>'
        + f'<dd class="source">{escape(figure.source)}</dd>' * (figure.source != "absent")
        + "</div>"
        for name, figure in figures.items()
    )
