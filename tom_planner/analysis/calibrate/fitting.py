"""The most probable person model and λ, and the constant-velocity model to compare them with."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from tom_planner.analysis.calibrate.meetings import Meeting
from tom_planner.analysis.calibrate.scoring import Walkers, level_logs, log_likelihood
from tom_planner.config import PlannerConfig
from tom_planner.games.person_model import PersonModel
from tom_planner.settings import settings_of
from tom_planner.types import Array

TRIALS = 200  # of both fits together, at most

_STEADY_TRIALS = 40
_DETECTION_NOISE = 0.03, 0.005, 0.5  # m: the first guess, the least and the most
_MOST_MEAN_LEVEL = 6.0


def fit(
    meetings: Sequence[Meeting], config: PlannerConfig, on_trial: Callable[[], object]
) -> tuple[Walkers, Walkers]:
    """The hierarchy, and constant velocity with noise of its own that suits it best."""

    def account(values: dict[str, float], heeding: bool) -> tuple[float, Walkers]:
        on_trial()
        noise = values.pop("detection_noise")
        person = PersonModel(**values)
        logs = level_logs(
            meetings, person, noise, config if heeding else replace(config, max_level=1)
        )
        mean = _best_mean_level(logs) if heeding else 0.0
        return log_likelihood(logs, mean), Walkers(person, noise, mean)

    ranges = {
        name: (declared.default, *(declared.limits or ()))
        for name, declared in settings_of(PersonModel).items()
    } | {"detection_noise": _DETECTION_NOISE}
    steady_ranges = {name: ranges[name] for name in ("noise", "detection_noise")}
    steady = _search(lambda values: account(values, False), steady_ranges, _STEADY_TRIALS)
    starts = asdict(steady.person) | {"detection_noise": steady.detection_noise}
    ranges = {name: (starts[name], *ranges[name][1:]) for name in ranges}
    return _search(lambda values: account(values, True), ranges, TRIALS - _STEADY_TRIALS), steady


def _best_mean_level(logs: Array) -> float:
    """Under a Gamma(2, 1) prior, which keeps a recording that tells little from saying 0."""
    found = minimize_scalar(
        lambda mean: mean - np.log(mean) - log_likelihood(logs, mean),
        bounds=(1e-3, _MOST_MEAN_LEVEL),
        method="bounded",
    )
    return float(found.x)


def _search(
    account: Callable[[dict[str, float]], tuple[float, Walkers]],
    ranges: dict[str, tuple[float, ...]],
    trials: int,
) -> Walkers:
    """Nelder–Mead on logarithms. A weak pull to the start settles what the data leaves open."""
    start, least, most = np.array(list(ranges.values())).T

    def at(shift: Array) -> tuple[float, Walkers]:
        values = np.clip(start * np.exp(shift), least, most).tolist()
        return account(dict(zip(ranges, values, strict=True)))

    simplex = np.vstack([np.zeros(len(start)), -0.5 * np.eye(len(start))])
    found = minimize(
        lambda shift: 0.5 * shift @ shift - at(shift)[0],
        simplex[0],
        method="Nelder-Mead",
        options={"initial_simplex": simplex, "maxfev": trials - 1, "xatol": 0.03, "fatol": 0.1},
    )
    return at(found.x)[1]
