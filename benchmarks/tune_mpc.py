"""Search for the baseline MPC's weights on tuning seeds, by successive halving.

python benchmarks/tune_mpc.py ../shared/data/pedestrians/biwi_hotel.txt [MORE TRACK FILES]
"""

import sys
from dataclasses import asdict

import numpy as np

from tom_planner.simulation.benchmark.measures import Measures
from tom_planner.simulation.benchmark.mpc import Mpc, MpcWeights
from tom_planner.simulation.benchmark.scenes import make_scene
from tom_planner.simulation.benchmark.trial import run_driver

# The doorway separates good weights from bad ones best.
SCENES = ("doorway", "doorway", "corridor", "crossing", "circle", "corner")
ROUNDS = ((28, 2), (12, 4), (5, 8), (2, 12))  # candidates, and further runs of each scene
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


def loss(run: Measures) -> float:
    """Delay as a share, with a price on faults. Near misses count, as contacts are too rare."""
    faults = bool(run.contacts) + bool(run.wall_touches) + run.froze + (not run.arrived)
    near_miss = min(max(1 - run.closest_gap / 0.2, 0.0), 1.0) ** 2
    return (run.delay + 0.5 * run.people_delay) / run.free_time + 2 * faults + 0.5 * near_miss


def main() -> None:
    random = np.random.default_rng(0)
    low, high = np.log(list(RANGES.values())).T
    drawn = np.exp(random.uniform(low, high, (ROUNDS[0][0] - 1, len(RANGES)))).round(2)
    candidates = [MpcWeights(**dict(zip(RANGES, row, strict=True))) for row in drawn.tolist()]
    runs: dict[MpcWeights, list[Measures]] = {
        weights: [] for weights in (MpcWeights(), *candidates)
    }
    seed = 0
    for count, repeats in ROUNDS:
        runs = dict(list(runs.items())[:count])
        for scene in (*SCENES, *sys.argv[1:]):
            for _ in range(repeats):
                scenario = make_scene(scene, "mixed_all", seed := seed + 1)
                for weights, done in runs.items():
                    done.append(run_driver(scenario, Mpc(scenario, weights)).measures)
        runs = dict(sorted(runs.items(), key=lambda entry: sum(map(loss, entry[1]))))
        print(f"\nloss  contacts  delay  gap  {' '.join(RANGES)}")
        for weights, done in runs.items():
            print(
                f"{np.mean([loss(run) for run in done]):.3f}",
                f"{sum(run.contacts for run in done)}/{len(done)}",
                f"{np.mean([run.delay / run.free_time for run in done]):.1%}",
                f"{np.median([run.closest_gap for run in done]):.2f}",
                *asdict(weights).values(),
                sep="  ",
                flush=True,
            )


if __name__ == "__main__":
    main()
