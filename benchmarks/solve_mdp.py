"""Time solve_mdp, with its checks, beside the general solvers: python -m benchmarks.solve_mdp"""

import argparse
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse

from benchmarks.peers import cpu_seconds, quantecon_solvers, time_mdpsolver
from tom_planner import _native
from tom_planner.reasoning import solve_mdp
from tom_planner.reasoning.checks import Array

Mdp = tuple[list[sparse.csr_matrix], Array]
TOLERANCE = 1e-6
PATIENCE = 10.0  # CPU seconds after which mdpsolver is stopped, if it has lost already


def _moves(side: int) -> list[sparse.csr_matrix]:
    """For staying and each of four steps, where it leads on a square grid."""
    cells = np.arange(side * side)
    rows, columns = np.divmod(cells, side)
    moves = []
    for down, right in [(0, 0), (0, 1), (1, 0), (0, -1), (-1, 0)]:
        to = np.clip(rows + down, 0, side - 1) * side + np.clip(columns + right, 0, side - 1)
        moves.append(sparse.csr_matrix((np.ones(len(cells)), (cells, to)), (len(cells),) * 2))
    return moves


def two_agent_grid(states: int) -> Mdp:
    """Reach a corner and keep off another agent, who walks at random."""
    side = round(states**0.25)
    moves = _moves(side)
    own, other = np.divmod(np.arange(side**4), side**2)
    rewards = -1.0 * (own != side**2 - 1) - 10.0 * (own == other)
    transitions = [sparse.kron(move, sum(moves) / 5, format="csr") for move in moves]
    return transitions, rewards[:, None] - [0, 0.1, 0.1, 0.1, 0.1]


def slippery_grid(states: int) -> Mdp:
    """One agent on rough ground with scattered prizes. A fifth of its steps go astray."""
    side = round(states**0.5)
    moves = _moves(side)
    random = np.random.default_rng(0)
    rewards = 5.0 * (random.random(side**2) < 0.001) - random.random(side**2)
    return [0.8 * move + 0.04 * sum(moves) for move in moves], np.tile(rewards[:, None], 5)


def random_sparse(states: int, actions: int, successors: int) -> Mdp:
    random = np.random.default_rng(0)
    starts = np.arange(states + 1) * successors
    transitions = []
    for _ in range(actions):
        probabilities = random.dirichlet(np.ones(successors), states).ravel()
        columns = random.integers(states, size=states * successors)
        transitions.append(sparse.csr_matrix((probabilities, columns, starts), (states, states)))
    return transitions, random.random((states, actions))


PROBLEMS: list[tuple[str, Callable[[int], Mdp], float]] = [
    ("Two-agent grid", two_agent_grid, 0.95),
    ("Two-agent grid", two_agent_grid, 0.99),
    ("Slippery grid", slippery_grid, 0.95),
    ("Random, 5 actions, 5 successors", partial(random_sparse, actions=5, successors=5), 0.95),
    ("Random, 10 actions, 2 successors", partial(random_sparse, actions=10, successors=2), 0.99),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--states", type=int, nargs="+", default=[50_000, 500_000])
    print(f"Sweeps: {'compiled' if _native.library() else 'NumPy'}. CPU seconds (largest error).\n")
    print("| MDP | Discount | States | solve_mdp | quantecon | mdpsolver | Ratio |")
    print("|---|---|---|---|---|---|---|")
    for states in parser.parse_args().states:
        for name, make, discount in PROBLEMS:
            problem = (*make(states), discount)
            exact = solve_mdp(*problem, tolerance=TOLERANCE / 1000).values
            solvers = [partial(solve_mdp, *problem, TOLERANCE)]
            solvers += quantecon_solvers(*problem, TOLERANCE)
            repeats = max(3, 500_000 // states)
            (seconds, solution), *peers = cpu_seconds(solvers, min(repeats, 9))
            limit = max(PATIENCE, peers[0][0])
            peers += time_mdpsolver(*problem, TOLERANCE, limit=limit)
            runs = [(seconds, solution.values), *peers]
            cells = " | ".join(f"{t:.3f} ({np.abs(v - exact).max():.0e})" for t, v in runs)
            cells += f" | over {limit:.0f}" if len(peers) == 1 else ""
            ratio = min(t for t, _ in peers) / seconds
            print(f"| {name} | {discount} | {len(exact):,} | {cells} | {ratio:.1f} |", flush=True)


if __name__ == "__main__":
    main()
