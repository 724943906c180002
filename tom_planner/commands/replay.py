"""`tom-planner replay`: from bags or track tables to a report on what happened, and why."""

import argparse
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from tqdm import tqdm

from tom_planner.analysis.bags.files import recording_name, storage_files
from tom_planner.analysis.jobs import add_job_arguments, run_jobs
from tom_planner.analysis.overview.names import run_names
from tom_planner.analysis.overview.page import describe_belief, describe_incidents, write_overview
from tom_planner.analysis.replay.analysis import Parameters, ReplaySettings, analyse
from tom_planner.analysis.replay.options import add_source_arguments, source_files, source_options
from tom_planner.analysis.replay.results import Result, pooled_belief, write_results
from tom_planner.commands.parameters import (
    add_parameter_arguments,
    given_parameters,
    read_parameters,
)
from tom_planner.errors import InputError
from tom_planner.inputs.belief_file import load_belief, save_belief
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.textfiles import allow_update, check_writable, protection, write_atomically

_OUTPUTS = ("report.html", "encounters.csv", "summary.json")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "sources",
        nargs="+",
        type=Path,
        metavar="BAG",
        help="a bag's folder, a .mcap, .db3 or .bag file, or a track table; several are pooled",
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help=f"for {', '.join(_OUTPUTS)}"
    )
    parser.add_argument("--map", type=Path, metavar="YAML", help="use this Nav2 map")
    for flag, text in (
        ("--keepout", "a Nav2 mask whose occupied cells are closed to the robot"),
        ("--speed-zones", "a Nav2 mask whose cells are percentages of max_speed"),
    ):
        parser.add_argument(flag, type=Path, metavar="YAML", help=text)
    parser.add_argument("--belief", type=Path, metavar="FILE", help="start from this saved belief")
    parser.add_argument(
        "--save-belief", type=Path, metavar="FILE", help="write the last belief, for the node"
    )
    parser.add_argument(
        "--levels-only", action="store_true", help="compute no decisions, which is much quicker"
    )
    add_parameter_arguments(parser)
    group = parser.add_argument_group("what if", "Also replay a second planner, B, and compare.")
    group.add_argument(
        "--what-if",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter in which B differs; may be repeated, e.g. --what-if calibration=new.json",
    )
    group.add_argument(
        "--what-if-params", type=Path, metavar="FILE", help="B's own file, in place of --params"
    )
    add_source_arguments(parser)
    add_job_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    """Replay each source. If some of several fail, the rest are still written, and it returns 1."""
    settings, out = _settings(arguments), arguments.out
    sources = _by_name(arguments.sources)
    _check_outputs(arguments, [out / name for name in sources if len(arguments.sources) > 1])
    if len(arguments.sources) == 1:
        results, failures = [_replay_one(settings, arguments)], dict[str, str]()
    else:
        by_name, failures = _replay_many(settings, sources, arguments)
        write_overview(out / "report.html", by_name, failures)
        results = list(by_name.values())
    write_results(out, results, failures, settings.config.max_level)

    belief = pooled_belief(results)
    print(f"{_tally(results)}. Mean level: {describe_belief(belief)}.")
    print(*_findings(results), sep="\n")
    print(f"Report: {out / 'report.html'}")
    if arguments.save_belief:
        save_belief(arguments.save_belief, belief)
        print(f"Belief: {arguments.save_belief}")
    return 1 if failures else 0


def _settings(arguments: argparse.Namespace) -> ReplaySettings:
    source = source_options(arguments)
    grids = {name: getattr(arguments, name) for name in ("map", "keepout", "speed_zones")}
    for path in filter(None, grids.values()):
        OccupancyMap.load(path)  # a bad one is refused once, and not by every job
    if arguments.map:
        source.topics["map"] = "none"
    parameters = _parameters(arguments)
    return ReplaySettings(
        source,
        parameters,
        what_if=_what_if(arguments, parameters),
        prior=arguments.belief and load_belief(arguments.belief),
        levels_only=arguments.levels_only,
        has_overview=len(arguments.sources) > 1,
        **{name: path and path.absolute() for name, path in grids.items()},
    )


def _parameters(arguments: argparse.Namespace) -> Parameters:
    return Parameters(*read_parameters(arguments), "max_speed" in given_parameters(arguments))


def _what_if(arguments: argparse.Namespace, first: Parameters) -> Parameters | None:
    if not arguments.what_if and not arguments.what_if_params:
        return None
    if arguments.levels_only:
        raise InputError("--levels-only computes no decisions for --what-if to compare")
    file, assignments = arguments.what_if_params or arguments.params, arguments.set
    try:
        second = _parameters(argparse.Namespace(params=file, set=assignments + arguments.what_if))
    except InputError as error:
        raise InputError(f"--what-if: {str(error).removeprefix('--set').lstrip(': ')}") from None
    if second == first:
        raise InputError("--what-if changes no parameter, so there is nothing to compare")
    if second.config.control_period != first.config.control_period:
        raise InputError("--what-if cannot change control_period: both planners step together")
    return second


