"""From detections to levels: tracks, encounters, each person's posterior and the belief."""

import cmath
import math
from collections.abc import Iterable, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.games.person_model import PersonModel
from tom_planner.games.tables import PassingTables, solved_tables
from tom_planner.inference.encounters import Encounters, Meeting
from tom_planner.maps.floor import Floor
from tom_planner.reasoning.belief import GammaBelief
from tom_planner.tracking.track import Track
from tom_planner.types import Array, Encounter, RobotState

_CHANGE_OF_MIND = 0.06  # the chance that a person's next encounter is unlike their last


class LevelEstimator:
    """What one encounter showed stays with the person for as long as they are tracked."""

    def __init__(self, config: PlannerConfig, model: PersonModel, belief: GammaBelief) -> None:
        self.config, self.belief = config, belief
        self._encounters = Encounters(config, model)
        self._shown: dict[int, Array] = {}  # posteriors, by track key
        self._time = -math.inf
        self._model = model

    @property
    def tables(self) -> PassingTables:
        """The passing game, solved for the present λ."""
        return solved_tables(self._model, self.config, self.belief.mean)

    def preferred_velocities(self, tracks: Sequence[Track]) -> Array:
        """Complex [track]: each velocity without the present departure for the robot."""
        return np.array([complex(*track.velocity) for track in tracks], complex)

    def observe(
        self, t: float, robot: RobotState, tracks: Sequence[Track], floor: Floor, noise: float
    ) -> tuple[Encounter, ...]:
        """Take in one step. Returns the encounters that ended."""
        people = [track for track in tracks if getattr(track, "is_person", True)]
        positions = np.array([complex(*track.position) for track in people], complex)
        velocities, times = self.preferred_velocities(people), np.array([0.0, 1.5])
        offsets = positions - complex(robot.x, robot.y)
        closing = velocities - cmath.rect(robot.linear, robot.yaw)
        when = np.clip(-(offsets * closing.conj()).real / (np.abs(closing) ** 2 + 1e-9), 0, 6)
        straight = SimpleNamespace(
            tracks=people,
            positions=positions,
            velocities=velocities,
            times=times,
            paths=positions[:, None] + velocities[:, None] * times,
            meeting_times=when,
            gaps=np.abs(offsets + when * closing) - self.tables.contact,
            junctions={},
        )
        return self.watch(t, robot, people, straight, floor, noise)

    def watch(
        self,
        t: float,
        robot: RobotState,
        tracks: Sequence[Track],
        predictions: Any,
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
