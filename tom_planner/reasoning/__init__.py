"""Theory of mind in any finite stochastic game, after Zhu, Pan, Zhu and Lin. It knows no robots."""

from tom_planner.reasoning.belief import GammaBelief
from tom_planner.reasoning.hierarchy import Game, Hierarchy, build_hierarchy
from tom_planner.reasoning.mdp import ConvergenceError, solve_mdp

__all__ = ["ConvergenceError", "Game", "GammaBelief", "Hierarchy", "build_hierarchy", "solve_mdp"]
