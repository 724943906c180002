"""The benchmark's results as tables of text, for the terminal, Markdown and HTML alike."""

import re
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import NamedTuple

from tom_planner.analysis.report.levels import level_names
from tom_planner.simulation.benchmark import comparisons, estimates, targets
from tom_planner.simulation.benchmark.comparisons import OURS, paired
from tom_planner.simulation.benchmark.estimates import COLUMNS
from tom_planner.simulation.benchmark.studies import Run

HEADLINE = ("clean", "close_fast", "gap", "delay", "people_delay")


class Table(NamedTuple):
    """A title, a header and rows, all plain text."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def plain(self) -> str:
        """With aligned columns."""
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        padded = ("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
        return "\n".join([self.title, *padded])

    def markdown(self) -> str:
        """Under a third-level heading."""
        lines = [self.header, ["---"] * len(self.header), *self.rows]
        cells = (
            [re.sub(r"[|<*`\\]|\](?=\()", r"\\\g<0>", cell) for cell in line] for line in lines
        )
        return f"### {self.title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in cells)

    def html(self) -> str:
        """With each interval set small, and each verdict marked."""
        header = "".join(f"<th>{escape(cell)}</th>" for cell in self.header)
        rows = "".join(f"<tr>{''.join(map(_html_cell, row))}</tr>" for row in self.rows)
        table = f"<table><thead><tr>{header}</tr></thead><tbody>{rows}</tbody></table>"
        return f'<h3>{escape(self.title)}</h3><div class="wide">{table}</div>'


def grouped(runs: Iterable[Run], key: Callable[[Run], str]) -> dict[str, list[Run]]:
    """The runs under each key, in the order in which the keys first appear."""
    groups: dict[str, list[Run]] = {}
    for run in runs:
        groups.setdefault(key(run), []).append(run)
    return groups


def label_of(field: str) -> Callable[[Run], str]:
    """A run's `scene` or `people`, with its condition unless that is the ideal one."""
    return lambda run: getattr(run, field) + f", {run.condition}" * (run.condition != "ideal")


def by(field: str, title: str, runs: Iterable[Run], columns: Iterable[str] = COLUMNS) -> Table:
    """A row for each robot under each `scene` or kind of `people`."""
    shown = [COLUMNS[name] for name in columns]
    rows = []
    for label, group in grouped(runs, label_of(field)).items():
        for robot, own in grouped(group, lambda run: run.robot).items():
            measures = [run.measures for run in own]
            figures = (column.estimate(measures).text(column.digits) for column in shown)
            rows.append([label, robot, str(len(own)), *figures])
    return Table(title, [field.capitalize(), "Robot", "Runs", *(c.title for c in shown)], rows)


def overall(study: str, title: str, runs: Sequence[Run], columns: Iterable[str] = COLUMNS) -> Table:
    """A study's scenes together. CrowdNav has measures of its own."""
    if study != "crowdnav":
        return by("people", title, runs, columns)
    rows = []
    for sight, group in grouped(runs, lambda run: run.people).items():
        for robot, own in grouped(group, lambda run: run.robot).items():
            cases = [run.measures for run in own]
            times = [case.free_time + case.delay for case in cases if case.arrived]
            shares = (COLUMNS[name].estimate(cases).text(1) for name in ("clean", "contact"))
            time = estimates.mean(times).text(2) if times else "–"
            gap = COLUMNS["gap"].estimate(cases).text(2)
            rows.append([sight, robot, str(len(cases)), *shares, time, gap])
    figures = "Success, %", "Collision, %", "Time of a success, s", COLUMNS["gap"].title
    return Table(title, ["The robot is", "Robot", "Cases", *figures], rows)


def against(runs: Sequence[Run]) -> Table:
    """The planner against each other robot on the same drives."""
    rows = []
    for label, group in grouped(runs, label_of("people")).items():
        for rival in grouped(group, lambda run: run.robot):
            if rival != OURS and (pairs := paired(group, rival)):
                counts = (
                    " : ".join(str(sum(getattr(pair[k], name) for pair in pairs)) for k in (0, 1))
                    for name in ("contacts", "driven_into", "close_and_fast")
                )
                ratio, more = comparisons.delay_ratio(pairs), comparisons.more_peoples_delay(pairs)
                rows.append([label, rival, str(len(pairs)), ratio.text(2), more.text(2), *counts])
    header = ["People", "Against", "Runs", "Ratio of delays", "More delay for each person, s"]
    counted = ["Contacts, ours : theirs", "Driven into", "Close and fast"]
    return Table(f"{OURS} against each other robot", header + counted, rows)


def verdict_table(runs: Sequence[Run]) -> Table:
    """The targets that these runs bear on."""
    rows = [[v.target, v.outcome, str(v.runs), v.figure] for v in targets.verdicts(runs) if v.runs]
    return Table("Targets", ["Target", "Verdict", "Runs", "Figure"], rows)


def losses(runs: Iterable[Run]) -> Table:
    """Each scene of each study in which the planner has more contacts or delay than the MPC."""
    delay, rows = COLUMNS["delay"].of_run, []
    runs = (run for run in runs if run.study != "margins")  # it repeats the everyday runs
    for study, own in grouped(runs, lambda run: run.study).items():
        for scene, group in grouped(own, label_of("scene")).items():
            if pairs := paired(group, "mpc"):
                ours, theirs = (sum(pair[side].contacts for pair in pairs) for side in (0, 1))
                more = estimates.mean([delay(a) - delay(b) for a, b in pairs])
                if ours > theirs or more.value > 0:
                    rows.append([study, scene, str(len(pairs)), f"{ours} : {theirs}", more.text(1)])
    header = ["Study", "Scene", "Runs", "Contacts, ours : MPC", "More delay, % of the free time"]
    return Table("Where the planner loses to the MPC", header, rows)


def confusion_table(runs: Iterable[Run]) -> Table:
    """How the levels of hierarchy agents were classified."""
    counts = targets.confusion(runs)
    names = level_names(len(counts) - 1)[: len(counts)]
    header = ["True level", *(f"Taken for {name}" for name in names), "Untold"]
    rows = [[name, *map(str, row)] for name, row in zip(names, counts.tolist(), strict=True)]
    return Table("Encounters with hierarchy agents", header, rows)


def _html_cell(text: str) -> str:
    mark = f' class="{text}"' if text in ("met", "missed") else ""
    marked = re.sub(r"\[[-\d., ]+\]", r"<small>\g<0></small>", escape(text))
    return f"<td{mark}>{marked}</td>"
