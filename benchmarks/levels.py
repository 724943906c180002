"""How well the levels of simulated people are read: `python -m benchmarks.levels`.

Each person meets a robot that holds its course, head-on, obliquely or crossing.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.real_people import print_table
from tom_planner.analysis.public_data import data_folder
from tom_planner.analysis.study.checks import Study
from tom_planner.analysis.study.reading import PRIOR, auc, pooled
from tom_planner.reasoning.belief import level_probabilities
from tom_planner.simulation.scenarios.scenario import WANDER
from tom_planner.simulation.staged_meeting import StagedMeeting
from tom_planner.types import Array

FIRST_SEED = 40000
TRACKERS = {
    "10 Hz, 5 cm": {},
    "2.5 Hz, 5 cm": {"period": 0.4},
    "30 Hz, 5 cm": {"period": 1 / 30},
    "10 Hz, 5 cm, smoothed over 0.3 s": {"smoothing": 0.3},
    "10 Hz, 10 cm": {"noise": 0.1},
}
WIDE = 1.2  # m of miss
REPEATS, MEETINGS = 200, 200
BINS = np.array([0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0001])
POISSON = PRIOR.level_probabilities(2)


@cache
def likelihoods(staged: StagedMeeting, count: int) -> Array:
    """[meeting, level], for `count` seeds from that of `staged`."""
    rows = []
    for seed in range(staged.seed, staged.seed + count):
        met = replace(staged, seed=seed).encounters(PRIOR)
        rows.append(np.prod([np.ones(3), *(each.likelihood for each in met)], axis=0))
    return np.array(rows)


def posteriors(rows: Array) -> Array:
    return rows * POISSON / (rows @ POISSON)[:, None]


def of_manner(manner: str, count: int, **staging: float) -> Array:
    """Half ORCA and half social force, who wander."""
    seed = FIRST_SEED + 1000 * ("inattentive", "early", "late", "dodging").index(manner)
    halves = [
        likelihoods(StagedMeeting(kind, manner, WANDER, seed + 500 * half, **staging), count // 2)
        for half, kind in enumerate(("orca", "social_force"))
    ]
    return np.concatenate(halves)


def of_level(level: int, count: int, **staging: float) -> Array:
    seed = FIRST_SEED + 1000 * (4 + level)
    return likelihoods(StagedMeeting(f"level{level}", seed=seed, **staging), count)


def manners(count: int) -> Iterator[tuple[str, ...]]:
    yield "Tracker", "Reacts or not: AUC", "Inattentive called level 0", "Late or early: AUC"
    for name, tracker in TRACKERS.items():
        some = count // 2 if tracker else count
        ignoring, early, *later = (
            posteriors(of_manner(manner, size, **tracker))
            for manner, size in (
                ("inattentive", some),
                ("early", some),
                ("late", some // 2),
                ("dodging", some // 2),
            )
        )
        late = np.concatenate(later)
        reacts = auc(1 - np.r_[early, late][:, 0], 1 - ignoring[:, 0])
        called = np.mean(ignoring[:, 0] > ignoring[:, 1:].max(axis=1))
        yield name, f"{reacts:.3f}", f"{called:.0%}", f"{auc(late[:, 2], early[:, 2]):.2f}"


def own_walkers(count: int) -> Iterator[tuple[str, ...]]:
    yield "The game's walkers, named right", "Level 0", "Level 1", "Level 2"
    for name, wander in (("Who walk straight", 0.0), ("Who wander", WANDER)):
        named = [
            posteriors(of_level(level, count, wander=wander)).argmax(axis=1) for level in range(3)
        ]
        yield name, *(f"{np.mean(each == level):.0%}" for level, each in enumerate(named))


def intervals(count: int) -> Iterator[tuple[str, ...]]:
    """Each repeat draws its meetings anew from those simulated for levels 0 to 3."""
    yield "True λ", "Mean estimate", "90% interval holds it", "Width over λ"
    random, pools = np.random.default_rng(0), np.array([of_level(k, count) for k in range(4)])
    for mean in (0.3, 1.0, 2.0):
        levels = random.choice(4, (REPEATS, MEETINGS), p=level_probabilities(mean, 3))
        beliefs = [pooled(pools[row, random.integers(count, size=MEETINGS)]) for row in levels]
        low, high = np.transpose([belief.interval() for belief in beliefs])
        estimate = np.mean([belief.mean for belief in beliefs])
        held = np.mean((low < mean) & (mean < high))
        yield f"{mean:g}", f"{estimate:.2f}", f"{held:.0%}", f"{np.mean(high - low) / mean:.2f}"


def reliability(count: int) -> dict[str, Array]:
    """By population and bin: the mean probability given, the share that was true, and a count.

    Misses are drawn widely, or the staging would know more than the planner: that all were on a
    collision course. Each level counts by its prior.
    """
    own = [posteriors(of_level(level, count, wander=WANDER, miss=WIDE)) for level in range(3)]
    others = [
        posteriors(of_manner(name, count, miss=WIDE)) for name in ("inattentive", "early", "late")
    ]
    heeds, weights = np.arange(3)[:, None] > 0, POISSON[:, None]
    curves = {
        "The game's walkers: each level": _binned(
            np.array(own), np.eye(3)[:, None], weights[..., None]
        ),
        "ORCA and social force: level ≥ 1": _binned(1 - np.array(others)[..., 0], heeds, weights),
    }
    if data_folder().is_dir():
        real, ghosts = Study(data_folder()).real_and_ghosts
        given = np.array([read.heeding for read in real + ghosts])
        is_real = np.arange(len(given)) < len(real)
        shares = np.where(is_real, (1 - POISSON[0]) / len(real), POISSON[0] / len(ghosts))
        curves["Real people and ghosts: level ≥ 1"] = _binned(given, is_real, shares)
    return curves


def _binned(given: Array, truth: Array, weights: Array) -> Array:
    given, truth, weights = (each.ravel() for each in np.broadcast_arrays(given, truth, weights))
    bins = np.digitize(given, BINS)
    return np.array(
        [
            [*np.average([given[at], truth[at]], axis=1, weights=weights[at]), at.sum()]
            for at in (bins == each for each in np.unique(bins))
        ]
    )


def draw(curves: dict[str, Array], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((5, 4.6), constrained_layout=True)
    axes = figure.subplots()
    axes.plot([0, 1], [0, 1], color="#999999", linewidth=1)
    for name, (given, true, count) in ((name, curve.T) for name, curve in curves.items()):
        doubt = 1.645**2 / count  # Wilson's interval, which stays wide for a handful
        middle = (true + doubt / 2) / (1 + doubt)
        half = np.sqrt(doubt * true * (1 - true) + doubt**2 / 4) / (1 + doubt)
        (points,) = axes.plot(given, true, "o", label=name)
        axes.vlines(given, middle - half, middle + half, color=points.get_color(), linewidth=1)
    axes.set(xlabel="Probability given", ylabel="Share that was true, with 90% intervals")
    axes.legend(loc="upper left")
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--meetings", type=int, default=320, help="of each kind")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the reliability diagram")
    arguments = parser.parse_args()
    count = max(arguments.meetings // 8, 1) * 8
    for table in (manners, own_walkers, intervals):
        print_table(table(count))
    curves = reliability(count)
    for name, curve in curves.items():
        print(f"{name}, given/true:", *(f"{given:.2f}/{true:.2f}" for given, true, _ in curve))
    if arguments.plot:
        draw(curves, arguments.plot)


if __name__ == "__main__":
    main()
