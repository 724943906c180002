"""How a person of each level departs from the velocity that they would keep if alone.

The lane game's cells are too coarse to recognise a swerve of 0.1 m/s. So levels are read from a
one-move game of the same two players: each picks a velocity to hold, and pays for the change and
for the closest approach that follows. The same hierarchy solves it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tom_planner.games.passing_game import PERSON
from tom_planner.games.person_model import PersonModel
from tom_planner.maps.floor import Floor
from tom_planner.plane import as_xy, swept_distance, unit
from tom_planner.reasoning.hierarchy import Hierarchy
from tom_planner.types import Array

_PACES = np.array([0.0, 0.12, -0.08, -0.2, -0.4, -0.7, -1.0])  # of the preferred speed
_SIDESTEPS = np.array([0.0, -0.07, 0.07, -0.15, 0.15, -0.3, 0.3, -0.55, 0.55])  # m/s
_PACE, _SIDESTEP = (grid.ravel() for grid in np.meshgrid(_PACES, _SIDESTEPS, indexing="ij"))
_OVERLAP = 8.0  # per metre
_WALL = 6.0  # per metre
_WALL_TIMES = np.array([0.5, 1.1])[:, None, None]
_PERSISTENCE = 0.4  # share of the effort that goes to changing a departure once begun
_TEMPERATURE = 0.02
_HABITS = np.float32(0.05) * np.outer([-1, 1], np.clip(_SIDESTEP / 0.3, -1, 1)).astype(np.float32)


@dataclass(frozen=True)
class Mover:
    """One player in each of several meetings. All are complex [meeting], or [1] if shared."""

    position: Array
    preferred: Array  # velocity
    departure: Array  # from that velocity, now
    radius: float

    @classmethod
    def one(
        cls, position: complex, preferred: complex, radius: float, departure: complex = 0
    ) -> "Mover":
        return cls(np.array([position]), np.array([preferred]), np.array([departure]), radius)

    @cached_property
    def options(self) -> Array:
        """[meeting, action]: the departures to choose from. The first is none."""
        preferred = self.preferred[:, None]
        return (preferred * _PACE + unit(preferred) * (1j * _SIDESTEP)).astype(np.complex64)


class ResponseGame:
    """Implements `reasoning.Game`. Each state is one meeting, and ends after one move."""

    agent_count = 2

    def __init__(
        self, floor: Floor, model: PersonModel, robot: Mover, person: Mover, styles: Array
    ) -> None:
        """`styles` is [2, meeting]: multiples of the model's look-ahead and comfort distance."""
        self._floor, self._model = floor, model
        self._movers = robot, person
        scales = styles.T * [model.look_ahead, model.comfort_distance]
        self._look_ahead, self._comfort = scales.T[..., None].astype(np.float32)
        self._own_costs: dict[int, Array] = {}

    def level_zero_policy(self, agent: int) -> Array:
        policy = np.zeros((len(self._look_ahead), len(_PACE)), np.float32)
        policy[:, 0] = 1
        return policy

    def q_function(
        self, agent: int, policies: Sequence[Array | None], warm_start: Array | None = None
    ) -> Array:
        own, other = self._movers[agent], self._movers[1 - agent]
        played = np.asarray(policies[1 - agent]).argmax(axis=1)
        theirs = other.options[np.arange(len(played)) % len(other.options), played]
        closing = (own.preferred - other.preferred - theirs).astype(np.complex64)
        offset = (own.position - other.position).astype(np.complex64)[:, None]
        distance = swept_distance(offset, (closing[:, None] + own.options) * self._look_ahead)
        gap = distance - (own.radius + other.radius)
        intrusion = np.minimum(np.maximum(1 - gap / self._comfort, 0), 1)
        return -(intrusion * intrusion + _OVERLAP * np.maximum(-gap, 0) + self.own_cost(agent))

    def own_cost(self, agent: int) -> Array:
        """[meeting, action]: effort and walls, which do not depend on the other player."""
        if agent not in self._own_costs:
            mover = self._movers[agent]
            change = mover.options - mover.departure[:, None].astype(np.complex64)
            effort = (1 - _PERSISTENCE) * np.abs(mover.options) ** 2
            cost = self._model.effort * (effort + _PERSISTENCE * np.abs(change) ** 2)
            if self._floor.map is not None:
                velocities = mover.preferred[:, None] + mover.options
                places = as_xy(mover.position[:, None] + velocities * _WALL_TIMES)
                depth = np.maximum(mover.radius - self._floor.wall_clearance(places), 0).max(axis=0)
                # Someone who heads for a wall is about to turn, and not for the other player.
                cost = cost + _WALL * np.maximum(depth - depth[:, :1], 0)
            self._own_costs[agent] = cost
        return self._own_costs[agent]

    def departures(self, max_level: int, kind: str, mean_level: float) -> tuple[Array, Array]:
        """[meeting, level, habit]: the mean departure that the robot causes, and its mean square.

        A habit is to keep right, or left. It settles a meeting that is dead ahead.
        """
        hierarchy = Hierarchy(self, max_level, kind, mean_level)
        q = [-self.own_cost(PERSON)]
        q += [hierarchy.qmdp(PERSON, hierarchy.level_weights(k)) for k in range(1, max_level + 1)]
        values = np.stack(q, axis=1)[:, :, None]
        values = (values - values.max(axis=3, keepdims=True) + _HABITS) / _TEMPERATURE
        chances = np.exp(np.maximum(values, -30), dtype=np.float32)
        options = self._movers[PERSON].options
        terms = np.stack([np.ones_like(options), options, options * options.conj()], axis=2)
        sums = chances.reshape(len(chances), -1, len(_PACE)) @ terms
        moments = (sums[..., 1:] / sums[..., :1]).reshape(*chances.shape[:3], 2)
        moments = moments - moments[:, :1]
        return moments[..., 0], np.maximum(moments[..., 1].real, 0)
