"""Fit the figures of `inference/walking.py`. Run `python -m benchmarks.walking`.

It is fitted to people whom no robot came near, and to none that the checks on real people judge.
"""

import numpy as np
from scipy.optimize import minimize

from tom_planner.analysis.calibrate.meetings import RecordedMeeting, find_meetings
from tom_planner.analysis.calibrate.scoring import level_logs
from tom_planner.analysis.public_data import data_folder
from tom_planner.analysis.study.ghosts import shuttles
from tom_planner.analysis.study.recordings import CITR_CROWDS, CONFIG, SCENES, crowd, scene
from tom_planner.analysis.study.trials import ROBOT
from tom_planner.games.person_model import PersonModel
from tom_planner.inference.walking import Walking
from tom_planner.types import Array

FAR = 1.0  # m from the robot, at the nearest
SAMPLES = 1000  # that each source counts for
PULL = 0.5  # the prior's standard deviation, for the logarithm of each figure
GUESS = np.log(
    [
        *(0.04, 0.03, 0.12, 0.1, 0.5, 0.08, 0.6, 0.6),
        *(8, 4, 1, 0.8),
        *(0.55, 0.35, 0.06, 0.04),
        *(0.2, 0.05, 0.05, 0.05),
    ]
)


def walking_from(figures: Array) -> Walking:
    drifts, durations, shares, further = np.split(figures, [8, 12, 16])
    pairs = [tuple(pair) for pair in np.r_[drifts, further].reshape(-1, 2).tolist()]
    shares = tuple((shares / shares.sum()).tolist())
    return Walking(tuple(pairs[:4]), tuple(durations.tolist()), shares, *pairs[4:])


def walks(crowds: list[dict[str, Array]]) -> list[RecordedMeeting]:
    """As the planner samples them, which it does only in a meeting: hence the ghosts."""
    trials = [trial for people in crowds if people for trial in shuttles("", people)]
    return [met for trial in trials for met in find_meetings(trial.tracks(), ROBOT, CONFIG)]


def main() -> None:
    data = data_folder()
    numbers = np.ravel([SCENES["corner"], SCENES["circle"]])
    garage = [
        {name: rows for name, rows in trial.people.items() if trial.distances(name).min() > FAR}
        for number in numbers
        for trial in scene(data, number)
    ]
    sources = [
        walks([crowd(data, "students001")]),
        walks([crowd(data, name) for name in CITR_CROWDS]),
        walks(garage),
    ]
    counts = [sum(len(meeting.walk.samples) for meeting in source) for source in sources]

    def cost(logs: Array) -> float:
        walking = walking_from(np.exp(logs))
        person = PersonModel(noise=walking.drifts[1][1])
        fits = [level_logs(source, person, False, walking).sum() for source in sources]
        return 0.5 * np.sum((logs - GUESS) ** 2) / PULL**2 - SAMPLES * np.divide(fits, counts).sum()

    found = minimize(cost, GUESS, method="L-BFGS-B", options={"maxfun": 400, "eps": 1e-4})
    print(f"Samples of students001, CITR and NavWareSet: {counts}")
    for name, figures in vars(walking_from(np.exp(found.x))).items():
        print(name, np.round(figures, 3).tolist())


if __name__ == "__main__":
    main()
