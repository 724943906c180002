"""What people add to the cost of each rollout: QMDP over each person's level.

At each level the person answers the rollout as that level would. The rollout pays for closeness and
for their delay on the way, and then the game's value of where both have got to. People add up.
"""

from dataclasses import dataclass

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.control.closeness import closeness_cost
from tom_planner.control.encounter_game import EncounterGame
from tom_planner.control.giving_way import give_way, level_shares
from tom_planner.control.rollouts import Motions
from tom_planner.games.person_model import PersonModel
from tom_planner.maps.floor import Floor
from tom_planner.plane import as_xy
from tom_planner.prediction.oncoming import back_along
from tom_planner.prediction.pace import STEPS
from tom_planner.prediction.predictions import Predictions
from tom_planner.prediction.walking import STANDING_SPEED
from tom_planner.types import Array

_MOST_NEAR, _MOST_ANSWERING = 12, 3
_RANGE = 0.3  # m beyond personal space
_ANSWERING_GAP = 1.5  # m, as predicted
_TURN_OFF = 0.5  # the chance that a walker takes a door beside their way
_ONCOMING = 1.0  # weight of a blind person's walk back along the robot's way
_OTHER_WALK = 0.8  # m
_HEEDING = 0.4  # of level 1's response; a level that makes less is taken to make none
_LEAST_CHANCE = 0.03  # of giving way, that is worth working out
_VALUE_WEIGHT = 0.1
_VALUE_FROM, _VALUE_IN_FULL = 0.9, 1.1  # times of a meeting, as shares of the horizon


@dataclass(frozen=True)
class Minds:
    """What the planner believes of the people of a predictions."""

    levels: Array  # [person, level]
    games: dict[int, EncounterGame]
    model: PersonModel
    mean_level: float


class SocialCost:
    """`costs` is [sample], in seconds."""

    def __init__(
        self,
        motions: Motions,
        floor: Floor,
        predictions: Predictions,
        minds: Minds,
        config: PlannerConfig,
    ) -> None:
        self._motions, self._predictions, self._minds, self._config = (
            motions,
            predictions,
            minds,
            config,
        )
        self._paths = predictions.paths[:, : STEPS + 1]
        self._shares = level_shares(minds.model, config, round(minds.mean_level, 1))
        self._heeds = self._shares > _HEEDING * self._shares[1]
        self._swerves: dict[int, Array] = {}
        self.costs = np.zeros(motions.xy.shape[2])
        near = self._near()
        chances = {index: self._chance_of_giving_way(index) for index in near}
        answering = [index for index in near if chances[index] > _LEAST_CHANCE][:_MOST_ANSWERING]
        chances = {index: chances[index] * (index in answering) for index in near}
        self._add_walks(chances)
        if answering:
            self._add_answers({index: chances[index] for index in answering}, floor)
        for index, game in minds.games.items():
            self._add_value(index, game)

    def paths(self, sample: int) -> dict[int, Array]:
        """By person in a game, how they would answer one sample: [level, time, xy]."""
        paths = {}
        for index in self._minds.games:
            swerve = self._swerves[index][..., sample].T if index in self._swerves else 0.0
            paths[index] = as_xy(self._paths[index]) + self._heeds[:, None, None] * swerve
        return paths

    def _near(self) -> list[int]:
        """Those whom some sample passes closely, the most threatening first."""
        motions, config = self._motions, self._config
        x, y = motions.xy - motions.xy[..., :1]
        middle = motions.origin + motions.xy[0, :, 0] + 1j * motions.xy[1, :, 0]
        outside = np.abs(self._paths - middle) - np.sqrt((x * x + y * y).max(axis=1))
        reach = config.robot_radius + config.person_radius + config.personal_space + _RANGE
        return list(np.flatnonzero(outside.min(axis=1) < reach)[:_MOST_NEAR].tolist())

    def _chance_of_giving_way(self, index: int) -> float:
        predictions = self._predictions
        is_walking = abs(predictions.velocities[index]) > STANDING_SPEED
        if not (
            is_walking
            and predictions.is_settled(index)
            and predictions.gaps[index] < _ANSWERING_GAP
        ):
            return 0.0
        heeding = float(self._minds.levels[index] @ self._heeds)
        return heeding / (heeding + predictions.caution.distrust * (1 - heeding))

    def _add_walks(self, giving_way: dict[int, float]) -> None:
        """The walks that the robot does not change."""
        walks = [(index, 1 - chance, self._paths[index]) for index, chance in giving_way.items()]
        for index, junction in self._predictions.junctions.items():
            walks += [(index, _TURN_OFF, path[: STEPS + 1]) for path in junction.turn_offs]
            if (path := self._oncoming_walk(index)) is not None:
                walks.append((index, _ONCOMING * self._minds.levels[index, 0], path))
        if walks:
            people, chances, paths = map(list, zip(*walks, strict=True))
            self.costs += closeness_cost(
                self._motions,
                np.array(paths),
                people,
                np.array(chances),
                self._predictions,
                self._config,
            )

    def _oncoming_walk(self, index: int) -> Array | None:
        predictions = self._predictions
        motion = predictions.positions[index], predictions.velocities[index]
        path = back_along(predictions.robot_path, *motion, predictions.times[: STEPS + 1])
        is_news = path is not None and np.abs(path - self._paths[index]).max() > _OTHER_WALK
        return path if is_news else None

    def _add_answers(self, giving_way: dict[int, float], floor: Floor) -> None:
        motions, minds, config = self._motions, self._minds, self._config
        for index, chance in giving_way.items():
            weights = minds.levels[index] * self._heeds
            share = weights @ self._shares / weights.sum()
            answer = give_way(motions, self._paths[index], share, floor, minds.model, config)
            self.costs += chance * config.courtesy * np.maximum(answer.delays, 0)
            self._swerves[index] = answer.swerves
        people, chances = list(giving_way), np.array(list(giving_way.values()))
        swerves = np.array(list(self._swerves.values()))
        self.costs += closeness_cost(
            motions, self._paths[people], people, chances, self._predictions, config, swerves
        )

    def _add_value(self, index: int, game: EncounterGame) -> None:
        """The rest of an encounter. One that a rollout covers is priced better by the rollout."""
        motions, predictions = self._motions, self._predictions
        lateness = predictions.meeting_times[index] / predictions.times[STEPS]
        if lateness > _VALUE_FROM:
            weight = _VALUE_WEIGHT * np.interp(lateness, (_VALUE_FROM, _VALUE_IN_FULL), (0, 1))
            values = game.values(motions.ends(), self._paths[index, -1])
            self.costs -= weight * (self._minds.levels[index] @ values) * motions.under_way[-1]
