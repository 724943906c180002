"""The most probable person model and λ, and the model of walking alone to compare them with."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from tom_planner.analysis.calibrate.meetings import RecordedMeeting
from tom_planner.analysis.calibrate.scoring import Walkers, level_logs, log_likelihood
from tom_planner.games.person_model import PersonModel
from tom_planner.settings import settings_of
from tom_planner.types import Array

TRIALS = 100  # of both fits together, at most

_ALONE_TRIALS = 14
_MOST_MEAN_LEVEL = 6.0
# The centre of the prior. It is not the defaults, which are a result of this fit.
_GUESS = PersonModel(comfort_distance=0.3, effort=2, look_ahead=3.2, noise=0.15, sidestep_speed=0.2)
_PULL = 0.5  # the prior's standard deviation, for the logarithm of each quantity


def fit(
    meetings: Sequence[RecordedMeeting],
    on_trial: Callable[[], object] = lambda: None,
    held: Collection[str] = (),
) -> tuple[Walkers, Walkers]:
    """The hierarchy, and everyone at level 0 with the noise that suits that best.

    What `held` names keeps its default.
    """

    def account(person: PersonModel, heeding: bool) -> tuple[float, Walkers]:
        on_trial()
        logs = level_logs(meetings, person, heeding)
        mean = best_mean_level(logs) if heeding else 0.0
        return log_likelihood(logs, mean), Walkers(person, mean)

    start = replace(_GUESS, **{name: getattr(PersonModel(), name) for name in held})
    names = [name for name in settings_of(start) if name not in held]
    noise = [name for name in names if name == "noise"]
    alone = _search(lambda person: account(person, False), start, noise, _ALONE_TRIALS)
    trials = TRIALS - _ALONE_TRIALS
    return _search(lambda person: account(person, True), alone.person, names, trials), alone


def best_mean_level(logs: Array) -> float:
    """Under a Gamma(2, 1) prior, which keeps a recording that tells little from saying 0."""
    found = minimize_scalar(
        lambda mean: mean - np.log(mean) - log_likelihood(logs, mean),
        bounds=(1e-3, _MOST_MEAN_LEVEL),
        method="bounded",
    )
    return float(found.x)


def _search(
    account: Callable[[PersonModel], tuple[float, Walkers]],
    start: PersonModel,
    names: list[str],
    trials: int,
) -> Walkers:
    """Nelder–Mead on logarithms. The pull to the start settles what the data leave open."""
    if not names:
        return account(start)[1]
    first = np.array([getattr(start, name) for name in names])
    least, most = np.array([settings_of(start)[name].limits for name in names]).T

    def at(shift: Array) -> tuple[float, Walkers]:
        values = np.clip(first * np.exp(shift), least, most).round(3).tolist()
        return account(replace(start, **dict(zip(names, values, strict=True))))

    simplex = np.vstack([np.zeros(len(names)), -0.3 * np.eye(len(names))])
    found = minimize(
        lambda shift: 0.5 * shift @ shift / _PULL**2 - at(shift)[0],
        simplex[0],
        method="Nelder-Mead",
        options={"initial_simplex": simplex, "maxfev": trials - 1, "xatol": 0.03, "fatol": 0.1},
    )
    return at(found.x)[1]
