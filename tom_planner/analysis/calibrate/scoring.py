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
from tom_planner.inference.evidence import Evidence, Leeway
from tom_planner.inference.walking import Walking
from tom_planner.reasoning.belief import level_probabilities
from tom_planner.types import Array

AHEAD = 2.0  # s of a forecast

_SUPPOSED_MEAN = 1.0  # the λ that deep walkers assume of others; the fit hardly depends on it
_MISS_ERRORS = -0.2, 0.0, 0.2  # m: a forecast is the mean over these, since the miss is unsure
_BATCH = 64  # meetings whose filters are held at once


@dataclass(frozen=True)
class Walkers:
    """A whole account of a recording. At a `mean_level` of 0 everyone walks as if alone."""

    person: PersonModel
    mean_level: float


def weighed(
    meetings: Sequence[RecordedMeeting],
    person: PersonModel,
    heeding: bool = True,
    walking: Walking | None = None,
    leeway: Leeway | None = None,
) -> Evidence:
    """The planner's filters after each meeting, in that slot. Without `heeding`, level 0 alone."""
    levels = meetings[0].config.max_level if heeding else 0
    evidence = Evidence(len(meetings), person, levels, walking, leeway)
    for slot, meeting in enumerate(meetings):
        samples = meeting.walk.samples
        evidence.begin(slot, meeting.walk)
        tables = solved_tables(person, meeting.config, _SUPPOSED_MEAN)
        evidence.weigh([slot] * len(samples), samples, tables)
    return evidence


def level_logs(
    meetings: Sequence[RecordedMeeting],
    person: PersonModel,
    heeding: bool = True,
    walking: Walking | None = None,
    leeway: Leeway | None = None,
) -> Array:
    """[meeting, level]: the log density of each walker's samples."""
    batches = (meetings[start : start + _BATCH] for start in range(0, len(meetings), _BATCH))
    return np.concatenate(
        [weighed(batch, person, heeding, walking, leeway).log_likelihoods() for batch in batches]
    )


def log_likelihood(logs: Array, mean_level: float) -> float:
    """Of all the meetings, with levels drawn from Poisson(mean_level)."""
    prior = level_probabilities(mean_level, logs.shape[1] - 1)
    return float(logsumexp(logs, b=prior, axis=1).sum())


def score(meetings: Sequence[RecordedMeeting], model: Walkers) -> dict[str, float]:
    """The log density for each sample, and the mean error of forecasts, made once a second."""
    logs = level_logs(meetings, model.person, model.mean_level > 0)
    samples = sum(len(meeting.walk.samples) for meeting in meetings)
    errors = [
        forecast_error(meeting, glimpse, model)
        for meeting in meetings
        for glimpse in meeting.glimpses[::4]
        if glimpse[0] + AHEAD / STEP < meeting.walker.end
    ]
    return {
        "log_likelihood": log_likelihood(logs, model.mean_level) / samples,
        "error_2s": float(np.mean(errors)) if errors else float("nan"),
    }


def forecast_error(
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
