"""How well an account of people explains and foretells recorded meetings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from tom_planner.analysis.calibrate.meetings import RecordedMeeting
from tom_planner.analysis.calibrate.watching import STEP, Trail
from tom_planner.games.geometry import Room, passing_of
from tom_planner.games.person_model import PersonModel
from tom_planner.games.player import Player
from tom_planner.games.tables import PassingTables, solved_tables
from tom_planner.inference.evidence import Evidence
from tom_planner.inference.walking import Walking
from tom_planner.reasoning.belief import level_probabilities
from tom_planner.types import Array

AHEAD = 2.0  # s of a forecast

_SUPPOSED_MEAN = 1.0  # the λ that deep walkers assume of others; the fit hardly depends on it
_MISS_ERRORS = -0.2, 0.0, 0.2  # m: a forecast is the mean over these, since the miss is unsure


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
        samples, tables = (
            meeting.walk.samples,
            solved_tables(person, meeting.config, _SUPPOSED_MEAN),
        )
        evidence.begin(0, meeting.walk)
        evidence.weigh([0] * len(samples), samples, tables)
        logs.append(evidence.log_likelihoods()[0].copy())
    return np.array(logs)


def log_likelihood(logs: Array, mean_level: float) -> float:
    """Of all the meetings, with levels drawn from Poisson(mean_level)."""
    prior = level_probabilities(mean_level, logs.shape[1] - 1)
    return float(logsumexp(logs, b=prior, axis=1).sum())


def score(meetings: Sequence[RecordedMeeting], model: Walkers) -> dict[str, float]:
    """The log density for each sample, and the mean error of forecasts, made twice a second."""
    logs = level_logs(meetings, model.person, model.mean_level > 0)
    samples = sum(len(meeting.walk.samples) for meeting in meetings)
    errors = [error for meeting in meetings for error in forecast_errors(meeting, model)]
    return {
        "log_likelihood": log_likelihood(logs, model.mean_level) / samples,
        "error_2s": float(np.mean(errors)) if errors else float("nan"),
    }


def forecast_errors(meeting: RecordedMeeting, model: Walkers) -> list[float]:
    """From the meeting's opening to the passing, while the walker's track lasts."""
    return [
        _forecast_error(meeting, glimpse, model)
        for glimpse in meeting.glimpses[::2]
        if glimpse[0] + AHEAD / STEP < meeting.walker.end
    ]


def _forecast_error(
    meeting: RecordedMeeting, glimpse: tuple[int, complex, complex], model: Walkers
) -> float:
    """Of the game's answer to the other's true motion, averaged over Poisson(λ)."""
    step, position, velocity = glimpse
    tables = solved_tables(model.person, meeting.config, _SUPPOSED_MEAN)
    prior = level_probabilities(model.mean_level, meeting.config.max_level)
    place = position + AHEAD * velocity
    for level in np.flatnonzero(prior[1:]) + 1:
        answers = [_answer(tables, level, glimpse, meeting.other, error) for error in _MISS_ERRORS]
        place += prior[level] * np.mean(answers)
    return abs(place - meeting.walker.at(step + AHEAD / STEP))


def _answer(
    tables: PassingTables,
    level: int,
    glimpse: tuple[int, complex, complex],
    other: Trail,
    error: float,
) -> complex:
    """How far a player departs from a straight walk."""
    step, position, velocity = glimpse
    player, departed = Player(tables, level), 0j
    for time in np.arange(0, AHEAD, tables.time_step).tolist():
        then = step + time / STEP
        offset = position + time * velocity + departed - other.at(then)
        passing = passing_of(offset, velocity - other.velocity(then))
        player.act(passing._replace(miss=passing.miss + error), Room())
        departed += tables.time_step * player.departure(velocity, passing, Room())
    return departed
