"""The report's plots, as SVG. This is the only module that needs matplotlib."""

from collections.abc import Sequence
from io import BytesIO

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tom_planner.simulation.benchmark.estimates import COLUMNS
from tom_planner.simulation.benchmark.robots import ROBOTS
from tom_planner.simulation.benchmark.studies import Run
from tom_planner.simulation.benchmark.tables import grouped

_PANELS = ("delay", "contact", "people_delay", "gap")
_COLOURS = ("#0b7268", "#56b4e9", "#e69f00", "#cc79a7", "#0072b2", "#7a5cd6", "#d55e00", "#777777")
_MARKERS = "ovP^*XsD"
_WIDTH = 11.0  # inches


def comparison(runs: Sequence[Run], field: str) -> bytes:
    """The main measures of each robot, under each `scene` or kind of `people`."""
    groups = grouped(runs, lambda run: getattr(run, field))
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
            style = list(ROBOTS).index(robot)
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
    if panels[0].get_xlim()[1] > 60:
        panels[0].set_xscale("symlog", linthresh=20, linscale=1.5)
        ticks = [tick for tick in (0, 10, 20, 50, 200) if tick < panels[0].get_xlim()[1]]
        panels[0].set_xticks(ticks, map(str, ticks))
        panels[0].set_xlim(left=-2)
    panels[0].set_yticks(range(len(groups)), [name.replace("$", r"\$") for name in groups])
    panels[0].set_ylim(len(groups) - 0.5, -0.5)
    panels[-1].legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return _svg(figure)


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
