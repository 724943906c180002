"""Search for the baseline MPC's weights on tuning seeds, by successive halving.

python benchmarks/tune_mpc.py ../shared/data/pedestrians/biwi_hotel.txt [MORE TRACK FILES]
"""

import sys
from dataclasses import astuple

import numpy as np

from tom_planner.simulation.benchmark.measures import Measures
from tom_planner.simulation.benchmark.mpc import Mpc, MpcWeights
from tom_planner.simulation.benchmark.scenes import make_scene
from tom_planner.simulation.benchmark.trial import run_driver

# The doorway separates good weights from bad ones best.
SCENES = ("doorway", "doorway", "corridor", "crossing", "circle", "corner")
ROUNDS = ((28, 2), (12, 4), (5, 8), (2, 12))  # candidates, and further runs of each scene
FINE_ROUNDS = ((14, 4), (5, 8), (3, 12))
NEARBY = np.array([1.3, 2, 2, 2, 1.6, 2.5, 1.6, 1.4])  # factors about the best, for each weight
RANGES = {
    "comfort_gap": (0.25, 0.7),
    "gap_growth": (0.01, 0.12),
    "closeness": (2.0, 40.0),
    "contact": (20.0, 300.0),
    "foresight": (1.0, 6.0),
    "smoothness": (0.02, 0.4),
    "terminal": (0.2, 2.0),
    "exploration": (0.3, 1.0),
}

Rounds = tuple[tuple[int, int], ...]


def loss(run: Measures) -> float:
    """Delay as a share, with a price on faults. Near misses count, as contacts are too rare."""
    faults = bool(run.contacts) + bool(run.wall_touches) + run.froze + (not run.arrived)
    near_miss = min(max(1 - run.closest_gap / 0.2, 0.0), 1.0) ** 2
    return (run.delay + 0.5 * run.people_delay) / run.free_time + 2 * faults + 0.5 * near_miss


def search(
    start: MpcWeights, ranges: np.ndarray, rounds: Rounds, seed: int, recordings: list[str]
) -> MpcWeights:
    """The best of `start` and of weights drawn from ranges[weight, (least, most)]."""
    low, high = np.log(ranges).T
    drawn = np.exp(np.random.default_rng(seed).uniform(low, high, (rounds[0][0] - 1, len(low))))
    candidates = [start, *(MpcWeights(*row) for row in drawn.round(2).tolist())]
    runs: dict[MpcWeights, list[Measures]] = {weights: [] for weights in candidates}
    for count, repeats in rounds:
        runs = dict(list(runs.items())[:count])
        for scene in (*SCENES, *recordings):
            for _ in range(repeats):
                scenario = make_scene(scene, "mixed_all", seed := seed + 1)
                for weights, done in runs.items():
                    done.append(run_driver(scenario, Mpc(scenario, weights)).measures)
        runs = dict(sorted(runs.items(), key=lambda entry: sum(map(loss, entry[1]))))
        show(runs)
    return next(iter(runs))


def show(runs: dict[MpcWeights, list[Measures]]) -> None:
    print(f"\nloss  contacts  delay  gap  {' '.join(RANGES)}")
    for weights, done in runs.items():
        print(
            f"{np.mean([loss(run) for run in done]):.3f}",
            f"{sum(run.contacts for run in done)}/{len(done)}",
            f"{np.mean([run.delay / run.free_time for run in done]):.1%}",
            f"{np.median([run.closest_gap for run in done]):.2f}",
            *astuple(weights),
            sep="  ",
            flush=True,
        )


def refine(best: MpcWeights, recordings: list[str]) -> MpcWeights:
    nearby = np.array(astuple(best))[:, None] * NEARBY[:, None] ** [-1, 1]
    return search(best, nearby, FINE_ROUNDS, 200, recordings)


if __name__ == "__main__":
    coarse = search(MpcWeights(), np.array(list(RANGES.values())), ROUNDS, 0, sys.argv[1:])
    print(refine(coarse, sys.argv[1:]))
