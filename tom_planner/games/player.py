"""A person who plays the passing game at one level, taking the robot's velocity for its course."""

import numpy as np

from tom_planner._native.levels import STILL, WAITING
from tom_planner.games.geometry import Passing, Room
from tom_planner.games.passing_game import DEPARTURES
from tom_planner.games.tables import PassingTables


class Player:
    """Takes the level's best action. Dead ahead, where either side would do, they keep right."""

    def __init__(self, tables: PassingTables, level: int) -> None:
        self._tables, self._policy = tables, tables.policies[level, :, :, :, STILL]
        self._own = 0

    def act(self, passing: Passing, room: Room) -> None:
        """Once for each step of the game."""
        times, misses = self._policy.shape[:2]
        row = round(passing.time / self._tables.time_step)
        if not (room.plays and 0 < row < times):
            self._own -= int(np.sign(self._own))
            return
        side = room.side or (1 if passing.miss > 0 else -1)
        cells = min(max(round(side * passing.miss / self._tables.miss_step), 1), misses // 2)
        chances = self._policy[row, misses // 2 + side * cells, self._own + STILL]
        own = self._own + int(chances.argmax()) - 1
        self._own = int(min(max(own, DEPARTURES[0]), DEPARTURES[-1]))

    def departure(self, preferred: complex, passing: Passing, room: Room) -> complex:
        """What they now add to their preferred velocity."""
        speed = self._own * self._tables.departure_step
        if room.waits:
            return -preferred * min(WAITING * abs(speed) / (abs(preferred) + 1e-9), 1)
        return speed * passing.normal
