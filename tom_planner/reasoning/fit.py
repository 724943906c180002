"""The maximum-likelihood λ of observed play: the highest Σ_r count_r log Σ_k f(k; λ) L_r(k; λ).

In the `poisson` construction L jumps wherever λ changes a best response, so the sum has steps and
several peaks. A grid finds the peaks, and the highest few are climbed without derivatives.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from tom_planner.errors import InputError
from tom_planner.reasoning import checks
from tom_planner.reasoning.belief import level_probabilities
from tom_planner.reasoning.checks import Array
from tom_planner.reasoning.hierarchy import Hierarchy
from tom_planner.reasoning.likelihood import checked_choices, choice_log_likelihoods

_GRID_POINTS = 81
_PEAKS_CLIMBED = 3
_PRECISION = 1e-4


@dataclass(frozen=True, eq=False)
class Play:
    """One round of one agent, played at one unknown level, and how often it was seen.

    `hierarchy` gives the game, the construction and level 0; its own λ does not matter.
    """

    hierarchy: Hierarchy
    agent: int
    states: ArrayLike
    actions: ArrayLike
    count: float = 1


@dataclass(frozen=True)
class Fit:
    mean_level: float
    log_likelihood: float


def fit_mean_level(plays: Iterable[Play], *, lapse: float = 0.0, highest: float = 8.0) -> Fit:
    """The λ from 0 to `highest` that best explains `plays`, which may come from several games."""
    lapse = checks.share("lapse", lapse)
    games = _by_game(plays)

    @cache
    def log_likelihood(mean_level: float) -> float:
        return sum(game.log_likelihood(mean_level, lapse) for game in games)

    # Even in √λ, as the information in a Poisson count is.
    grid = checks.positive("highest", highest) * np.linspace(0, 1, _GRID_POINTS) ** 2
    heights = np.array([log_likelihood(point) for point in grid.tolist()])
    if heights.max() == -np.inf:
        raise InputError("no level makes one of these plays at any λ; allow a lapse above 0")
    if heights.max() - heights.min() <= 1e-12 * (1 + abs(heights.max())):
        raise InputError("these plays say nothing of λ: every level explains them equally well")
    padded = np.pad(heights, 1, constant_values=-np.inf)
    peaks = np.flatnonzero((heights >= padded[:-2]) & (heights >= padded[2:]))
    tallest = peaks[np.argsort(-heights[peaks], kind="stable")[:_PEAKS_CLIMBED]]
    steps = np.gradient(grid)
    tops = [_climb(log_likelihood, grid[peak], steps[peak], highest) for peak in tallest]
    best = max(tops, key=log_likelihood)
    return Fit(float(best), log_likelihood(best))


def _climb(height: Callable[[float], float], point: float, step: float, highest: float) -> float:
    while step > _PRECISION:
        step /= 2
        point = max(point, max(point - step, 0.0), min(point + step, highest), key=height)
    return point


class _GamePlays:
    """The plays of one game. It keeps the last hierarchy, from which the next starts warm."""

    def __init__(self, plays: list[Play]) -> None:
        self._hierarchy = plays[0].hierarchy
        rounds: dict[int, list[tuple[Array, Array, float]]] = {}
        for play in plays:
            states, actions = checked_choices(play.hierarchy, play.agent, play.states, play.actions)
            if checks.real("count", play.count) < 0:
                raise InputError(f"count must be 0 or more, not {play.count}")
            if play.count and len(states):
                rounds.setdefault(play.agent, []).append((states, actions, play.count))
        self._choices = {}
        for agent, played in rounds.items():
            visited, chosen, counts = zip(*played, strict=True)
            starts = np.cumsum([0, *map(len, visited[:-1])])
            self._choices[agent] = np.hstack(visited), np.hstack(chosen), starts, np.array(counts)

    def log_likelihood(self, mean_level: float, lapse: float) -> float:
        self._hierarchy = self._hierarchy.with_mean_level(mean_level)
        with np.errstate(divide="ignore"):
            log_shares = np.log(level_probabilities(mean_level, self._hierarchy.max_level))
        total = 0.0
        for agent, (states, actions, starts, counts) in self._choices.items():
            logs = choice_log_likelihoods(self._hierarchy, agent, states, actions, lapse)
            joint = log_shares[:, None] + np.add.reduceat(logs, starts, axis=1)
            total += float(counts @ np.logaddexp.reduce(joint, axis=0))
        return total


def _by_game(plays: Iterable[Play]) -> list[_GamePlays]:
    groups: dict[Hierarchy, list[Play]] = {}
    for play in plays if isinstance(plays, Iterable) else ():
        if not isinstance(play, Play) or not isinstance(play.hierarchy, Hierarchy):
            raise InputError("each play must be a Play, with a hierarchy from build_hierarchy")
        groups.setdefault(play.hierarchy, []).append(play)
    if not groups:
        raise InputError("plays must be a list of at least one Play")
    return [_GamePlays(group) for group in groups.values()]
