"""How well each level explains one round of one agent's play.

    L(k) = Π_t ((1 - lapse) π_k(a_t | s_t) + lapse / |A|)

`lapse` is the share of choices made at random. Transitions are the same at every level, and cancel.
"""

import numpy as np
from numpy.typing import ArrayLike

from tom_planner.errors import InputError
from tom_planner.reasoning import checks
from tom_planner.reasoning.checks import Array
from tom_planner.reasoning.hierarchy import Hierarchy


def checked_choices(
    hierarchy: Hierarchy, agent: int, states: ArrayLike, actions: ArrayLike
) -> tuple[Array, Array]:
    """The states, and the agent's action in each, as indices of the same length."""
    state_count, action_count = hierarchy.policy(agent, 0).shape
    visited = checks.indices("a state", states, state_count)
    chosen = checks.indices(f"an action of agent {agent}", actions, action_count)
    if len(visited) != len(chosen):
        raise InputError(f"there are {len(visited)} states but {len(chosen)} actions")
    return visited, chosen


def choice_log_likelihoods(
    hierarchy: Hierarchy, agent: int, states: Array, actions: Array, lapse: float
) -> Array:
    """[level, choice]: the log of each factor of L."""
    policies = [hierarchy.policy(agent, level) for level in range(hierarchy.max_level + 1)]
    chances = np.array([policy[states, actions] for policy in policies], float)
    return log_with_lapses(chances, lapse, policies[0].shape[1])


def log_with_lapses(chances: Array, lapse: float, action_count: int) -> Array:
    with np.errstate(divide="ignore"):
        return np.log((1 - lapse) * chances + lapse / action_count)
