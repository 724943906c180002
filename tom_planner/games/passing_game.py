"""The passing game: a robot and a person about to meet, in relative coordinates.

A state is (time, miss, own, other): the steps left to the closest approach, the signed distance by
which the two will miss if neither departs further from their course, and the present departures of
the person and the robot, as speeds that raise the miss. Each player lowers, holds or raises their
departure by one step. Then

    time' = time - 1        miss' = miss + (own' + other') Δt + wander

A departure is whatever changes the miss: a sidestep head-on, and mostly a change of pace at a
crossing or a door. Costs are in seconds. Each player pays for their own departure and for a small
miss, and the robot also pays `courtesy` times the person's cost of departing. A person pays more
for departing earlier than their look-ahead.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from tom_planner.reasoning.game import StochasticGame
from tom_planner.types import Array

ROBOT, PERSON = 0, 1
TIME_STEP = 0.25  # s
CHANGES = np.array([-1, 0, 1])  # the actions, in steps of departure
DEPARTURES = np.arange(-2, 3)

_GENTLEST_DEPARTURE = 0.25  # m/s
_SHORTEST_HORIZON = 4.5  # s
_MISSES_TO_ROOM = 14  # at most so many steps of miss span the room that a person wants
_MISSES_BEYOND_ROOM = 5
_WANDER = 0.1  # chance that the miss slips by a step, to each side
_TIME_LOST = 0.5  # s for each metre of departure
_CHANGE = 0.08  # s for each step by which a departure changes
_TOUCH = 2.0  # s for passing with no gap at all
_OVERLAP = 20.0  # s for each metre by which the bodies would overlap
_UNEASE = 0.06  # s for each second on a collision course, at its end
_PREMATURE = 0.2  # s for each step of a person's departure, and each second before `look_ahead`
_DISCOUNT = 0.998
_TOLERANCE = 1e-4  # s


@dataclass(frozen=True)
class PassingGame:
    """The first three are the person model's. `contact` is the miss at which the bodies touch."""

    comfort_distance: float
    effort: float
    look_ahead: float
    contact: float
    courtesy: float

    @property
    def room(self) -> float:
        """The miss from which nobody minds."""
        return self.contact + self.comfort_distance

    @property
    def miss_step(self) -> float:
        return max(_GENTLEST_DEPARTURE * TIME_STEP, self.room / _MISSES_TO_ROOM)

    @property
    def departure_step(self) -> float:
        return self.miss_step / TIME_STEP

    @property
    def shape(self) -> tuple[int, int, int, int]:
        """Of the states: [time, miss, own, other]."""
        horizon = max(_SHORTEST_HORIZON, self.look_ahead + 2 * TIME_STEP)
        widest = math.ceil(self.room / self.miss_step - 1e-9) + _MISSES_BEYOND_ROOM
        return math.ceil(horizon / TIME_STEP) + 1, 2 * widest + 1, len(DEPARTURES), len(DEPARTURES)

    def stochastic_game(self) -> StochasticGame:
        """Its last state is the end, which follows the passing."""
        times, misses, departures, _ = self.shape
        time, miss, own, other, robot_change, person_change = np.ix_(
            np.arange(times),
            np.arange(misses) - misses // 2,
            DEPARTURES,
            DEPARTURES,
            CHANGES,
            CHANGES,
        )
        fastest = DEPARTURES[-1]
        next_own = np.clip(own + person_change, -fastest, fastest)
        next_other = np.clip(other + robot_change, -fastest, fastest)

        end = math.prod(self.shape)
        slipped = (miss + next_own + next_other)[..., None] + np.array([-1, 0, 1])
        cells = (time[..., None] - 1) * misses + np.clip(slipped + misses // 2, 0, misses - 1)
        within = (next_own + fastest) * departures + next_other + fastest
        following = np.where(time[..., None] > 0, cells * departures**2 + within[..., None], end)
        columns = np.append(following, np.full(3 * len(CHANGES) ** 2, end)).astype(np.int32)
        rows = len(columns) // 3
        chances = np.tile([_WANDER, 1 - 2 * _WANDER, _WANDER], rows)
        transitions = sparse.csr_matrix(
            (chances, columns, 3 * np.arange(rows + 1)), (rows, end + 1)
        )

        closeness = self._closeness(time * TIME_STEP, np.abs(miss) * self.miss_step)
        person = self._departing(next_own, person_change, time)
        robot = self._departing(next_other, robot_change, time) + self.courtesy * person
        early = np.maximum(time * TIME_STEP - self.look_ahead, 0)
        person = person + _PREMATURE * early * np.abs(next_own)
        rewards = np.zeros((2, end + 1, len(CHANGES), len(CHANGES)))
        for player, cost in ((ROBOT, robot), (PERSON, person)):
            whole = np.broadcast_to(cost + closeness, following.shape[:-1])
            rewards[player, :end] = -whole.reshape(rewards[player, :end].shape)
        return StochasticGame(transitions, rewards, _DISCOUNT, _TOLERANCE)

    def level_zero(self) -> list[Array]:
        """For each player, the policy of one who ignores the other: back to no departure."""
        _, _, own, other = np.indices(self.shape).reshape(4, -1)
        changes = (np.append(-np.sign(DEPARTURES[each]), 0) for each in (other, own))
        return [(change[:, None] == CHANGES).astype(float) for change in changes]

    def _departing(self, departure: Array, change: Array, time: Array) -> Array:
        speed = np.abs(departure) * self.departure_step
        rate = _TIME_LOST * speed + self.effort / 2 * speed**2
        # Whoever still departs at the passing has yet to straighten up.
        left = np.abs(departure) * (time == 0)
        return rate * TIME_STEP * (time > 0) + _CHANGE * (np.abs(change) + left)

    def _closeness(self, time: Array, miss: Array) -> Array:
        intrusion = np.clip((self.room - miss) / self.comfort_distance, 0, 1)
        passing = _TOUCH * intrusion**2 + _OVERLAP * np.maximum(self.contact - miss, 0)
        looming = np.maximum(1 - time / self.look_ahead, 0)
        unease = _UNEASE * TIME_STEP * looming * np.maximum(1 - miss / self.room, 0)
        return np.where(time == 0, passing, unease)
