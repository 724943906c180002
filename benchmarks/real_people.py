"""Are the levels read from real people true? Run `python -m benchmarks.real_people`."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from tom_planner.analysis.public_data import data_folder
from tom_planner.analysis.study.checks import Study
from tom_planner.analysis.study.folds import LEFT_OUT
from tom_planner.errors import InputError

CHECKS = "placebo", "scenes", "depth", "look_aheads", "forecasts"


def print_table(rows: Iterable[Iterable[str]]) -> None:
    head, *body = map(list, rows)
    for row in (head, ["---"] * len(head), *body):
        print("|", " | ".join(row), "|")
    print(flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--leave-out",
        choices=LEFT_OUT,
        default="person",
        help="what the fit that judges a trial has not seen; `nothing` uses the defaults",
    )
    parser.add_argument("--checks", nargs="+", choices=CHECKS, default=CHECKS)
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the approaches")
    arguments = parser.parse_args()
    try:
        study = Study(data_folder(), arguments.leave_out)
        for check in arguments.checks:
            print_table(getattr(study, check)())
    except InputError as error:
        parser.exit(1, f"{error}\n")
    for fold, model in sorted(study.folds.fits.items()):
        print(f"Without {arguments.leave_out} {fold}: {model.person}, λ = {model.mean_level:.2f}")
    if arguments.plot:
        from tom_planner.analysis.study.plots import draw

        draw(study, arguments.plot)


if __name__ == "__main__":
    main()
