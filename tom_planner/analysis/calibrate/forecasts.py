"""Where the game says that a recorded walker will be, given how the other really moved."""

import numpy as np

from tom_planner.analysis.calibrate.meetings import Glimpse, RecordedMeeting
from tom_planner.analysis.calibrate.watching import STEP, Trail
from tom_planner.games.geometry import Room, passing_of
from tom_planner.games.passing_game import DEPARTURES
from tom_planner.games.person_model import PersonModel
from tom_planner.games.player import Player
from tom_planner.games.tables import PassingTables
from tom_planner.inference.evidence import Evidence
from tom_planner.plane import unit
from tom_planner.reasoning.belief import level_probabilities

AHEAD = 2.0  # s

_MISS_ERRORS = -0.2, 0.0, 0.2  # m: a forecast is the mean over these, since the miss is unsure


def forecast_errors(
    meeting: RecordedMeeting, person: PersonModel, mean_level: float
) -> dict[Glimpse, float]:
    """In metres, from each glimpse whose future was recorded. A λ of 0 is constant velocity.

    Each level's answer counts by the posterior of that moment.
    """
    tables, max_level = meeting.tables(person), meeting.config.max_level
    evidence, taken, errors = Evidence(1, person, max_level), 0, {}
    evidence.begin(0, meeting.walk)
    for glimpse in meeting.glimpses:
        if (then := glimpse.step + AHEAD / STEP) >= meeting.walker.end:
            break
        place = glimpse.position + AHEAD * glimpse.velocity
        if mean_level:
            samples, taken = meeting.walk.samples[taken : glimpse.samples], glimpse.samples
            evidence.weigh([0] * len(samples), samples, tables)
            weights = level_probabilities(mean_level, max_level) * evidence.likelihoods()[0]
            departures = evidence.departures()[0] * unit(np.array(glimpse.velocity))
            for level in range(1, max_level + 1):
                facts = tables, level, glimpse, complex(departures[level]), meeting.other
                answers = [_answer(*facts, error) for error in _MISS_ERRORS]
                place += weights[level] / weights.sum() * sum(answers) / len(answers)
        errors[glimpse] = abs(place - meeting.walker.at(then))
    return errors


def _answer(
    tables: PassingTables,
    level: int,
    glimpse: Glimpse,
    departure: complex,
    other: Trail,
    miss_error: float,
) -> complex:
    """How far a player ends from where constant velocity would take them."""
    step, _, position, velocity = glimpse
    preferred = velocity - departure
    normal = passing_of(position - other.at(step), preferred - other.velocity(step)).normal
    own = round((departure / normal).real / tables.departure_step) if normal else 0
    player = Player(tables, level, min(max(own, DEPARTURES[0]), DEPARTURES[-1]))
    for time in np.arange(0, AHEAD, tables.time_step).tolist():
        then = step + time / STEP
        passing = passing_of(position - other.at(then), preferred - other.velocity(then))
        player.act(passing._replace(miss=passing.miss + miss_error), Room())
        position += tables.time_step * (preferred + player.departure(preferred, passing, Room()))
    return position - glimpse.position - AHEAD * velocity
