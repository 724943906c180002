"""`tom-planner benchmark`: compare the planner with baselines on seeded scenes."""

import argparse
import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from tqdm import tqdm

from tom_planner.analysis.jobs import add_job_arguments, run_jobs
from tom_planner.analysis.public_data import data_folder
from tom_planner.commands.parameters import add_parameter_arguments, read_parameters
from tom_planner.config import PlannerConfig
from tom_planner.errors import InputError
from tom_planner.planner import Planner
from tom_planner.simulation.benchmark import journal, tables
from tom_planner.simulation.benchmark.recorded import FIRST_REPORTED_SEED, recorded_scene
from tom_planner.simulation.benchmark.report import OUTPUTS, SWEEP_PLOT, write_results
from tom_planner.simulation.benchmark.robots import ROBOTS, name_and_margin
from tom_planner.simulation.benchmark.scenes import SCENES, STANDARD_SCENES
from tom_planner.simulation.benchmark.studies import (
    RIVALS,
    Block,
    Run,
    Study,
    blocks_of,
    is_recording,
    run_block,
    scene_name,
    standard_studies,
)
from tom_planner.simulation.pedestrians.orca import NEEDS_PYRVO
from tom_planner.simulation.scenarios.scenario import PEOPLE_CHOICES, kinds_of
from tom_planner.textfiles import check_writable

_MOST_RUNS = 1000
_DATA = data_folder() / "pedestrians"
_RECORDINGS = (_DATA / "crowds_zara01.txt", _DATA / "students001.txt")
_STUDIES = [study.name for study in standard_studies([])]

Outcomes = dict[Block, journal.Outcome | Exception]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help=f"for {', '.join(OUTPUTS)}")
    add("--studies", nargs="+", choices=_STUDIES, metavar="NAME", help=_only(_STUDIES))
    add("--runs", type=int, metavar="N", help="seeds for each scene (default: each study's own)")
    add(
        "--first-seed",
        type=int,
        default=FIRST_REPORTED_SEED,
        metavar="N",
        help="(default: %(default)s; lower seeds are for tuning)",
    )
    add(
        "--recordings",
        nargs="+",
        type=Path,
        metavar="FILE",
        help=f"track files for the recorded study (default: two in {_DATA}, if they are there)",
    )
    add(
        "--resume",
        action="store_true",
        help=f"keep each finished job in DIR/{journal.NAME}, and reuse those that are there",
    )
    add = parser.add_argument_group(
        "a study of your own, in place of the standard ones"
    ).add_argument
    add("--scenes", nargs="+", metavar="NAME", help=f"{', '.join(SCENES)}, or track files")
    add("--people", nargs="+", choices=PEOPLE_CHOICES, metavar="KIND", help=_only(PEOPLE_CHOICES))
    add(
        "--robots", nargs="+", metavar="NAME", help=f"{_only(list(ROBOTS))}; NAME@0.4 sets a margin"
    )
    add("--field", action="store_true", help="with the standard field's base and tracker")
    add_parameter_arguments(parser)
    add_job_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    """Run and report. A missed target is a result; only runs that failed make it return 1."""
    config = read_parameters(arguments)[0]
    Planner(None, config)  # a bad calibration file is refused once, and not by every job
    studies = _studies(arguments)
    blocks = {study.name: blocks_of(study, arguments.first_seed, config) for study in studies}
    jobs = list(dict.fromkeys(block for own in blocks.values() for block in own))
    _check(jobs, arguments)
    outcomes = _run(jobs, arguments)
    runs, failures = _gathered(blocks, outcomes)
    if not runs:
        raise InputError(f"no run could be made: {failures[0]}")
    notes = [*_notes(arguments.first_seed, studies, config), *failures]
    scenes = list(dict.fromkeys(scene_name(scene) for study in studies for scene in study.scenes))
    runs.sort(key=lambda run: (scenes.index(run.scene), run.seed))
    done = [outcome for outcome in outcomes.values() if not isinstance(outcome, Exception)]
    count, seconds = sum(len(own) for own, _ in done), sum(seconds for _, seconds in done)
    write_results(arguments.out, studies, runs, notes)

    for study in studies:
        if own := [run for run in runs if run.study == study.name]:
            print(tables.overall(study.name, study.title, own, tables.HEADLINE).plain(), end="\n\n")
    print(tables.verdict_table(runs).plain(), "", *notes, sep="\n")
    print(f"{count:,} runs took {seconds:.0f} CPU-seconds. Report: {arguments.out / OUTPUTS[0]}")
    return 1 if failures else 0


def _only(choices: Sequence[str]) -> str:
    return f"some of {', '.join(choices)}"


