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
from tom_planner.simulation.benchmark import tables
from tom_planner.simulation.benchmark.recorded import FIRST_REPORTED_SEED, recorded_scene
from tom_planner.simulation.benchmark.report import OUTPUTS, write_results
from tom_planner.simulation.benchmark.robots import ROBOTS
from tom_planner.simulation.benchmark.scenes import SCENES, STANDARD_SCENES
from tom_planner.simulation.benchmark.studies import (
    RIVALS,
    Block,
    Run,
    Study,
    blocks_of,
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
    add = parser.add_argument_group(
        "a study of your own, in place of the standard ones"
    ).add_argument
    add("--scenes", nargs="+", metavar="NAME", help=f"{', '.join(SCENES)}, or track files")
    add("--people", nargs="+", choices=PEOPLE_CHOICES, metavar="KIND", help=_only(PEOPLE_CHOICES))
    add("--robots", nargs="+", choices=list(ROBOTS), metavar="NAME", help=_only(list(ROBOTS)))
    add_parameter_arguments(parser)
    add_job_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    """Run and report. A missed target is a result; only runs that failed make it return 1."""
    config = read_parameters(arguments)[0]
    Planner(None, config)  # a bad calibration file is refused once, and not by every job
    studies = _studies(arguments)
    blocks = blocks_of(studies, arguments.first_seed, config)
    _check(blocks, arguments)
    runs, failures, seconds = _run(blocks, arguments)
    if not runs:
        raise InputError(f"no run could be made: {failures[0]}")
    notes = [*_notes(arguments.first_seed, studies, config), *failures]
    scenes = list(dict.fromkeys(scene_name(scene) for study in studies for scene in study.scenes))
    runs.sort(key=lambda run: (scenes.index(run.scene), run.seed))
    write_results(arguments.out, studies, runs, notes)

    for study in studies:
        if own := [run for run in runs if run.study == study.name]:
            print(tables.by("people", study.title, own, tables.HEADLINE).plain(), end="\n\n")
    print(tables.verdict_table(runs).plain(), "", *notes, sep="\n")
    print(
        f"{len(runs):,} runs took {seconds:.0f} CPU-seconds. Report: {arguments.out / OUTPUTS[0]}"
    )
    return 1 if failures else 0


def _only(choices: Sequence[str]) -> str:
    return f"some of {', '.join(choices)}"


def _studies(arguments: argparse.Namespace) -> list[Study]:
    if arguments.runs is not None and not 1 <= arguments.runs <= _MOST_RUNS:
        raise InputError(f"--runs must be from 1 to {_MOST_RUNS}, not {arguments.runs}")
    if arguments.first_seed < 0:
        raise InputError(f"--first-seed must be 0 or more, not {arguments.first_seed}")
    if arguments.scenes or arguments.people or arguments.robots:
        if arguments.studies or arguments.recordings:
            raise InputError("--studies and --recordings do not go with a study of your own")
        people = tuple(dict.fromkeys(arguments.people or ["mixed_all"]))
        robots = tuple(dict.fromkeys(arguments.robots or RIVALS))
        scenes = _scenes(arguments.scenes or STANDARD_SCENES)
        studies = [Study("custom", "A study of your own", scenes, people, robots, 8)]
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
    files = {Path(scene) for block in blocks for scene, _ in block.drives if scene not in SCENES}
    check_writable((arguments.out / name for name in OUTPUTS), inputs=files)
    movers = {kind for b in blocks for kind in (b.robot, *kinds_of(b.people))}
    if "orca" in movers and not arguments.scheduler and not find_spec("pyrvo"):
        raise InputError(NEEDS_PYRVO)
    for file in sorted(files):
        recorded_scene(file, arguments.first_seed)


def _run(
    blocks: Sequence[Block], arguments: argparse.Namespace
) -> tuple[list[Run], list[str], float]:
    """The runs in the order of their blocks, a line for each failed block, and the CPU time."""
    total = sum(len(block.drives) for block in blocks)
    outcomes = {}
    pause = 0.2 if sys.stderr.isatty() else 10.0
    with tqdm(total=total, unit="run", mininterval=pause, miniters=1, smoothing=0) as progress:
        for index, outcome in run_jobs(_timed, blocks, arguments.jobs, arguments.scheduler):
            outcomes[index] = outcome
            progress.update(len(blocks[index].drives))
    runs, failures, seconds = [], [], 0.0
    for index, block in enumerate(blocks):
        if isinstance(outcome := outcomes[index], Exception):
            failures.append(
                f"{len(block.drives)} runs of {block.robot} among {block.people} ({block.study}) "
                f"failed and are left out: {type(outcome).__name__}: {outcome}"
            )
        else:
            runs += outcome[0]
            seconds += outcome[1]
    return runs, failures, seconds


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
