"""How well an account of people explains and foretells recorded meetings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from tom_planner.analysis.calibrate.forecasts import forecast_errors
from tom_planner.analysis.calibrate.meetings import RecordedMeeting
from tom_planner.games.person_model import PersonModel
from tom_planner.inference.evidence import Evidence
from tom_planner.inference.walking import Walking
from tom_planner.reasoning.belief import level_probabilities
from tom_planner.types import Array


@dataclass(frozen=True)
class Walkers:
    """A whole account of a recording. At a `mean_level` of 0 everyone walks as if alone."""

    person: PersonModel
    mean_level: float


def level_logs(
    meetings: Sequence[RecordedMeeting],
    person: PersonModel,
    heeding: bool = True,
    walking: Walking | None = None,
) -> Array:
    """[meeting, level]: the log density of each walker's samples, by the planner's own filter.

    Without `heeding` there is level 0 alone.
    """
    evidence = Evidence(1, person, meetings[0].config.max_level if heeding else 0, walking)
    logs = []
    for meeting in meetings:
        samples = meeting.walk.samples
        evidence.begin(0, meeting.walk)
        evidence.weigh([0] * len(samples), samples, meeting.tables(person))
        logs.append(evidence.log_likelihoods()[0].copy())
    return np.array(logs)


def log_likelihood(logs: Array, mean_level: float) -> float:
    """Of all the meetings, with levels drawn from Poisson(mean_level)."""
    prior = level_probabilities(mean_level, logs.shape[1] - 1)
    return float(logsumexp(logs, b=prior, axis=1).sum())


def score(meetings: Sequence[RecordedMeeting], model: Walkers) -> dict[str, float]:
    """The log density for each sample, and the mean error of forecasts."""
    logs = level_logs(meetings, model.person, model.mean_level > 0)
    samples = sum(len(meeting.walk.samples) for meeting in meetings)
    errors = [
        error
        for meeting in meetings
        for error in forecast_errors(meeting, model.person, model.mean_level).values()
    ]
    return {
        "log_likelihood": log_likelihood(logs, model.mean_level) / samples,
        "error_2s": float(np.mean(errors)) if errors else float("nan"),
    }