def _studies(arguments: argparse.Namespace) -> list[Study]:
    if arguments.runs is not None and not 1 <= arguments.runs <= _MOST_RUNS:
        raise InputError(f"--runs must be from 1 to {_MOST_RUNS}, not {arguments.runs}")
    if arguments.first_seed < 0:
        raise InputError(f"--first-seed must be 0 or more, not {arguments.first_seed}")
    if arguments.scenes or arguments.people or arguments.robots or arguments.field:
        if arguments.studies or arguments.recordings:
            raise InputError("--studies and --recordings do not go with a study of your own")
        people = tuple(dict.fromkeys(arguments.people or ["mixed_all"]))
        robots = tuple(dict.fromkeys(arguments.robots or RIVALS))
        scenes = _scenes(arguments.scenes or STANDARD_SCENES)
        for robot in robots:
            name_and_margin(robot)
        conditions = ("field" if arguments.field else "ideal",)
        studies = [Study("custom", "A study of your own", scenes, people, robots, 8, conditions)]
    else:
        files = _scenes(arguments.recordings or [path for path in _RECORDINGS if path.exists()])
        studies = [s for s in standard_studies(files) if s.name in (arguments.studies or _STUDIES)]
        if not any(study.scenes for study in studies):
            raise InputError("the recorded study needs track files: give --recordings")
    return [replace(study, runs=arguments.runs or study.runs) for study in studies]


def _scenes(given: Sequence[str | Path]) -> tuple[str, ...]:
    """Built-in names, and the full paths of files: a cluster's workers run in other folders."""
    scenes: dict[str, str] = {}
    for entry in given:
        if entry not in SCENES and not Path(entry).exists():
            raise InputError(f"{entry}: no such track file, and not one of {', '.join(SCENES)}")
        scene = str(entry if entry in SCENES else Path(entry).absolute())
        if scenes.setdefault(scene_name(scene), scene) != scene:
            raise InputError(f"two scenes are named {scene_name(scene)}; rename one file")
    return tuple(scenes.values())


def _check(blocks: Sequence[Block], arguments: argparse.Namespace) -> None:
    """Refuse at once what would fail in the middle."""
    files = {Path(scene) for block in blocks for scene, _ in block.drives if is_recording(scene)}
    check_writable((arguments.out / name for name in (*OUTPUTS, SWEEP_PLOT, journal.NAME)), files)
    movers = {kind for b in blocks for kind in (b.robot, *kinds_of(b.people))}
    if "orca" in movers and not arguments.scheduler and not find_spec("pyrvo"):
        raise InputError(NEEDS_PYRVO)
    for file in sorted(files):
        recorded_scene(file, arguments.first_seed)


def _run(blocks: Sequence[Block], arguments: argparse.Namespace) -> Outcomes:
    kept = journal.Journal(arguments.out / journal.NAME) if arguments.resume else None
    outcomes: Outcomes = {b: outcome for b in blocks if kept and (outcome := kept.get(b))}
    waiting = [block for block in blocks if block not in outcomes]
    total = sum(len(block.drives) for block in waiting)
    pause = 0.2 if sys.stderr.isatty() else 10.0
    with tqdm(total=total, unit="run", mininterval=pause, miniters=1, smoothing=0) as progress:
        for index, result in run_jobs(_timed, waiting, arguments.jobs, arguments.scheduler):
            outcomes[waiting[index]] = result
            if kept and not isinstance(result, Exception):
                kept.add(waiting[index], result)
            progress.update(len(waiting[index].drives))
    return outcomes


def _gathered(blocks: dict[str, list[Block]], outcomes: Outcomes) -> tuple[list[Run], list[str]]:
    """Each study's runs in the order of its blocks, and a line for each block that failed."""
    runs, failures = [], []
    for study, own in blocks.items():
        for block in own:
            if isinstance(outcome := outcomes[block], Exception):
                failures.append(
                    f"{len(block.drives)} runs of {block.robot} among {block.people} ({study}) "
                    f"failed and are left out: {type(outcome).__name__}: {outcome}"
                )
            else:
                runs += [replace(run, study=study) for run in outcome[0]]
    return runs, failures


def _timed(block: Block) -> tuple[list[Run], float]:
    start = time.thread_time()
    return run_block(block), time.thread_time() - start


def _notes(first_seed: int, studies: Sequence[Study], config: PlannerConfig) -> list[str]:
    tuning = " These are tuning seeds." if first_seed < FIRST_REPORTED_SEED else ""
    notes = [f"Seeds count from {first_seed}.{tuning}"]
    if not all(study.scenes for study in studies):
        notes.append("Recorded crowds were left out; give --recordings to include them.")
    defaults = vars(PlannerConfig())
    if changed := [f"{k}={v}" for k, v in vars(config).items() if v != defaults[k]]:
        notes.append(f"Parameters other than the defaults: {', '.join(changed)}.")
    return notes
