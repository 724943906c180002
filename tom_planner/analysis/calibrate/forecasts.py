"""Where the game says that a recorded walker will be, given how the other really moved."""

import copy

import numpy as np

from tom_planner._native.levels import Sample
from tom_planner.analysis.calibrate.meetings import Glimpse, RecordedMeeting
from tom_planner.analysis.calibrate.watching import STEP, Trail
from tom_planner.games.person_model import PersonModel
from tom_planner.games.tables import PassingTables
from tom_planner.inference.evidence import Evidence
from tom_planner.plane import unit
from tom_planner.reasoning.belief import level_probabilities
from tom_planner.types import Array

AHEAD = 2.0  # s

_UNSEEN = 1e6  # m²: the variance of a sample that tells nothing


def forecast_errors(
    meeting: RecordedMeeting, person: PersonModel, mean_level: float
) -> dict[Glimpse, float]:
    """In metres, from each glimpse whose future was recorded. A λ of 0 is constant velocity.

    Otherwise it is their expected walk, with each level's answer by the posterior of that moment.
    """
    tables, max_level = meeting.tables(person), meeting.config.max_level
    evidence, taken, errors = Evidence(1, person, max_level), 0, {}
    evidence.begin(0, meeting.walk)
    for glimpse in meeting.glimpses:
        if (then := glimpse.step + AHEAD / STEP) >= meeting.walker.end:
            break
        place = glimpse.position + AHEAD * (glimpse.expected if mean_level else glimpse.velocity)
        if mean_level:
            samples, taken = meeting.walk.samples[taken : glimpse.samples], glimpse.samples
            evidence.weigh([0] * len(samples), samples, tables)
            weights = level_probabilities(mean_level, max_level) * evidence.likelihoods(0)
            answers = _answers(copy.deepcopy(evidence), tables, glimpse, meeting.other)
            place += weights @ answers / weights.sum()
        errors[glimpse] = abs(place - meeting.walker.at(then))
    return errors


def _answers(evidence: Evidence, tables: PassingTables, glimpse: Glimpse, other: Trail) -> Array:
    """[level]: how far the filter, run on blind, ends from where constant velocity would."""
    heading, dt = complex(unit(np.array(glimpse.velocity))), tables.time_step
    moved = -AHEAD * np.array(evidence.departures(0))
    for time in np.arange(0, AHEAD, dt).tolist():
        then = glimpse.step + time / STEP
        offset = (other.at(then) - glimpse.position - time * glimpse.velocity) / heading
        driving = other.velocity(then) / heading
        walk = 1, 0, dt * abs(glimpse.velocity), 0
        robot = offset.real, offset.imag, driving.real, driving.imag
        evidence.weigh([0], [Sample(dt, 0, _UNSEEN, _UNSEEN, *walk, *robot, 0, 0, 1, 0, 0)], tables)
        moved += dt * np.array(evidence.departures(0))
    return moved * heading
