"""Theory of mind in any finite stochastic game, after Zhu, Pan, Zhu and Lin. It knows no robots."""

from tom_planner.reasoning.agent import ModellingAgent
from tom_planner.reasoning.belief import GammaBelief
from tom_planner.reasoning.fit import Play, fit_mean_level
from tom_planner.reasoning.game import StochasticGame
from tom_planner.reasoning.hierarchy import Game, Hierarchy, build_hierarchy
from tom_planner.reasoning.mdp import ConvergenceError, solve_mdp

__all__ = [
    "ConvergenceError",
    "Game",
    "GammaBelief",
    "Hierarchy",
    "ModellingAgent",
    "Play",
    "StochasticGame",
    "build_hierarchy",
    "fit_mean_level",
    "solve_mdp",
]
