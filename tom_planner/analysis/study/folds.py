"""Person models that were fitted without the people, or the robot, that they are to judge."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from tom_planner.analysis.calibrate.fitting import fit
from tom_planner.analysis.calibrate.meetings import RecordedMeeting, find_meetings
from tom_planner.analysis.calibrate.scoring import Walkers
from tom_planner.analysis.study.recordings import CONFIG, SCENES, scene
from tom_planner.analysis.study.trials import ROBOT, Trial
from tom_planner.games.person_model import PersonModel

FITTED_SCENES = "frontal", "crossing", "corner"

_FIRST_JACKAL_SCENE = 15
_DEFAULT_MEAN_LEVEL = 3.9  # as fitted with the defaults


def _robot(trial: Trial) -> str:
    (number,) = re.findall(r"^track_scene(\d+)", trial.name)
    return "Jackal" if int(number) >= _FIRST_JACKAL_SCENE else "HSR"


def _person(trial: Trial) -> str:
    return " ".join(trial.people)


LEFT_OUT: dict[str, Callable[[Trial], str] | None] = {
    "person": _person,
    "robot": _robot,
    "nothing": None,
}


class Folds:
    """Gives the model for each trial of NavWareSet. With nothing left out, it is the default."""

    def __init__(self, data: Path, left_out: str) -> None:
        self.fits: dict[str, Walkers] = {}
        self._fold_of = fold_of = LEFT_OUT[left_out]
        self._meetings: list[tuple[str, RecordedMeeting]] = []
        if fold_of:
            self._meetings = [
                (fold_of(trial), meeting)
                for number in np.ravel([SCENES[kind] for kind in FITTED_SCENES])
                for trial in scene(data, number)
                for meeting in find_meetings(trial.tracks(), ROBOT, CONFIG)
            ]

    def model_for(self, trial: Trial) -> Walkers:
        if self._fold_of is None:
            return Walkers(PersonModel(), _DEFAULT_MEAN_LEVEL)
        fold = self._fold_of(trial)
        if fold not in self.fits:
            others = [meeting for own, meeting in self._meetings if own != fold]
            self.fits[fold] = fit(others, held=["look_ahead"])[0]
        return self.fits[fold]
