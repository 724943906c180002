"""From detections to levels: tracks, encounters, each person's posterior and the belief."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.games.person_model import PersonModel
from tom_planner.inference.encounters import Encounters, Meeting
from tom_planner.maps.floor import Floor
from tom_planner.prediction.predictions import Predictions
from tom_planner.reasoning.belief import GammaBelief
from tom_planner.tracking.tracker import Track
from tom_planner.types import Array, Encounter, RobotState

_CHANGE_OF_MIND = 0.06  # the chance that a person's next encounter is unlike their last


class LevelEstimator:
    """What one encounter showed stays with the person for as long as they are tracked."""

    def __init__(self, config: PlannerConfig, model: PersonModel, belief: GammaBelief) -> None:
        self.config, self.belief = config, belief
        self._encounters = Encounters(config, model)
        self._shown: dict[int, Array] = {}  # posteriors, by track key
        self._time = -math.inf

    def watch(
        self,
        t: float,
        robot: RobotState,
        tracks: Sequence[Track],
        predictions: Predictions,
        floor: Floor,
        noise: float,
    ) -> tuple[Encounter, ...]:
        """Take in one step. Returns the encounters that ended."""
        self._time = t
        self._encounters.weigh(tracks, predictions, floor, noise, self.belief.mean)
        ended = self._conclude(self._encounters.follow(t, robot, predictions))
        if self._shown:
            self._shown = {k.key: self._shown[k.key] for k in tracks if k.key in self._shown}
        return ended

    def move(self, turn: complex, offset: complex) -> None:
        self._encounters.move(turn, offset)

    def end_encounters(self) -> tuple[Encounter, ...]:
        return self._conclude(self._encounters.end_all())

    def levels(self, tracks: Sequence[Track]) -> Array:
        """[track, level]: Poisson(λ) times what each has shown."""
        prior = self.belief.level_probabilities(self.config.max_level)
        levels = np.tile(prior + 1e-12, (len(tracks), 1))
        current = self._encounters.likelihoods()
        for row, track in zip(levels, tracks, strict=True):
            if track.key in self._shown:
                row[:] = self._shown[track.key]
            if track.key in current:
                row *= current[track.key]
        return levels / levels.sum(axis=1, keepdims=True)

    def _conclude(self, meetings: Iterable[Meeting]) -> tuple[Encounter, ...]:
        ended = []
        for meeting in meetings:
            likelihood = meeting.likelihood
            levels = (self.belief.level_probabilities(self.config.max_level) + 1e-12) * likelihood
            levels /= levels.sum()
            if meeting.informative:
                self.belief = self.belief.forget(self.config.belief_retention)
                self._shown[meeting.key] = (1 - _CHANGE_OF_MIND) * levels + _CHANGE_OF_MIND / len(
                    levels
                )
            self.belief = self.belief.observe_likelihood(likelihood)
            ended.append(
                Encounter(
                    person=meeting.person,
                    start=meeting.start,
                    end=self._time,
                    likelihood=tuple(likelihood.tolist()),
                    levels=tuple(levels.tolist()),
                    closest_gap=meeting.closest_gap,
                    outcome=meeting.outcome,
                )
            )
        return tuple(ended)
