"""Turn another agent's play into a likelihood of their level, while λ is still unknown.

In the `poisson` construction, levels 2 and above play by the true λ. Judged by the hierarchy at a
low estimate they pass for lower levels, which confirms the estimate. So their likelihood is
averaged over a ladder of λ values, each weighted by how well it has explained the play so far:

    L(k) = Σ_i w_i f(k; λ_i) L(k; λ_i) / Σ_i w_i f(k; λ_i)

The true λ lies between rungs, and its policies may differ from theirs in a state or two. So at
these levels, taking one unexpected action at every visit to a state counts as a single lapse.
"""

import math

import numpy as np

from tom_planner.reasoning.belief import GammaBelief, level_probabilities
from tom_planner.reasoning.checks import Array
from tom_planner.reasoning.hierarchy import Hierarchy
from tom_planner.reasoning.likelihood import choice_log_likelihoods, log_with_lapses

_LOWEST, _HIGHEST, _RUNG_RATIO = 0.1, 8.0, 1.12
_LEAST_LOG_WEIGHT = -30.0  # so that a rung which was ruled out can come back
_FIXED_LEVELS = 2  # levels 0 and 1 play the same at every λ


class LevelClassifier:
    def __init__(
        self, hierarchy: Hierarchy, prior: GammaBelief, lapse: float, retention: float
    ) -> None:
        self._hierarchy, self._lapse, self._retention = hierarchy, lapse, retention
        # One rung is the prior mean, which matters when the prior is sharp.
        anchor = min(max(prior.mean, _LOWEST), _HIGHEST)
        first, last = (round(math.log(end / anchor, _RUNG_RATIO)) for end in (_LOWEST, _HIGHEST))
        self._ladder = anchor * _RUNG_RATIO ** np.arange(first, last + 1.0)
        shares = [level_probabilities(rung, hierarchy.max_level) for rung in self._ladder]
        self._log_shares = np.log(np.maximum(shares, 1e-300))
        self._log_weights = _floored(prior.shape * np.log(self._ladder) - prior.rate * self._ladder)
        self._best_actions: dict[int, Array] = {}

    def classify(self, agent: int, states: Array, actions: Array, *, learn: bool) -> Array:
        """L, scaled to a largest entry of 1. All ones if every level explains it alike, or none.

        With `learn`, the play also counts towards the ladder's weights.
        """
        if self._hierarchy.kind == "poisson" and self._hierarchy.max_level >= _FIXED_LEVELS:
            logs = self._average_over_ladder(agent, states, actions, learn)
        else:
            logs = choice_log_likelihoods(self._hierarchy, agent, states, actions, self._lapse)
            logs = logs.sum(axis=1)
        return np.ones(len(logs)) if _is_flat(logs) else np.exp(logs - logs.max())

    def _average_over_ladder(self, agent: int, states: Array, actions: Array, learn: bool) -> Array:
        logs = self._log_likelihoods_by_rung(agent, states, actions)
        if _is_flat(logs):
            return logs[0]
        prior = self._log_weights[:, None] + self._log_shares
        if learn:
            evidence = np.logaddexp.reduce(self._log_shares + logs, axis=1)
            self._log_weights = _floored(self._retention * self._log_weights + evidence)
        return np.logaddexp.reduce(prior + logs) - np.logaddexp.reduce(prior)

    def _log_likelihoods_by_rung(self, agent: int, states: Array, actions: Array) -> Array:
        """[rung, level]."""
        best = self._best_actions_of(agent)
        action_count = best.shape[3]
        pairs, repeats = np.unique(states * action_count + actions, return_counts=True)
        states, actions = np.divmod(pairs, action_count)
        chances = np.empty((*self._log_shares.shape, len(pairs)))
        for level in range(_FIXED_LEVELS):
            chances[:, level] = self._hierarchy.policy(agent, level)[states, actions]
        chances[:, _FIXED_LEVELS:] = best[:, :, states, actions] / best[:, :, states].sum(axis=3)
        habitual = np.bincount(states)[states] == 1
        charged_once = (chances == 0) & habitual
        charged_once[:, :_FIXED_LEVELS] = False
        logs = log_with_lapses(chances, self._lapse, action_count)
        return np.where(charged_once, logs, logs * repeats).sum(axis=2)

    def _best_actions_of(self, agent: int) -> Array:
        """[rung, level - 2, state, action]. These policies split evenly, so a mask holds them."""
        if agent not in self._best_actions:
            hierarchy, masks = self._hierarchy, []
            levels = range(_FIXED_LEVELS, hierarchy.max_level + 1)
            for rung in self._ladder:
                hierarchy = hierarchy.with_mean_level(rung)
                masks.append([hierarchy.policy(agent, level) > 0 for level in levels])
            self._best_actions[agent] = np.array(masks)
        return self._best_actions[agent]


def _is_flat(logs: Array) -> bool:
    return bool(logs.max() == -np.inf or logs.max() - logs.min() < 1e-12)


def _floored(log_weights: Array) -> Array:
    return np.maximum(log_weights - log_weights.max(), _LEAST_LOG_WEIGHT)