def _by_name(paths: list[Path]) -> dict[str, Path]:
    """Each source once, under a name for its folder of results."""
    distinct = {_identity(path): path.absolute() for path in sorted(paths, reverse=True)}
    sources = sorted(distinct.values())
    return dict(zip(run_names(sources, _OUTPUTS), sources, strict=True))


def _identity(path: Path) -> tuple[Path, ...]:
    """A bag's folder and its only file are the same evidence."""
    try:
        return tuple(file.resolve() for file in storage_files(path, lambda _: None))
    except (InputError, OSError):  # its own job will say why
        return (path.resolve(),)


def _check_outputs(arguments: argparse.Namespace, subfolders: list[Path]) -> None:
    """Refuse before the long work what could not be written, or would harm an input."""
    out, saved = arguments.out, arguments.save_belief
    problem = ""
    if saved and saved.is_file() and saved.stat().st_size:
        try:
            with protection():  # this look makes it no input
                load_belief(saved)
            allow_update(saved)
        except InputError as error:
            problem = f"--save-belief replaces nothing but a belief: {error}"
    files = [folder / name for folder in (out, *subfolders) for name in _OUTPUTS]
    check_writable([*files, saved], source_files(arguments.sources, arguments))
    if problem:
        raise InputError(problem)


def _replay_one(settings: ReplaySettings, arguments: argparse.Namespace) -> Result:
    (path,) = arguments.sources
    if arguments.scheduler:
        ((_, outcome),) = _jobs(settings, [(recording_name(path), path.absolute())], arguments)
        if isinstance(outcome, Exception):
            raise InputError(_reason(path, outcome))
        result, page = outcome
    else:
        with _progress_bar() as bar:
            result, page = analyse(settings, (recording_name(path), path), partial(_advance, bar))
    write_atomically(arguments.out / "report.html", page)
    _warn(result, "")
    return result


def _replay_many(
    settings: ReplaySettings, sources: dict[str, Path], arguments: argparse.Namespace
) -> tuple[dict[str, Result], dict[str, str]]:
    names, paths = list(sources), list(sources.values())
    results, failures = {}, {}
    for done, (index, outcome) in enumerate(_jobs(settings, [*sources.items()], arguments), 1):
        name, path, counter = names[index], paths[index], f"[{done}/{len(paths)}]"
        if isinstance(outcome, Exception):
            failures[str(path)] = _reason(path, outcome)
            print(f"{counter} failed: {failures[str(path)]}", file=sys.stderr)
            continue
        results[name], page = outcome
        write_atomically(arguments.out / name / "report.html", page)
        write_results(arguments.out / name, [results[name]], {}, settings.config.max_level)
        print(f"{counter} {name}: {_tally([results[name]])}", file=sys.stderr)
        _warn(results[name], f"{name}: ")
    if not results:
        raise InputError(f"none of the {len(paths)} recordings could be replayed")
    return dict(sorted(results.items())), dict(sorted(failures.items()))


def _jobs(
    settings: ReplaySettings, named: list[tuple[str, Path]], arguments: argparse.Namespace
) -> Iterator[tuple[int, tuple[Result, bytes] | Exception]]:
    return run_jobs(partial(analyse, settings), named, arguments.jobs, arguments.scheduler)


def _progress_bar() -> tqdm:
    layout = "{l_bar}{bar}| {n:.0f} of {total:.0f} s replayed, {remaining} left"
    if sys.stderr.isatty():
        return tqdm(total=1, bar_format=layout, delay=1, leave=False)
    return tqdm(total=1, bar_format=layout, delay=30, mininterval=30, leave=False)  # for a log


def _advance(bar: tqdm, played: float, duration: float) -> None:
    bar.total = max(duration, played, 1e-3)
    bar.update(played - bar.n)


def _reason(path: Path, error: Exception) -> str:
    text = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return " ".join((text if str(path) in text else f"{path}: {text}").splitlines())


def _tally(results: list[Result]) -> str:
    seconds, people = sum(run.duration for run in results), sum(run.people for run in results)
    encounters = sum(len(run.meetings) for run in results)
    return f"Replayed {seconds:,.1f} s; people: {people:,}; encounters: {encounters:,}"


def _findings(results: list[Result]) -> Iterator[str]:
    yield describe_incidents(results)
    if compared := [run.what_if for run in results if run.what_if]:
        differing, steps = (
            sum(each[key] for each in compared) for key in ("differing_steps", "steps")
        )
        yield f"What if: the two planners differ in {differing:,} of {steps:,} steps."


def _warn(result: Result, prefix: str) -> None:
    """Notes on the whole run in full, and those on moments by their number."""
    lines = [note["text"] for note in result.notes if note["start"] is None]
    if timed := [note["text"] for note in result.notes if note["start"] is not None]:
        lines.append(f"gaps or stops: {len(timed):,}, the first being: {timed[0]}")
    for line in lines:
        print(f"Warning: {prefix}{line}", file=sys.stderr)
