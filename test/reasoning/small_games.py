"""Games for the tests of the framework, and answers computed without it."""

import numpy as np

from tom_planner.reasoning import StochasticGame


def random_tables(seed, states, action_counts):
    """Dense transitions with about half their entries zero, and rewards."""
    random = np.random.default_rng(seed)
    transitions = random.random((states, *action_counts, states))
    transitions *= transitions >= np.median(transitions, axis=-1, keepdims=True)
    transitions /= transitions.sum(axis=-1, keepdims=True)
    return transitions, random.normal(size=(len(action_counts), states, *action_counts))


def random_game(seed, states=12, action_counts=(3, 4), discount=0.9):
    return StochasticGame.from_dense(*random_tables(seed, states, action_counts), discount)


def matrix_game(*payoffs):
    rewards = np.array(payoffs, float)[:, None]
    return StochasticGame.from_dense(np.ones((*rewards.shape[1:], 1)), rewards, 0.0)


def undercutting_game(prices=6):
    """Each gains by asking its price, and much more if that is just below the other's."""
    price = np.arange(prices)
    payoffs = price[:, None] + 4.0 * (price[:, None] == price - 1)
    return matrix_game(payoffs, payoffs.T)


def induced_by_loops(transitions, rewards, agent, policies):
    """[S, A, S] and [S, A], summed one joint action at a time."""
    states, actions = len(transitions), transitions.shape[1 + agent]
    moves, gains = np.zeros((states, actions, states)), np.zeros((states, actions))
    for state, *joint in np.ndindex(*transitions.shape[:-1]):
        chance = np.prod([policies[i][state, a] for i, a in enumerate(joint) if i != agent])
        moves[state, joint[agent]] += chance * transitions[(state, *joint)]
        gains[state, joint[agent]] += chance * rewards[(agent, state, *joint)]
    return moves, gains


class CountingGame:
    """Records each solve as (agent, whether it started warm)."""

    def __init__(self, game):
        self.agent_count, self.tie_tolerance = game.agent_count, game.tie_tolerance
        self.level_zero_policy = game.level_zero_policy
        self.solves = []
        self._game = game

    def q_function(self, agent, policies, warm_start=None):
        self.solves.append((agent, warm_start is not None))
        return self._game.q_function(agent, policies, warm_start)
