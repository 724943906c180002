"""Try or tune the weights of the planner or of the baseline MPC, on tuning seeds.

python -m benchmarks.tune try --robots poisson frozen0 mpc --seeds 5 --set personal_space=0.4
python -m benchmarks.tune effects --vary closeness haste hurry --seeds 50
python -m benchmarks.tune search --robots mpc --vary closeness contact --generations 8

A name is a field of `Weights`, `MpcWeights` or `PlannerConfig`. The search is CMA-ES
(`pip install cma`) on the logarithms, from the present values. Each generation meets new seeds,
and the answer is the mean of the last distribution: the luckiest candidate would be overfitted.
"""

import argparse
import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from itertools import product
from typing import NamedTuple

import numpy as np

from tom_planner import Planner, PlannerConfig
from tom_planner.simulation.benchmark.measures import Measures
from tom_planner.simulation.benchmark.mpc import MpcWeights
from tom_planner.simulation.benchmark.robots import is_learner, make_robot, name_and_margin
from tom_planner.simulation.benchmark.scenes import STANDARD_SCENES, make_scene
from tom_planner.simulation.benchmark.studies import LESSON
from tom_planner.simulation.benchmark.trial import run_driver
from tom_planner.types import Array

TUNING_SEEDS = 1000
# Prices, in shares of a drive's free time.
FAULT, DRIVEN_INTO, CLOSE_AND_FAST, NEAR_MISS, PEOPLES_DELAY = 1.5, 1.5, 1.0, 0.5, 0.5
WANTED_GAP = 0.35  # m, below which a pass begins to count as a near miss

_PARAMETERS = {field.name for field in fields(PlannerConfig)}


class Drive(NamedTuple):
    scene: str
    seed: int
    people: str = "everyday"
    condition: str = "ideal"


def evaluate(robot: str, drives: Sequence[Drive], values: Mapping[str, float]) -> list[Measures]:
    """Drive in order. A learning robot keeps its belief for `LESSON` drives."""
    config = PlannerConfig(**{name: v for name, v in values.items() if name in _PARAMETERS})
    own = present_weights(robot)
    weights = {name: value for name, value in values.items() if name in own}
    runs, belief = [], None
    for count, (scene, seed, people, condition) in enumerate(drives, 1):
        scenario = make_scene(scene, people, seed, config, condition)
        trial = run_driver(scenario, make_robot(robot, scenario, belief, weights))
        belief = trial.belief if is_learner(robot) and count % LESSON else None
        runs.append(trial.measures)
    return runs


def present_weights(robot: str) -> dict[str, float]:
    name = name_and_margin(robot)[0]
    if name == "orca":
        return {}
    return asdict(MpcWeights() if name == "mpc" else Planner()._weights)


def loss(run: Measures) -> float:
    """Delay as a share, with a price on faults. Near misses count, as contacts are too rare."""
    faults = bool(run.contacts) + bool(run.wall_touches) + (not run.arrived)
    near_miss = min(max(1 - run.closest_gap / WANTED_GAP, 0.0), 1.0) ** 2
    return (
        (run.delay + PEOPLES_DELAY * run.people_delay) / run.free_time
        + FAULT * faults
        + DRIVEN_INTO * bool(run.driven_into)
        + CLOSE_AND_FAST * run.close_and_fast
        + NEAR_MISS * near_miss
    )


def summary(runs: Sequence[Measures]) -> str:
    def count(name: str) -> int:
        return sum(bool(getattr(run, name)) for run in runs)

    def total(name: str) -> float:
        return sum(getattr(run, name) for run in runs)

    return (
        f"runs {len(runs)}  loss {np.mean([loss(run) for run in runs]):.3f}  "
        f"arrived {count('arrived')}  contact {count('contacts')}  into {count('driven_into')}  "
        f"wall {count('wall_touches')}  close+fast {count('close_and_fast')}  "
        f"gap {np.median([run.closest_gap for run in runs]):.2f}  "
        f"delay {np.mean([run.delay / run.free_time for run in runs]):.1%}  "
        f"people {total('people_delay') / len(runs):.2f} s  "
        f"guarded {total('guarded_steps') / total('steps'):.1%}  "
        f"turns {total('turn_changes') / len(runs):.1f}  not-best {total('inconsistent_steps')}"
    )


def drives_of(arguments: argparse.Namespace, conditions: Sequence[str], batch: int) -> list[Drive]:
    first = arguments.first_seed + batch * arguments.seeds
    seeds = [seed % TUNING_SEEDS for seed in range(first, first + arguments.seeds)]
    return [
        Drive(scene, seed, arguments.people, condition)
        for condition, seed, scene in product(conditions, seeds, arguments.scenes)
    ]


