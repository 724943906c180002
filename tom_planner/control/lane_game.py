"""The two-player game of one encounter. Its state is a person's cell and the robot's cell.

State s is `person_cell · robot_cells + robot_cell`. A player's reward for a step is minus their
regret, minus the closeness along the swept step; the robot also pays `courtesy` times the
person's regret. Nobody is close to a player who has left their lane.
"""

import ctypes
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from tom_planner import _native
from tom_planner.control.lanes import DISCOUNT, Lane
from tom_planner.plane import swept_distance
from tom_planner.types import Array

ROBOT, PERSON = 0, 1
IMPOSSIBLE = -1e6  # the Q value of an action that walls or limits rule out
_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Closeness:
    """What one game step near the other player costs, in seconds of delay."""

    contact: float  # the distance between centres at which bodies touch
    space: float  # the gap below which it costs anything
    discomfort: float  # the cost at a gap of zero
    overlap: float  # the further cost of each metre of overlap

    def cost(self, distance: Array) -> Array:
        gap = distance - self.contact
        intrusion = np.maximum(1 - gap / self.space, 0)
        return self.discomfort * intrusion * intrusion + self.overlap * np.maximum(-gap, 0)


@dataclass(frozen=True)
class LaneGame:
    """Implements `reasoning.Game`. Pairs are (robot, person)."""

    lanes: tuple[Lane, Lane]
    closeness: tuple[Closeness, Closeness]
    courtesy: float

    agent_count = 2
    tie_tolerance = 1e-4

    @property
    def shape(self) -> tuple[int, int]:
        return self.lanes[PERSON].points.size, self.lanes[ROBOT].points.size

    def level_zero_policy(self, agent: int) -> Array:
        """Walk the lane as if alone."""
        lane = self.lanes[agent]
        best = (lane.regret <= self.tie_tolerance) & (lane.successor >= 0)
        alone = (best / best.sum(axis=0)).astype(np.float32)
        spread = alone[:, None, :] if agent == ROBOT else alone[:, :, None]
        return np.broadcast_to(spread, (len(alone), *self.shape)).reshape(len(alone), -1).T

    def q_function(
        self, agent: int, policies: Sequence[Array | None], warm_start: Array | None = None
    ) -> Array:
        """The optimal Q [state, action] against the other player's policy.

        One backward pass is nearly exact, so a warm start would save nothing.
        """
        policy = np.ascontiguousarray(np.asarray(policies[1 - agent], np.float32).T)
        library = _native.library()
        if library is None:
            return self._iterate_in_numpy(agent, policy).T
        return self._sweep_compiled(library, agent, policy).T

    def _other_weight(self, agent: int) -> float:
        return self.courtesy if agent == ROBOT else 0.0

    def _sweep_compiled(self, library: ctypes.CDLL, agent: int, policy: Array) -> Array:
        near = self.closeness[agent]
        q = np.empty((len(self.lanes[agent].regret), policy.shape[1]), np.float32)
        sizes = [(lane.rows, lane.columns, len(lane.regret)) for lane in self.lanes]
        terms = [near.contact, near.space, near.discomfort, near.overlap]
        terms += [self._other_weight(agent), DISCOUNT, _TOLERANCE, IMPOSSIBLE]
        arrays = [np.array(sizes, np.int32), np.array(terms, np.float32)]
        for lane in self.lanes:
            points = (lane.points - self.lanes[ROBOT].centre[0]).astype(np.complex64)
            arrays += map(np.ascontiguousarray, (points, lane.successor, lane.regret))
        pointers = _native.addresses(*arrays, policy, q)
        if library.solve_lane_game(agent, *pointers):
            raise ArithmeticError("the lane game's values did not converge")
        return q

    def _iterate_in_numpy(self, agent: int, policy: Array) -> Array:
        own, other = self.lanes[agent], self.lanes[1 - agent]
        actions, states = len(own.regret), policy.shape[1]
        played, state = np.nonzero(policy)
        chance = policy[played, state]
        cells = np.unravel_index(state, self.shape)[::-1]
        mine, theirs = cells[agent], cells[1 - agent]
        my_next, their_next = own.successor[:, mine], other.successor[played, theirs]
        possible = my_next >= 0
        my_next = np.where(possible, my_next, mine)

        offset = own.points.flat[mine] - other.points.flat[theirs]
        move = own.points.flat[my_next] - other.points.flat[their_next] - offset
        present = (mine < own.points.size - own.columns) & (
            theirs < other.points.size - other.columns
        )
        cost = self.closeness[agent].cost(swept_distance(offset, move)) * present
        cost += own.regret[:, mine] + self._other_weight(agent) * other.regret[played, theirs]

        robot_next, person_next = (my_next, their_next)[:: 1 if agent == ROBOT else -1]
        choice = (np.arange(actions)[:, None] * states + state).ravel()
        target = (person_next * self.shape[1] + robot_next).ravel()
        weight = (DISCOUNT * chance * possible).ravel()
        future = sparse.csr_matrix((weight, (choice, target)), (actions * states, states))
        reward = np.bincount(choice, (chance * np.where(possible, -cost, IMPOSSIBLE)).ravel())
        values = np.zeros(states)
        while True:  # a contraction, so it ends
            q = (reward + future @ values).reshape(actions, states)
            values, before = q.max(axis=0), values
            if np.abs(values - before).max() < _TOLERANCE:
                return q.astype(np.float32)
