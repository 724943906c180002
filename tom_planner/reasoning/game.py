"""A finite stochastic game of n agents, and the MDP that the others' policies induce in it:

T(s' | s, a_j) = Σ_{a_-j} π_-j(a_-j | s) T(s' | s, a)
R(s, a_j)      = Σ_{a_-j} π_-j(a_-j | s) R_j(s, a)
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from tom_planner.errors import InputError
from tom_planner.reasoning import checks
from tom_planner.reasoning.checks import Array
from tom_planner.reasoning.mdp import iterate
from tom_planner.reasoning.transitions import ROUNDING, check_rewards, stochastic_rows

_RELATIVE_TOLERANCE = 1e-10


class StochasticGame:
    """`rewards` is [n, S, A1..An]. `transitions` is a sparse or dense [S·A1···An, S] matrix.

    Its row for a state and joint action is np.ravel_multi_index((s, a1, .., an), (S, A1, .., An)).
    `tolerance` bounds the error of each Q value; by default it follows the size of the rewards.
    The game keeps copies of its arguments.
    """

    def __init__(
        self, transitions: Any, rewards: ArrayLike, discount: float, tolerance: float | None = None
    ) -> None:
        self._discount = checks.share("discount", discount)
        self._rewards = _reward_table(rewards).copy()
        shape = (self._rewards[0].size, self.state_count)
        rows = stochastic_rows(transitions, shape, "transitions", self._describe_row)
        self._transitions = rows.matrix.copy()
        if tolerance is None:
            tolerance = self._default_tolerance(rows.longest)
        self._tolerance = checks.positive("tolerance", tolerance)

    @classmethod
    def from_dense(
        cls,
        transitions: ArrayLike,
        rewards: ArrayLike,
        discount: float,
        tolerance: float | None = None,
    ) -> "StochasticGame":
        """From `transitions` [S, A1..An, S] and `rewards` [n, S, A1..An]."""
        table = _reward_table(rewards)
        states = table.shape[1]
        dense, shape = checks.numbers("transitions", transitions), (*table.shape[1:], states)
        if dense.shape != shape:
            raise InputError(
                f"transitions must have shape {shape} to match the rewards, not {dense.shape}"
            )
        return cls(dense.reshape(-1, states), table, discount, tolerance)

    @property
    def agent_count(self) -> int:
        return len(self._rewards)

    @property
    def state_count(self) -> int:
        return int(self._rewards.shape[1])

    @property
    def action_counts(self) -> tuple[int, ...]:
        return tuple(self._rewards.shape[2:])

    @property
    def discount(self) -> float:
        return self._discount

    @property
    def tie_tolerance(self) -> float:
        """Two equal Q values can each be off by the tolerance."""
        return 2 * self._tolerance

    def level_zero_policy(self, agent: int) -> Array:
        """[S, A_agent]: uniform."""
        actions = self.action_counts[self._agent(agent)]
        return np.full((self.state_count, actions), 1 / actions)

    def induced_mdp(
        self, agent: int, policies: Sequence[ArrayLike | None]
    ) -> tuple[list[sparse.csr_matrix], Array]:
        """The transitions and rewards, as `solve_mdp` takes them. policies[agent] is ignored."""
        stacked, rewards = self._induce(agent, policies)
        firsts = range(0, stacked.shape[0], self.state_count)
        return [stacked[first : first + self.state_count] for first in firsts], rewards.T

    def q_function(
        self, agent: int, policies: Sequence[Array | None], warm_start: Array | None = None
    ) -> Array:
        """[S, A_agent]: the optimal Q function of the induced MDP."""
        stacked, rewards = self._induce(agent, policies)
        values = np.zeros(self.state_count)
        if warm_start is not None:
            values = checks.finite_table("warm_start", warm_start, rewards.T.shape).max(axis=1)
        rows = stochastic_rows(stacked, stacked.shape, "the induced MDP", "row {}".format)
        return iterate([rows], rewards.T, self._discount, self._tolerance, values).q

    def _induce(self, agent: int, policies: Sequence[Any]) -> tuple[sparse.csr_matrix, Array]:
        """Transitions [A·S, S] and rewards [A, S]."""
        actions = self.action_counts[self._agent(agent)]
        chances = self._others_joint_policy(agent, policies)
        states, others = np.nonzero(chances)
        joint = np.arange(math.prod(self.action_counts)).reshape(self.action_counts)
        joint_by_action = np.moveaxis(joint, agent, 0).reshape(actions, -1)
        mix = sparse.csr_matrix(
            (
                np.tile(chances[states, others], actions),
                (states * joint.size + joint_by_action[:, others]).ravel(),
                np.append(0, np.tile(np.count_nonzero(chances, axis=1), actions).cumsum()),
            ),
            (actions * self.state_count, self._transitions.shape[0]),
        )
        return mix @ self._transitions, (mix @ self._rewards[agent].ravel()).reshape(actions, -1)

    def _agent(self, agent: int) -> int:
        return checks.whole("agent", agent, self.agent_count - 1)

    def _others_joint_policy(self, agent: int, policies: Sequence[ArrayLike | None]) -> Array:
        """[S, joint actions of the others], who choose independently."""
        chances = np.ones((self.state_count, 1))
        for other, given in enumerate(
            checks.listed("policies", policies, self.agent_count, "agents")
        ):
            if other != agent:
                shape = (self.state_count, self.action_counts[other])
                policy = checks.policy_table(f"the policy of agent {other}", given, shape)
                chances = (chances[:, :, None] * policy[:, None, :]).reshape(self.state_count, -1)
        return chances

    def _describe_row(self, row: int) -> str:
        state, *actions = map(int, np.unravel_index(row, self._rewards.shape[1:]))
        return f"state {state}, joint action {tuple(actions)}"

    def _default_tolerance(self, longest_row: int) -> float:
        """Fine beside the smallest agent's rewards, yet provable for the largest's."""
        sizes = [self._reward_size(agent) for agent in range(self.agent_count)]
        sizes = [size for size in sizes if size > 0] or [1.0]
        others = math.prod(self.action_counts) // min(self.action_counts)
        terms = min(self.state_count, longest_row * others) + others + 8
        provable = 8 * terms * ROUNDING / (1 - self._discount) ** 2
        return max(_RELATIVE_TOLERANCE * min(sizes), provable * max(sizes))

    def _reward_size(self, agent: int) -> float:
        """Of good play, so that a huge penalty on a forbidden action does not blur the rest."""
        rewards = self._rewards[agent]
        others = tuple(1 + other for other in range(self.agent_count) if other != agent)
        assured = rewards.min(axis=others).max(axis=1).min()
        size = max(abs(assured), abs(rewards.max()))
        return float(size or np.abs(rewards[rewards != 0]).min(initial=np.abs(rewards).max()))


def _reward_table(rewards: ArrayLike) -> Array:
    table = checks.numbers("rewards", rewards)
    if table.size == 0 or table.ndim < 3 or table.ndim != 2 + len(table):
        raise InputError(
            "rewards must have shape (agents, states, then each agent's actions), "
            f"not {table.shape}"
        )
    check_rewards(table, lambda at: f"agent {at[0]} in state {at[1]}, joint action {at[2:]}")
    return table
