"""Which runs the benchmark makes, and how they are divided into jobs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.simulation.benchmark.measures import Measures
from tom_planner.simulation.benchmark.robots import LEARNERS
from tom_planner.simulation.benchmark.scenes import ONE_PERSON_SCENES, SCENES, STANDARD_SCENES
from tom_planner.simulation.benchmark.trial import Trial, run_trial

RECORDED = "recorded"  # the people of a scene that is a track file
RIVALS = ("poisson", "mpc", "orca")
LESSON = 24  # runs through which a learning robot carries its belief

_BATCH = 8  # runs in a job of any other robot


@dataclass(frozen=True)
class Study:
    """Every robot meets every kind of people in every scene, on the same seeds."""

    name: str
    title: str
    scenes: tuple[str, ...]
    people: tuple[str, ...]
    robots: tuple[str, ...]
    runs: int  # seeds for each scene


def standard_studies(recordings: Sequence[str]) -> list[Study]:
    """The whole benchmark, with these track files as its recorded crowds."""
    scenes, files = STANDARD_SCENES, tuple(recordings)
    kinds, levels = ("blind", "orca", "social_force"), ("level0", "level1", "level2")
    everyone = ("poisson", "level_k", "frozen0", "frozen1", "oracle", "mpc", "orca")
    blind, wrong = ("blind",), ("overconfident",)
    return [
        Study("mixed", "Half of the people blind", scenes, ("mixed_all",), RIVALS, 100),
        Study("recorded", "Recorded crowds", files, (RECORDED,), RIVALS, 100),
        Study("kinds", "Each kind of people, every robot", scenes, kinds, everyone, 8),
        Study("guard", "A confidently wrong prior", ONE_PERSON_SCENES, blind, wrong, 24),
        Study("learning", "Learning λ", scenes[:2], kinds[:2], RIVALS[:1], LESSON // 2),
        Study("levels", "Hierarchy agents, who flatter us", scenes[:3], levels, RIVALS[:2], 24),
    ]


@dataclass(frozen=True)
class Block:
    """One job: runs that are made in a fixed order, starting from the prior."""

    study: str
    people: str
    robot: str
    drives: tuple[tuple[str, int], ...]  # scene and seed
    config: PlannerConfig


class Guess(NamedTuple):
    """What the planner made of one encounter with a simulated person."""

    level: int  # the true one, or the top one that stands for it
    likelihood: tuple[float, ...]


@dataclass(frozen=True)
class Run:
    """All that the report needs of a trial."""

    study: str
    scene: str
    people: str
    robot: str
    seed: int
    measures: Measures
    drive: int = 1  # its place in its block
    mean_level: float | None = None  # λ afterwards
    guesses: tuple[Guess, ...] = ()


def blocks_of(studies: Iterable[Study], first_seed: int, config: PlannerConfig) -> list[Block]:
    """The jobs. They depend on nothing but the arguments, so neither do the results."""
    blocks = []
    for study in studies:
        seeds = range(first_seed, first_seed + study.runs)
        for people, robot in product((*study.people, RECORDED), study.robots):
            scenes = [scene for scene in study.scenes if (scene in SCENES) != (people == RECORDED)]
            drives = list(product(scenes, seeds))
            # Shuffled, or a belief would meet one scene or one kind many times in a row.
            drives = [drives[k] for k in np.random.default_rng(0).permutation(len(drives))]
            size = LESSON if robot in LEARNERS else _BATCH
            blocks += [
                Block(study.name, people, robot, tuple(drives[first : first + size]), config)
                for first in range(0, len(drives), size)
            ]
    return list(dict.fromkeys(blocks))


def run_block(block: Block) -> list[Run]:
    """Make a block's runs."""
    runs, belief = [], None
    for drive, (scene, seed) in enumerate(block.drives, 1):
        trial = run_trial(scene, block.people, block.robot, seed, block.config, belief)
        belief = trial.belief if block.robot in LEARNERS else None
        names = block.study, scene_name(scene), block.people, block.robot
        mean_level = trial.belief.mean if trial.belief else None
        runs.append(Run(*names, seed, trial.measures, drive, mean_level, _guesses(trial)))
    return runs


def scene_name(scene: str) -> str:
    """A built-in scene's name, or a track file's without its folder."""
    return Path(scene).name


def _guesses(trial: Trial) -> tuple[Guess, ...]:
    top = trial.scenario.config.max_level
    levels = {person.id: min(person.level, top) for person in trial.scenario.people}
    return tuple(
        Guess(levels[encounter.person], encounter.likelihood)
        for encounter in trial.encounters
        if encounter.person in levels
    )