def show(arguments: argparse.Namespace, values: Mapping[str, float]) -> None:
    for condition, robot in product(arguments.conditions, arguments.robots):
        began, drives = time.process_time(), drives_of(arguments, [condition], 0)
        runs = evaluate(robot, drives, values)
        seconds = time.process_time() - began
        print(f"{condition} {robot:14} {summary(runs)}  ({seconds:.0f} CPU-s)", flush=True)
        for scene in arguments.scenes if arguments.by_scene else ():
            own = {d.seed: run for d, run in zip(drives, runs, strict=True) if d.scene == scene}
            bad = [seed for seed, run in own.items() if loss(run) > CLOSE_AND_FAST]
            print(f"  {scene:18} {summary(list(own.values()))}  bad seeds {bad}")


def varied(arguments: argparse.Namespace, values: Mapping[str, float]) -> dict[str, float]:
    """The present value of each name that is to vary."""
    weights = present_weights(arguments.robots[0])
    present = asdict(PlannerConfig()) | weights | dict(values)
    return {name: present[name] for name in arguments.vary or weights if present[name] > 0}


def effects(arguments: argparse.Namespace, values: Mapping[str, float]) -> None:
    """Drive each scene twice, with opposite random changes to all the weights, and regress."""
    present, drives = varied(arguments, values), drives_of(arguments, arguments.conditions, 0)
    signs = np.random.default_rng(0).choice([-1, 1], (len(drives), len(present)))

    def outcome(drive: Drive, row: Array) -> Array:
        changed = (np.array([*present.values()]) * np.exp(arguments.spread * row)).tolist()
        tried = {**values, **dict(zip(present, changed, strict=True))}
        (run,) = evaluate(arguments.robots[0], [drive], tried)
        return np.array([loss(run), run.delay / run.free_time, min(run.closest_gap, 1)])

    pairs = zip(drives, signs, strict=True)
    halves = np.array([(outcome(drive, row) - outcome(drive, -row)) / 2 for drive, row in pairs])
    slopes = np.linalg.lstsq(signs, halves, rcond=None)[0]
    errors = (halves - signs @ slopes).std(axis=0) / math.sqrt(max(len(drives) - len(present), 1))
    print(f"{f'times {math.exp(arguments.spread):.2f}':16}    loss   delay  gap, m")
    for name, row in (*zip(present, slopes, strict=True), ("standard error", errors)):
        print(f"{name:16}", *(f"{value:7.3f}" for value in row))


def search(arguments: argparse.Namespace, values: Mapping[str, float]) -> None:
    import cma

    robot, present = arguments.robots[0], varied(arguments, values)
    names = list(present)

    def decoded(logs: Sequence[float]) -> dict[str, float]:
        pairs = zip(names, logs, strict=True)
        return {**values, **{n: float(f"{present[n] * math.exp(x):.3g}") for n, x in pairs}}

    options = {"seed": 1, "verbose": -9, "popsize": arguments.candidates}
    strategy = cma.CMAEvolutionStrategy([0.0] * len(names), arguments.spread, options)
    for generation in range(arguments.generations):
        drives, candidates = drives_of(arguments, arguments.conditions, generation), strategy.ask()
        results = [evaluate(robot, drives, decoded(logs)) for logs in candidates]
        strategy.tell(candidates, [float(np.mean(list(map(loss, runs)))) for runs in results])
        print(generation, summary([run for runs in results for run in runs]))
        print("  --set", *(f"{n}={v}" for n, v in decoded(strategy.mean).items()), flush=True)


def main(words: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("action", choices=("try", "effects", "search"))
    add("--robots", nargs="+", default=["poisson"], help="the other actions take the first")
    add("--scenes", nargs="+", default=STANDARD_SCENES, help="names or track files")
    add("--people", default="everyday")
    add("--conditions", nargs="+", default=["ideal", "field"])
    add("--seeds", type=int, default=5, help="for each scene; five hold each manner once")
    add("--first-seed", type=int, default=0)
    add("--set", nargs="+", default=[], metavar="NAME=VALUE")
    add("--by-scene", action="store_true")
    add("--vary", nargs="+", default=[], metavar="NAME", help="default: every weight above 0")
    add("--generations", type=int, default=10)
    add("--candidates", type=int, default=8)
    add("--spread", type=float, default=0.35, help="of the logarithms, at first")
    arguments = parser.parse_args(words)
    values = {name: float(text) for name, _, text in (p.partition("=") for p in arguments.set)}
    known = _PARAMETERS.union(*map(present_weights, arguments.robots))
    if unknown := {*values, *arguments.vary} - known:
        parser.error(f"no such weight or parameter: {', '.join(sorted(unknown))}")
    {"try": show, "effects": effects, "search": search}[arguments.action](arguments, values)


if __name__ == "__main__":
    main()
