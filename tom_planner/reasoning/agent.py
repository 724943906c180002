"""The paper's modelling agent: estimate λ, build the hierarchy, respond, observe, update."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tom_planner.errors import InputError
from tom_planner.reasoning import checks
from tom_planner.reasoning.belief import GammaBelief
from tom_planner.reasoning.checks import Array
from tom_planner.reasoning.classifier import LevelClassifier
from tom_planner.reasoning.hierarchy import Game, Hierarchy, build_hierarchy
from tom_planner.reasoning.likelihood import checked_choices


class ModellingAgent:
    """Plays as `agent` in `game`, against others whose levels are drawn anew for each round.

    `lapse` is the share of their choices taken to be random. `retention` is the share of the
    belief's weight kept at each informative observation. `seed` breaks ties between actions.
    """

    def __init__(
        self,
        game: Game,
        agent: int,
        prior: GammaBelief,
        *,
        max_level: int = 3,
        kind: str = "poisson",
        level_zero: Sequence[ArrayLike | None] | None = None,
        lapse: float = 0.01,
        retention: float = 1.0,
        seed: int = 0,
    ) -> None:
        if not isinstance(prior, GammaBelief):
            raise InputError(f"prior must be a GammaBelief, not a {type(prior).__name__}")
        prior.forget(retention)  # refuses a bad one now, and not a round later
        self._hierarchy = build_hierarchy(game, max_level, kind, prior.mean, level_zero)
        self._agent = checks.whole("agent", agent, game.agent_count - 1)
        self._belief = prior
        lapse = checks.share("lapse", lapse)
        self._classifier = LevelClassifier(self._hierarchy, prior, lapse, retention)
        self._retention = retention
        self._random = np.random.default_rng(checks.whole("seed", seed))
        self._policy: Array | None = None

    @property
    def belief(self) -> GammaBelief:
        return self._belief

    @property
    def hierarchy(self) -> Hierarchy:
        """The hierarchy at the present estimate of λ."""
        return self._hierarchy

    @property
    def policy(self) -> Array:
        """[S, A_agent], read-only: the QMDP response to the present belief."""
        if self._policy is None:
            weights = self._belief.level_probabilities(self._hierarchy.max_level)
            self._policy = self._hierarchy.response(self._agent, weights)
        return self._policy

    def act(self, state: int, states: ArrayLike = (), joint_actions: ArrayLike = ()) -> int:
        """An action drawn from `policy`.

        Given the round so far, as `observe` takes it, it responds instead to the levels that this
        play suggests. That ends stand-offs, and teaches it nothing until the round is observed.
        """
        state = checks.whole("state", state, len(self.policy) - 1)
        policy, choices = self.policy, self._others_choices(states, joint_actions)
        if choices and np.size(states):
            weights = [
                self._belief.level_posterior(self._classifier.classify(other, *played, learn=False))
                for other, played in choices.items()
            ]
            policy = self._hierarchy.response(self._agent, np.mean(weights, axis=0))
        return int(self._random.choice(np.flatnonzero(policy[state])))

    def observe(self, states: ArrayLike, joint_actions: ArrayLike) -> dict[int, Array]:
        """Learn from a round: its states [T], and everyone's actions in them [T, n].

        Returns the probability of each level for each other agent. Play that all levels explain
        equally, or that none explains, leaves the belief as it was.
        """
        levels, before = {}, self._belief
        for other, played in self._others_choices(states, joint_actions).items():
            likelihood = self._classifier.classify(other, *played, learn=True)
            levels[other] = before.level_posterior(likelihood)
            if likelihood.min() < 1:
                self._belief = self._belief.forget(self._retention).observe_likelihood(likelihood)
                self._policy = None
        self._hierarchy = self._hierarchy.with_mean_level(self._belief.mean)
        return levels

    def _others_choices(
        self, states: ArrayLike, joint_actions: ArrayLike
    ) -> dict[int, tuple[Array, Array]]:
        count = self._hierarchy.game.agent_count
        actions = checks.numbers("joint_actions", joint_actions)
        if actions.shape != (0,) and (actions.ndim != 2 or actions.shape[1] != count):
            raise InputError(f"joint_actions must have shape (steps, {count}), not {actions.shape}")
        return {
            other: checked_choices(self._hierarchy, other, states, chosen)
            for other, chosen in enumerate(actions.reshape(-1, count).T)
            if other != self._agent
        }
