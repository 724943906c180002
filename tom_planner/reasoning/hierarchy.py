"""The cognitive hierarchy of a game, in both of the paper's constructions.

With Q_i the optimal Q function against others who all play level i, level k plays the best actions
of Σ_{i<k} g_i Q_i (QMDP). The constructions differ in g alone: `level_k` puts all weight on
k - 1, and `poisson` takes Poisson(λ) renormalised over 0 .. k - 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from tom_planner.errors import InputError
from tom_planner.reasoning import checks
from tom_planner.reasoning.belief import MAX_LEVEL, poisson_log_probabilities
from tom_planner.reasoning.checks import Array

KINDS = ("poisson", "level_k")
_DEFAULT_TIE_TOLERANCE = 1e-9


class Game(Protocol):
    """All that a hierarchy needs of a game. It keeps the arrays returned, and makes them read-only.

    A game may also have `tie_tolerance`: Q values this close to the best count as equally good.
    """

    @property
    def agent_count(self) -> int: ...

    def level_zero_policy(self, agent: int) -> Array:
        """[S, A_agent]: how the agent plays when it does not reason."""

    def q_function(
        self, agent: int, policies: Sequence[Array | None], warm_start: Array | None = None
    ) -> Array:
        """[S, A_agent]: the optimal Q against the others' policies; policies[agent] is ignored.

        `warm_start` is this agent's Q function against similar policies.
        """


def best_actions(q: Array, tie_tolerance: float) -> Array:
    """The policy that splits evenly among the best actions, in the dtype and order of `q`."""
    threshold = q.max(axis=1, keepdims=True)
    threshold -= tie_tolerance
    policy = (q >= threshold).astype(q.dtype)
    policy *= 1 / policy.sum(axis=1, keepdims=True)
    return policy


@dataclass(frozen=True)
class _Solve:
    """A Q function and the policies that it answers."""

    against: list[Array | None]
    q: Array

    def answers(self, policies: list[Array | None]) -> bool:
        return all(
            old is None or new is None or old is new or np.array_equal(old, new)
            for old, new in zip(self.against, policies, strict=True)
        )


class Hierarchy:
    """Every agent's policy at levels 0..max_level. An MDP is solved when first needed, and once."""

    def __init__(self, game: Game, max_level: int, kind: str, mean_level: float) -> None:
        if not isinstance(kind, str) or kind not in KINDS:
            raise InputError(f"kind must be 'poisson' or 'level_k', not {kind!r}")
        if checks.real("mean_level", mean_level) < 0:
            raise InputError(f"mean_level must be 0 or more, not {mean_level}")
        self._game = game
        self._max_level = checks.whole("max_level", max_level, MAX_LEVEL)
        self._kind = kind
        self._mean_level = float(mean_level)
        self._tie_tolerance = float(getattr(game, "tie_tolerance", _DEFAULT_TIE_TOLERANCE))
        # Keyed by (agent, level). The `_common` ones hold for every λ and are shared between
        # the hierarchies that `with_mean_level` makes.
        self._common_policies: dict[tuple[int, int], Array] = {}
        self._common_solves: dict[tuple[int, int], _Solve] = {}
        self._policies: dict[tuple[int, int], Array] = {}
        self._solves: dict[tuple[int, int], _Solve] = {}
        self._outdated_solves: dict[tuple[int, int], _Solve] = {}

    @property
    def game(self) -> Game:
        return self._game

    @property
    def max_level(self) -> int:
        return self._max_level

    @property
    def kind(self) -> str:
        return self._kind

    @property
    def mean_level(self) -> float:
        return self._mean_level

    def policy(self, agent: int, level: int) -> Array:
        """[S, A_agent], read-only: how `agent` plays at `level`. Ties split evenly."""
        key = self._key(agent, level)
        if key not in self._policies_at(level):
            for needed in self._missing_policies(*key):
                self._policies_at(needed[1])[needed] = self._make_policy(*needed)
        return self._policies_at(level)[key]

    def q_against(self, agent: int, level: int) -> Array:
        """[S, A_agent], read-only: the optimal Q of `agent` when all the others play `level`."""
        key = self._key(agent, level)
        solves = self._solves if self._depends_on_mean(level) else self._common_solves
        if key not in solves:
            policies = [
                None if other == agent else self.policy(other, level)
                for other in range(self._game.agent_count)
            ]
            solve = self._outdated_solves.get(key)
            if solve is None or not solve.answers(policies):
                q = self._game.q_function(agent, policies, None if solve is None else solve.q)
                solve = _Solve(policies, _frozen(q))
            solves[key] = solve
            self._outdated_solves.pop(key, None)
        return solves[key].q

    def qmdp(self, agent: int, weights: ArrayLike) -> Array:
        """[S, A_agent]: Σ_i weights[i] q_against(agent, i), with the weights scaled to sum to 1."""
        shares = checks.relative_weights("weight", weights)
        if len(shares) > self._max_level + 1:
            raise InputError(f"{len(shares)} weights given for levels 0 to {self._max_level}")
        shares /= shares.sum()
        first, *rest = np.flatnonzero(shares).tolist()
        mixed = self.q_against(agent, first) * float(shares[first])
        for level in rest:
            mixed += self.q_against(agent, level) * float(shares[level])
        return mixed

    def response(self, agent: int, weights: ArrayLike) -> Array:
        """[S, A_agent], read-only: the policy that splits evenly among the best of `qmdp`."""
        return _frozen(best_actions(self.qmdp(agent, weights), self._tie_tolerance))

    def level_weights(self, level: int) -> Array:
        """How an agent at `level` weighs levels 0 .. level - 1."""
        level = checks.whole("level", level, self._max_level + 1)
        if self._kind == "level_k" or level <= 1:
            return (np.arange(level) == level - 1).astype(float)
        log_weights = poisson_log_probabilities(self._mean_level, level)
        weights = np.exp(log_weights - log_weights.max())
        return weights / weights.sum()

    def with_mean_level(self, mean_level: float) -> "Hierarchy":
        """The hierarchy at another λ.

        It solves an MDP again only if the policies that induce it changed, and from the old answer.
        """
        moved = Hierarchy(self._game, self._max_level, self._kind, mean_level)
        if moved.mean_level == self._mean_level:
            return self
        moved._common_policies = self._common_policies
        moved._common_solves = self._common_solves
        moved._outdated_solves = self._outdated_solves | self._solves
        return moved

    def _key(self, agent: int, level: int) -> tuple[int, int]:
        return (
            checks.whole("agent", agent, self._game.agent_count - 1),
            checks.whole("level", level, self._max_level),
        )

    def _depends_on_mean(self, level: int) -> bool:
        return self._kind == "poisson" and level >= 2

    def _policies_at(self, level: int) -> dict[tuple[int, int], Array]:
        return self._policies if self._depends_on_mean(level) else self._common_policies

    def _missing_policies(self, agent: int, level: int) -> list[tuple[int, int]]:
        """This policy and those it waits for, lowest first, so that depth costs no recursion."""
        everyone = range(self._game.agent_count)
        wanted: list[set[int]] = [set() for _ in range(level)] + [{agent}]
        missing = []
        for upper in range(level, -1, -1):
            agents = [
                a for a in sorted(wanted[upper]) if (a, upper) not in self._policies_at(upper)
            ]
            missing += [(a, upper) for a in agents]
            others = {other for a in agents for other in everyone if other != a}
            if others:
                for lower in np.flatnonzero(self.level_weights(upper)):
                    wanted[lower] |= others
        return missing[::-1]

    def _make_policy(self, agent: int, level: int) -> Array:
        if level == 0:
            return _frozen(self._game.level_zero_policy(agent))
        if self._depends_on_mean(level):
            return self.response(agent, self.level_weights(level))
        return _frozen(best_actions(self.q_against(agent, level - 1), self._tie_tolerance))


def build_hierarchy(
    game: Game,
    max_level: int = 3,
    kind: str = "poisson",
    mean_level: float = 1.5,
    level_zero: Sequence[ArrayLike | None] | None = None,
) -> Hierarchy:
    """The hierarchy of `game` up to `max_level`, of kind "poisson" or "level_k".

    `mean_level` is λ. `level_zero` has an [S, A_agent] policy for each agent, or None where the
    game's own level 0 holds (uniform in a StochasticGame).
    """
    for member in ("agent_count", "level_zero_policy", "q_function"):
        if not hasattr(game, member):
            raise InputError(f"game must be a StochasticGame or another Game; it has no {member}")
    hierarchy = Hierarchy(game, max_level, kind, mean_level)
    if level_zero is not None:
        policies = checks.listed("level_zero", level_zero, game.agent_count, "agents")
        for agent, policy in enumerate(policies):
            if policy is not None:
                own = game.level_zero_policy(agent)
                given = np.empty_like(own, dtype=np.result_type(own.dtype, np.float32))
                given[:] = checks.policy_table(f"level 0 of agent {agent}", policy, own.shape)
                hierarchy._common_policies[agent, 0] = _frozen(given)
    return hierarchy


def _frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array
