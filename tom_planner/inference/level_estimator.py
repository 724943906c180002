"""From tracks to levels: the encounters, each person's posterior, and the belief about λ."""

import math
from collections.abc import Iterable, Sequence
from operator import mul

from tom_planner.config import PlannerConfig
from tom_planner.games.person_model import PersonModel
from tom_planner.games.tables import PassingTables, solve_ahead, solved_tables
from tom_planner.inference.encounters import MOST_ENCOUNTERS, Encounters, Meeting
from tom_planner.inference.evidence import Evidence
from tom_planner.maps.floor import Floor
from tom_planner.reasoning.belief import GammaBelief
from tom_planner.tracking.track import Track
from tom_planner.types import Encounter, RobotState

Levels = tuple[float, ...]  # the chance of each

_CHANGE_OF_MIND = 0.1  # the chance that a person's level is drawn anew for their next encounter
_HEEDED = 0.3  # a likelihood of level 0 below which a person's departure was for the robot
_LEAST_DEPARTURE = 0.08  # m that someone must have made, to have given way
_OUTCOMES = ("passed freely", "robot gave way"), ("person gave way", "both gave way")


class LevelEstimator:
    """What a person's encounters have shown stays with them for as long as they are tracked."""

    def __init__(self, config: PlannerConfig, model: PersonModel, belief: GammaBelief) -> None:
        self.config, self._model = config, model
        self._encounters = Encounters(config)
        self._evidence = Evidence(MOST_ENCOUNTERS, model, config.max_level)
        # By track key: the likelihoods from past encounters, and from those with the present one.
        self._past: dict[int, list[float]] = {}
        self._shown: dict[int, list[float]] = {}
        self._departures: dict[int, complex] = {}
        self._time = -math.inf
        self.belief = belief

    @property
    def belief(self) -> GammaBelief:
        return self._belief

    @belief.setter
    def belief(self, belief: GammaBelief) -> None:
        self._belief = belief
        self._prior = (belief.level_probabilities(self.config.max_level) + 1e-12).tolist()
        self._stranger = self._posterior([1.0] * len(self._prior))
        self._levels = {key: self._posterior(shown) for key, shown in self._shown.items()}
        self._tables = solved_tables(self._model, self.config, belief.mean)

    @property
    def tables(self) -> PassingTables:
        """The passing game, solved for the present λ."""
        return self._tables

    def solve_ahead(self) -> None:
        solve_ahead(self._model, self.config)

    def observe(
        self, t: float, robot: RobotState, tracks: Sequence[Track], floor: Floor, noise: float
    ) -> tuple[Encounter, ...]:
        """Take in one step. Returns the encounters that ended."""
        self._time = t
        news = self._encounters.follow(t, robot, tracks, floor, noise)
        if news.sampled:
            meetings, samples = zip(*news.sampled, strict=True)
            self._evidence.weigh([meeting.slot for meeting in meetings], samples, self._tables)
            for meeting in meetings:
                self._take_evidence(meeting)
        ended = self._conclude(news.ended) if news.ended else ()
        for meeting in news.opened:
            self._evidence.begin(meeting.slot, meeting.walk)
        for key in self._past.keys() - {track.key for track in tracks} if news.ended else ():
            del self._past[key], self._shown[key], self._levels[key]
        return ended

    def levels(self, tracks: Sequence[Track]) -> list[Levels]:
        """For each track: Poisson(λ) times what it has shown."""
        known, stranger = self._levels, self._stranger
        return [known.get(track.key, stranger) for track in tracks]

    def preferred_velocities(self, tracks: Sequence[Track]) -> list[complex]:
        """Each velocity without the present departure for the robot."""
        departures = self._departures
        return [track.velocity - departures.get(track.key, 0) for track in tracks]

    def move(self, turn: complex, offset: complex) -> None:
        """Change frames: a point p becomes turn * p + offset."""
        self._encounters.move(turn, offset)
        self._departures = {key: turn * each for key, each in self._departures.items()}

    def end_encounters(self) -> tuple[Encounter, ...]:
        return self._conclude(self._encounters.end_all())

    def _posterior(self, shown: list[float]) -> Levels:
        weights = list(map(mul, self._prior, shown))
        total = sum(weights)
        return tuple([weight / total for weight in weights])

    def _take_evidence(self, meeting: Meeting) -> None:
        key, shown = meeting.key, self._evidence.likelihoods(meeting.slot)
        if key in self._past:
            shown = list(map(mul, shown, self._past[key]))
        self._shown[key], self._levels[key] = shown, self._posterior(shown)
        departure = sum(map(mul, self._levels[key], self._evidence.departures(meeting.slot)))
        self._departures[key] = departure * meeting.walk.heading

    def _conclude(self, meetings: Iterable[Meeting]) -> tuple[Encounter, ...]:
        ended = []
        for meeting in meetings:
            likelihood = self._evidence.verdict(meeting.slot)
            observable, key = min(likelihood) < 1, meeting.key
            shown = list(map(mul, likelihood, self._past[key])) if key in self._past else likelihood
            levels, total = self._posterior(shown), sum(map(mul, self._prior, shown))
            anew = _CHANGE_OF_MIND * observable
            shown = [(1 - anew) * each / total + anew for each in shown]
            self._past[key] = self._shown[key] = shown
            self._levels[key] = self._posterior(shown)
            self._departures.pop(meeting.key, None)
            if not (observable or meeting.came_near):
                continue
            departed = (
                sum(map(mul, levels, self._evidence.departed(meeting.slot))) > _LEAST_DEPARTURE
            )
            gave_way = departed and likelihood[0] < _HEEDED and meeting.left_collision_course
            if observable:
                self.belief = _faded(self.belief, self.config.belief_retention).observe_likelihood(
                    likelihood
                )
            ended.append(
                Encounter(
                    person=meeting.person,
                    start=meeting.start,
                    end=self._time,
                    likelihood=tuple(likelihood),
                    levels=levels,
                    closest_gap=meeting.closest_gap,
                    outcome=_OUTCOMES[bool(gave_way)][meeting.robot_gave_way],
                    observable=observable,
                )
            )
        return tuple(ended)


def _faded(belief: GammaBelief, retention: float) -> GammaBelief:
    """What is forgotten is replaced by Gamma(1, 1), so λ stays high enough to rise again.

    A robot that is sure that nobody yields gives way first, and then sees little to correct it.
    """
    if not (lost := 1 - retention):
        return belief
    return GammaBelief(retention * belief.shape + lost, retention * belief.rate + lost)
