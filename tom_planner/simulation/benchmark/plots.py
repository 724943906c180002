"""The report's plots, as SVG. This is the only module that needs matplotlib."""

from collections.abc import Sequence
from io import BytesIO

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tom_planner.simulation.benchmark.estimates import COLUMNS
from tom_planner.simulation.benchmark.robots import name_and_margin
from tom_planner.simulation.benchmark.studies import Run
from tom_planner.simulation.benchmark.tables import grouped, label_of

_PANELS = ("contact", "close_fast", "gap", "delay")
_COLOURS = ("#0b7268", "#d55e00", "#56b4e9", "#e69f00", "#cc79a7", "#0072b2", "#7a5cd6", "#777777")
_MARKERS = "ovP^*XsD"
_WIDTH = 11.0  # inches


def comparison(runs: Sequence[Run], field: str) -> bytes:
    """The main measures of each robot, under each `scene` or kind of `people`."""
    groups = grouped(runs, label_of(field))
    robots = list(grouped(runs, lambda run: run.robot))
    height = 1.1 + len(groups) * (0.12 + 0.13 * len(robots))
    figure = Figure((_WIDTH, height), constrained_layout=True)
    panels = figure.subplots(1, len(_PANELS), sharey=True)
    for axes, name in zip(panels, _PANELS, strict=True):
        column = COLUMNS[name]
        for place, robot in enumerate(robots):
            samples = [[r.measures for r in own if r.robot == robot] for own in groups.values()]
            rows = np.flatnonzero([len(sample) for sample in samples])
            value, low, high = np.array([column.estimate(samples[row]) for row in rows]).T
            style = place % len(_COLOURS)
            axes.errorbar(
                value,
                rows + 0.8 * ((place + 0.5) / len(robots) - 0.5),
                xerr=np.maximum([value - low, high - value], 0),
                fmt=_MARKERS[style],
                color=_COLOURS[style],
                markersize=5,
                label=robot,
            )
        for row in range(0, len(groups), 2):
            axes.axhspan(row - 0.5, row + 0.5, color="#f1f3f6", zorder=0)
        axes.set_xlabel(column.title)
        _tidy(axes)
    # One robot that gets stuck must not squeeze the others into a dot.
    delays = panels[_PANELS.index("delay")]
    if delays.get_xlim()[1] > 60:
        delays.set_xscale("symlog", linthresh=20, linscale=1.5)
        ticks = [tick for tick in (0, 10, 20, 50, 200) if tick < delays.get_xlim()[1]]
        delays.set_xticks(ticks, map(str, ticks))
        delays.set_xlim(left=-2)
    panels[0].set_yticks(range(len(groups)), [name.replace("$", r"\$") for name in groups])
    panels[0].set_ylim(len(groups) - 0.5, -0.5)
    panels[-1].legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return _svg(figure)


def delay_against_closeness(runs: Sequence[Run]) -> bytes:
    """A line for each planner through its margins, in each condition and by two measures."""
    conditions = grouped(runs, lambda run: run.condition)
    figure = Figure((_WIDTH, 3.4 * len(conditions)), constrained_layout=True)
    rows = figure.subplots(len(conditions), 2, sharey="row", sharex="col", squeeze=False)
    for row, (condition, own) in zip(rows, conditions.items(), strict=True):
        planners = grouped(own, lambda run: name_and_margin(run.robot)[0])
        for axes, name in zip(row, ("gap", "close_fast"), strict=True):
            for colour, sweep in zip(_COLOURS, planners.values(), strict=False):
                _draw_sweep(axes, name, grouped(sweep, lambda run: run.robot), colour)
            _tidy(axes)
        row[0].set(ylabel=f"{COLUMNS['delay'].title} ({condition})", ylim=(0, None))
    rows[-1, 0].set_xlabel(f"{COLUMNS['gap'].title} (more is better)")
    rows[-1, 1].set_xlabel(f"{COLUMNS['close_fast'].title} of runs (less is better)")
    rows[0, 1].legend(frameon=False, title="Each point is one margin")
    return _svg(figure)


def _draw_sweep(axes: Axes, closeness: str, sweep: dict[str, list[Run]], colour: str) -> None:
    samples = [[run.measures for run in own] for own in sweep.values()]
    x = [COLUMNS[closeness].estimate(sample).value for sample in samples]
    y, low, high = np.array([COLUMNS["delay"].estimate(sample) for sample in samples]).T
    names, margins = zip(*map(name_and_margin, sweep), strict=True)
    spread = np.nan_to_num([y - low, high - y]).clip(min=0)
    axes.errorbar(x, y, spread, fmt="o-", color=colour, elinewidth=0.6, label=names[0])
    for margin, place in zip(margins, zip(x, y, strict=True), strict=True):
        text = f"{margin:g} m" if margin else "default"
        shift = (4, -12) if names[0] == "mpc" else (4, 9)
        axes.annotate(text, place, shift, textcoords="offset points", color=colour, fontsize=8)


def learning(runs: Sequence[Run]) -> bytes:
    """The estimate of λ after each drive of each block."""
    figure = Figure((_WIDTH, 3), constrained_layout=True)
    axes = figure.subplots()
    for colour, (people, own) in enumerate(grouped(runs, lambda run: run.people).items()):
        drives = grouped(own, lambda run: str(run.drive))
        means = sorted((int(k), np.mean([r.mean_level or 0 for r in v])) for k, v in drives.items())
        axes.plot(*np.array(means).T, "o-", color=f"C{1 - colour}", markersize=4, label=people)
    axes.axhline(0.9, color="C0", linestyle=":", label="orca: target above")
    axes.axhline(0.4, color="C1", linestyle=":", label="blind: target below")
    axes.set(xlabel="Drives", ylabel="Estimate of λ", ylim=(0, None))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    _tidy(axes)
    return _svg(figure)


def _tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="x", color="#dde2e9")


def _svg(figure: Figure) -> bytes:
    picture = BytesIO()
    with rc_context({"svg.hashsalt": "tom_planner"}):  # the same runs give the same bytes
        figure.savefig(picture, format="svg", metadata={"Date": None, "Creator": None})
    return picture.getvalue()
