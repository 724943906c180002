"""Keep a solved game ready for each of the most threatening people, within a budget of work."""

from collections.abc import Iterator

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.control.encounter_game import EncounterGame
from tom_planner.control.lane_layout import (
    ROWS_BEHIND,
    lane_game,
    lay_person_lane,
    lay_robot_lane,
)
from tom_planner.control.lanes import FULL_PACE
from tom_planner.games.person_model import PersonModel
from tom_planner.maps.floor import Floor
from tom_planner.prediction.pace import SUBSTEPS
from tom_planner.prediction.predictions import Predictions
from tom_planner.prediction.walking import STANDING_SPEED
from tom_planner.routing.global_planner import GlobalPlanner

MOST_GAMES = 3

_THREAT_GAP = 1.0  # m
_SOON = 3  # moves
_WORN_ROWS, _WORN_PACE = 6, 0.3
_WORN, _USELESS = 1.0, 2.5  # wear at which a game is laid again, and at which it is dropped


class Games:
    """A step lays one pair of lanes or solves one MDP. A budget of time would vary by machine."""

    def __init__(self) -> None:
        self._ready: dict[int, EncounterGame] = {}
        self._job: Iterator[None] | None = None

    def update(
        self,
        floor: Floor,
        global_planner: GlobalPlanner,
        robot: complex,
        predictions: Predictions,
        config: PlannerConfig,
        model: PersonModel,
        mean_level: float,
    ) -> dict[int, EncounterGame]:
        """Do one step's work. Returns the usable games, by index into the predictions."""
        keys = [track.key for track in predictions.tracks]
        walking = np.abs(predictions.velocities) > STANDING_SPEED
        threats = [
            index
            for index in np.flatnonzero(walking & (predictions.gaps < 2 * _THREAT_GAP)).tolist()
            if keys[index] in self._ready or _is_threat(predictions, index)
        ][:MOST_GAMES]
        self._ready = {keys[i]: self._ready[keys[i]] for i in threats if keys[i] in self._ready}

        def wear(index: int) -> float:
            game = self._ready.get(keys[index])
            return np.inf if game is None else _wear(game, robot, predictions, index)

        def lay_and_solve(index: int) -> Iterator[None]:
            robot_lane = lay_robot_lane(floor, global_planner, robot, config)
            if robot_lane is not None:
                motion = predictions.positions[index], predictions.velocities[index]
                person_lane = lay_person_lane(floor, *motion, config, model)
                game = EncounterGame(lane_game(robot_lane, person_lane, config, model), config)
                yield
                yield from game.solve(mean_level)
                self._ready[keys[index]] = game

        wears = {index: wear(index) for index in threats}
        if self._job is None:
            due = [index for index in threats if wears[index] > _WORN]
            due = [index for index in due if _is_threat(predictions, index)]
            if due:
                self._job = lay_and_solve(max(due, key=lambda index: min(wears[index], _USELESS)))
        if self._job is not None and next(self._job, True):
            self._job = None
            wears = {index: wear(index) for index in threats}
        return {i: self._ready[keys[i]] for i in threats if wears[i] < _USELESS}


def _is_threat(predictions: Predictions, index: int) -> bool:
    is_coming = predictions.gaps[index] < _THREAT_GAP and predictions.meeting_times[index] > 0.5
    return is_coming and predictions.is_settled(index)


def _wear(game: EncounterGame, robot: complex, predictions: Predictions, index: int) -> float:
    """How badly the lanes now fit the two players; 1 is as much as is welcome."""
    ours, theirs = game.robot_lane, game.person_lane
    robot_row, robot_offset = ours.locate_one(robot)
    row, _ = theirs.locate_one(predictions.positions[index])
    later_row, later_offset = theirs.locate_one(predictions.paths[index, _SOON * SUBSTEPS])
    return max(
        abs(robot_row - ROWS_BEHIND) / _WORN_ROWS,
        abs(robot_offset) / (2 * ours.column_width),
        abs(row) / _WORN_ROWS,
        abs(later_offset) / (1.5 * theirs.column_width),
        abs((later_row - row) / (_SOON * FULL_PACE) - 1) / _WORN_PACE,
    )
