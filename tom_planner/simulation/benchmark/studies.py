"""Which runs the benchmark makes, and how they are divided into jobs."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.simulation.benchmark import crowdnav
from tom_planner.simulation.benchmark.measures import Measures
from tom_planner.simulation.benchmark.robots import is_learner
from tom_planner.simulation.benchmark.scenes import (
    BODIES,
    ONE_PERSON_SCENES,
    SCENES,
    STANDARD_SCENES,
)
from tom_planner.simulation.benchmark.trial import Trial, run_trial

RECORDED = "recorded"  # the people of a scene that is a track file
RIVALS = ("poisson", "mpc", "orca")
LESSON = 24  # runs in a job, through which a learning robot carries its belief

_SWEEP = (
    *("poisson@0.15", "poisson", "poisson@0.5"),
    *("mpc@0.3", "mpc@0.45", "mpc", "mpc@0.8", "mpc@1.0"),
)


@dataclass(frozen=True)
class Study:
    """Every robot meets every kind of people in every scene and condition, on the same seeds."""

    name: str
    title: str
    scenes: tuple[str, ...]
    people: tuple[str, ...]
    robots: tuple[str, ...]
    runs: int  # seeds for each scene
    conditions: tuple[str, ...] = ("ideal",)


def standard_studies(recordings: Sequence[str]) -> list[Study]:
    """The whole benchmark, with these track files as its recorded crowds."""
    scenes, files = STANDARD_SCENES, tuple(recordings)
    doors, surprises = (
        ("side_door", "past_door"),
        ("side_passage", "crossroads", "stopping", "queue"),
    )
    everyday, blind, extremes = ("everyday",), ("blind",), ("early", "inattentive")
    kinds, levels = ("blind", "orca", "social_force"), ("level0", "level1", "level2")
    ours, pair = RIVALS[:1], RIVALS[:2]
    parts = ("poisson", "frozen0", "no_answers", "one_motion", "level_k", "oracle")
    beliefs = ("poisson", "frozen0", "overconfident", "underconfident")
    everyone = ("poisson", "level_k", "frozen0", "frozen1", "oracle", "mpc", "orca")
    field, both = ("field",), ("ideal", "field")
    circle = (crowdnav.SCENE,), crowdnav.SIGHTS, ("poisson", "orca"), crowdnav.CASES
    return [
        Study("everyday", "Everyday people", scenes, everyday, pair, 100),
        Study("field", "Everyday people in the field", scenes, everyday, pair, 100, field),
        Study("margins", "Delay against closeness", scenes, everyday, _SWEEP, 15, both),
        Study("ablations", "The planner's parts", scenes, everyday, parts, 15, both),
        Study("beliefs", "A learnt λ against fixed ones", scenes, extremes, beliefs, 6, both),
        Study("side_door", "A side door", doors, blind, pair, 100),
        Study("surprises", "Surprises in the field", surprises, extremes[1:], pair, 25, field),
        Study("bodies", "Bases and footprints", scenes, everyday, ours, 5, tuple(BODIES)),
        Study("recorded", "Recorded crowds", files, (RECORDED,), RIVALS, 100),
        Study("crowdnav", "CrowdNav's circle crossing", *circle),
        Study("mixed", "Half of the people blind", scenes, ("mixed_all",), RIVALS, 100),
        Study("kinds", "Each kind of people, every robot", scenes, kinds, everyone, 8),
        Study("guard", "A confidently wrong prior", ONE_PERSON_SCENES, blind, beliefs[2:3], 24),
        Study("learning", "Learning λ", scenes[:2], kinds[:2], ours, LESSON // 2),
        Study("levels", "Hierarchy agents, who flatter us", scenes[:3], levels, pair, 24),
    ]


@dataclass(frozen=True)
class Block:
    """One job: runs that are made in a fixed order, starting from the prior. Studies share it."""

    people: str
    robot: str
    condition: str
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
    condition: str = "ideal"


def blocks_of(study: Study, first_seed: int, config: PlannerConfig) -> list[Block]:
    """The jobs. They depend on nothing but the arguments, so neither do the results."""
    blocks = []
    for people in dict.fromkeys((*study.people, RECORDED)):
        scenes = [scene for scene in study.scenes if is_recording(scene) == (people == RECORDED)]
        drives = [(scene, first_seed + k) for k, scene in product(range(study.runs), scenes)]
        for first in range(0, len(drives), LESSON):
            # Shuffled, or a belief would always meet the scenes in one order.
            lesson = drives[first : first + LESSON]
            order = tuple(lesson[k] for k in np.random.default_rng(first).permutation(len(lesson)))
            pairs = product(study.conditions, study.robots)
            blocks += [Block(people, robot, condition, order, config) for condition, robot in pairs]
    return blocks


def run_block(block: Block) -> list[Run]:
    """Make a block's runs, which belong to no study yet."""
    runs, belief = [], None
    people, robot, config, condition = block.people, block.robot, block.config, block.condition
    for drive, (scene, seed) in enumerate(block.drives, 1):
        guesses: tuple[Guess, ...] = ()
        if scene == crowdnav.SCENE:
            measures, belief = crowdnav.run_case(people, robot, seed, config, belief)
        else:
            trial = run_trial(scene, people, robot, seed, config, belief, condition)
            measures, belief, guesses = trial.measures, trial.belief, _guesses(trial)
        names, mean_level = ("", scene_name(scene), people, robot), belief.mean if belief else None
        runs.append(Run(*names, seed, measures, drive, mean_level, guesses, condition))
        belief = belief if is_learner(robot) else None
    return runs


def is_recording(scene: str) -> bool:
    return scene not in SCENES and scene != crowdnav.SCENE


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
