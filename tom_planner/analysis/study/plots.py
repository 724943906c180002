"""The study's picture. It needs matplotlib."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure

from tom_planner.analysis.report.levels import LEVEL_COLOURS
from tom_planner.analysis.study.checks import Read, Study

_SHADES = LinearSegmentedColormap.from_list("", [LEVEL_COLOURS[0], "#bbbbbb", LEVEL_COLOURS[1]])
_BEFORE = 3.5  # s of the approach that are drawn


def draw(study: Study, path: Path) -> None:
    """Each approach as the robot would see it, coloured by what the planner made of it."""
    figure = Figure((10, 5.2), constrained_layout=True)
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    (free, forced), (real, ghosts) = study.frontal, study.real_and_ghosts
    groups = {
        "Head-on, and the robot holds its course": forced,
        "Head-on, and the robot gives way": free,
        "On a collision course with a real robot": real,
        "On the same course with a ghost": ghosts,
    }
    for axes, (title, reads) in zip(panels.flat, groups.items(), strict=True):
        _approaches(axes, reads)
        axes.set_title(f"{title} ({len(reads)})", fontsize=10)
    figure.supxlabel("Time from the passing (s)", fontsize=10)
    figure.supylabel("Miss, if the person held their course (m)", fontsize=10)
    figure.colorbar(ScalarMappable(Normalize(0, 1), _SHADES), ax=panels, label="P(level ≥ 1)")
    figure.savefig(path, dpi=90)


def _approaches(axes: Axes, reads: Sequence[Read]) -> None:
    for read in reads:
        trial, passing = read.trial, read.trial.passing()
        times, walk = trial.times, trial.walk()
        velocity = (walk - np.interp(times - 0.5, times, walk)) / 0.5
        shown = np.flatnonzero(
            (times > passing - _BEFORE) & (times <= passing) & (abs(velocity) > 0.6)
        )
        misses = [
            np.abs(walk[i] + velocity[i] * (times[i:] - times[i]) - trial.robot[i:]).min()
            for i in shown
        ]
        axes.plot(times[shown] - passing, misses, color=_SHADES(read.heeding), linewidth=1)
    axes.set(xlim=(-_BEFORE, 0), ylim=(0, 1.4))
