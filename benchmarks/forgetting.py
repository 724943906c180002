"""How soon λ follows a change of people, as the planner drives.

Run `python -m benchmarks.forgetting`.
"""

import argparse

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.simulation.benchmark.trial import run_trial

KINDS = "inattentive", "early"
SCENES = "corridor", "doorway"  # each is one meeting


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--retention", type=float, default=0.8)
    parser.add_argument("--days", type=int, default=7, help="the kind of people changes each day")
    parser.add_argument("--meetings", type=int, default=40, help="in a day")
    parser.add_argument("--first-seed", type=int, default=40000)
    arguments = parser.parse_args()
    config, belief = PlannerConfig(belief_retention=arguments.retention), None
    means = np.empty((arguments.days, arguments.meetings))
    for seed, (day, meeting) in enumerate(np.ndindex(means.shape), arguments.first_seed):
        scene, kind = SCENES[meeting % 2], KINDS[day % 2]
        belief = run_trial(scene, kind, "poisson", seed, config, belief).belief
        assert belief
        means[day, meeting] = belief.mean
    settled = [means[kind::2, arguments.meetings // 2 :].mean() for kind in range(2)]
    for kind, name in enumerate(KINDS):
        past = (means[2 - kind :: 2] > np.mean(settled)) == (settled[kind] > settled[1 - kind])
        needed = [str(day.argmax() + 1) if day.any() else "never" for day in past]
        print(f"{name}: λ settles at {settled[kind]:.2f}; meetings to halfway: {', '.join(needed)}")


if __name__ == "__main__":
    main()
