"""A person who plays the passing game at one level, taking the robot's velocity for its course."""

import numpy as np

from tom_planner._native.levels import STILL, WAITING
from tom_planner.games.geometry import Passing, Room
from tom_planner.games.passing_game import DEPARTURES
from tom_planner.games.tables import PassingTables

_TO_THE_RIGHT = np.array([0.01, 0, 0])


class Player:
    """Takes the level's best action. Of two that are as good, the one to their right."""

    def __init__(self, tables: PassingTables, level: int, own: int = 0) -> None:
        self._tables, self._policy = tables, tables.policies[level, :, :, :, STILL]
        self._own = own

    def act(self, passing: Passing, room: Room) -> None:
        """Once for each step of the game."""
        times, misses = self._policy.shape[:2]
        row, cell = (
            round(passing.time / self._tables.time_step),
            passing.miss / self._tables.miss_step,
        )
        if room.side:
            cell = room.side * max(room.side * cell, 1)
        if not (room.plays and 0 < row < times):
            self._own -= int(np.sign(self._own))
            return
        column = min(max(round(cell) + misses // 2, 0), misses - 1)
        chances = self._policy[row, column, self._own + STILL] + _TO_THE_RIGHT
        own = self._own + int(chances.argmax()) - 1
        self._own = int(min(max(own, DEPARTURES[0]), DEPARTURES[-1]))

    def departure(self, preferred: complex, passing: Passing, room: Room) -> complex:
        """What they now add to their preferred velocity."""
        speed = self._own * self._tables.departure_step
        if room.waits:
            return -preferred * min(WAITING * abs(speed) / (abs(preferred) + 1e-9), 1)
        return speed * passing.normal
