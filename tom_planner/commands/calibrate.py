"""`tom-planner calibrate`: fit the person model and λ to recorded people."""

import argparse
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np
from tqdm import tqdm

from tom_planner.analysis.calibrate.fitting import TRIALS, fit
from tom_planner.analysis.calibrate.meetings import RecordedMeeting, find_meetings
from tom_planner.analysis.calibrate.scoring import score
from tom_planner.analysis.replay.observed import ROBOT, tracks_of
from tom_planner.analysis.replay.options import add_source_arguments, source_files
from tom_planner.commands.parameters import add_parameter_arguments, read_parameters
from tom_planner.config import PlannerConfig
from tom_planner.errors import InputError
from tom_planner.games.person_model import PersonModel
from tom_planner.inference.calibration import Calibration
from tom_planner.reasoning import GammaBelief
from tom_planner.settings import settings_of
from tom_planner.textfiles import check_writable

_FEWEST, _MOST_FITTED, _MOST_TESTED = 3, 400, 3000  # meetings
# In encounters. People may treat a robot unlike each other, so its own must soon outweigh this.
_PRIOR_WEIGHT = 3.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="track tables or bags")
    parser.add_argument(
        "--test",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="recordings to judge the fit on (default: the last quarter of the meetings)",
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("calibration.yaml"),
        metavar="FILE",
        help="what to write, for the `calibration` parameter (default: %(default)s)",
    )
    parser.add_argument(
        "--hold",
        nargs="+",
        default=(),
        choices=list(settings_of(PersonModel)),
        metavar="NAME",
        help="what keeps its default, of: %(choices)s",
    )
    add_source_arguments(parser)
    add_parameter_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    config, _ = read_parameters(arguments)
    out = _target(arguments)
    fitted = _meetings(arguments.files, arguments, config)
    if arguments.test:
        tested = _meetings(arguments.test, arguments, config)
    else:
        cut = len(fitted) * 3 // 4
        fitted, tested = fitted[:cut], fitted[cut:]
    fitted, tested = _thinned(fitted, _MOST_FITTED), _thinned(tested, _MOST_TESTED)
    with tqdm(total=TRIALS, desc="Fitting", unit="trial", leave=False, disable=None) as progress:
        model, steady = fit(fitted, progress.update, held=arguments.hold)
    scores = {
        "hierarchy": score(tested, model),
        "constant velocity": score(tested, steady),
    }
    notes = {
        "fitted_to": [path.name for path in arguments.files],
        "meetings": len(fitted),
        "tested_on": [path.name for path in arguments.test or ()] or "the last quarter",
        "tested_meetings": len(tested),
        "scores": scores,
    }
    prior = GammaBelief(model.mean_level * _PRIOR_WEIGHT, _PRIOR_WEIGHT)
    out.parent.mkdir(parents=True, exist_ok=True)
    Calibration(model.person, prior, notes).save(out)

    print(f"Fitted to {len(fitted)} meetings:")
    for name, value in asdict(model.person).items():
        print(f"  {name:17} {value:6.2f} {settings_of(model.person)[name].unit}")
    print(f"  {'mean level':17} {model.mean_level:6.2f}")
    print(f"On {len(tested)} other meetings:   log-likelihood   error after 2 s")
    for name, result in scores.items():
        print(f"  {name:22} {result['log_likelihood']:14.3f} {result['error_2s']:15.3f} m")
    print(f"Wrote {out}")
    return 0


def _target(arguments: argparse.Namespace) -> Path:
    out: Path = arguments.out / "calibration.yaml" if arguments.out.is_dir() else arguments.out
    fitted, tested = (
        {path.resolve() for path in paths or ()} for paths in (arguments.files, arguments.test)
    )
    if fitted & tested:
        raise InputError(f"{min(fitted & tested)} cannot be both fitted to and tested on")
    check_writable([out], source_files([*arguments.files, *(arguments.test or ())], arguments))
    return out


def _meetings(
    paths: Sequence[Path], arguments: argparse.Namespace, config: PlannerConfig
) -> list[RecordedMeeting]:
    found = [
        met for path in paths for met in find_meetings(tracks_of(path, arguments), ROBOT, config)
    ]
    if len(found) < _FEWEST:
        names = ", ".join(map(str, paths))
        raise InputError(f"{names}: walkers meet {len(found)} times, and {_FEWEST} are needed")
    return found


def _thinned(meetings: list[RecordedMeeting], most: int) -> list[RecordedMeeting]:
    kept = np.linspace(0, len(meetings) - 1, min(most, len(meetings))).round()
    return [meetings[int(index)] for index in kept]
