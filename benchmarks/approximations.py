"""What the approximations cost, on games small enough to solve exactly.

python -m benchmarks.approximations [--only qmdp|belief]
"""

import argparse
from collections.abc import Callable
from functools import cache

import numpy as np

from examples import grid_world
from tom_planner.reasoning import GammaBelief, StochasticGame, build_hierarchy
from tom_planner.reasoning.checks import Array

HORIZON = 10  # steps; the exact plan takes about twice as long for each one more
Belief = tuple[float, ...]


def hidden_level_values(game: StochasticGame, start: int) -> list[float]:
    """Agent 0's value if it knows the other's level, plans exactly, uses QMDP with a belief that
    it updates, or uses QMDP with fixed weights. It sees the other's actions, and is told the level
    after HORIZON steps.
    """
    hierarchy = build_hierarchy(game, 3, "poisson", 1.5)
    prior = GammaBelief(1.5, 1).level_probabilities(3)
    q = np.array([hierarchy.q_against(0, level) for level in range(4)])
    plays = np.array([hierarchy.policy(1, level) for level in range(4)])
    certain = [np.tile(row, (game.state_count, 1)) for row in np.eye(game.action_counts[1])]
    against_action = [game.induced_mdp(0, [None, policy]) for policy in certain]
    moves = np.array([[each.toarray() for each in matrices] for matrices, _ in against_action])

    def value_of(policy: Callable[[int, Array], Array] | None) -> float:
        @cache
        def value(state: int, belief: Belief, steps: int) -> float:
            shares = np.array(belief)
            if steps == 0:
                return float(shares @ q[:, state].max(axis=1))
            options = np.zeros(game.action_counts[0])
            for theirs in np.flatnonzero(shares @ plays[:, state]):
                joint = shares * plays[:, state, theirs]
                posterior = tuple((joint / joint.sum()).round(12).tolist())
                reached = np.flatnonzero(moves[theirs, :, state].any(axis=0))
                later = [value(each, posterior, steps - 1) for each in reached.tolist()]
                future = game.discount * moves[theirs, :, state][:, reached] @ later
                options += joint.sum() * (against_action[theirs][1][state] + future)
            return float(options.max() if policy is None else policy(state, shares) @ options)

        return value(start, tuple(prior.tolist()), HORIZON)

    def qmdp(state: int, shares: Array) -> Array:
        mixed = shares @ q[:, state]
        best = mixed >= mixed.max() - game.tie_tolerance
        return best / best.sum()

    known = float(prior @ q[:, start].max(axis=1))
    return [known, value_of(None), value_of(qmdp), value_of(lambda state, _: qmdp(state, prior))]


def random_game(seed: int) -> StochasticGame:
    random = np.random.default_rng(seed)
    transitions = random.dirichlet(np.full(5, 0.2), (5, 3, 3))
    return StochasticGame.from_dense(transitions, random.random((2, 5, 3, 3)), 0.9)


def report_qmdp() -> None:
    print("| Game | Level known | Exact | QMDP, updated | QMDP, fixed | Worst loss of each |")
    print("|---|---|---|---|---|---|")
    door_start = int(np.ravel_multi_index(grid_world.STARTS, grid_world.PAIRS))
    for name, games in [
        ("The example's door", [(grid_world.make_game(), door_start)]),
        ("30 random games", [(random_game(seed), 0) for seed in range(30)]),
    ]:
        values = np.array([hidden_level_values(*each) for each in games])
        worst = ((values[:, 1:2] - values[:, 2:]) / np.abs(values[:, 1:2])).max(axis=0)
        means = " | ".join(f"{mean:.3f}" for mean in values.mean(axis=0))
        print(f"| {name} | {means} | {worst[0]:.2%}, {worst[1]:.2%} |", flush=True)


def report_belief(runs: int = 100, rounds: int = 60) -> None:
    print("| True λ | Mean estimate | Mean width of the 90% interval | Covers the truth |")
    print("|---|---|---|---|")
    for truth in (0.3, 1.5, 2.5):
        beliefs = [grid_world.learn(truth, rounds, seed)[-1] for seed in range(runs)]
        low, high = np.transpose([belief.interval(0.9) for belief in beliefs])
        estimate = np.mean([belief.mean for belief in beliefs])
        covered = np.mean((low <= truth) & (truth <= high))
        print(
            f"| {truth} | {estimate:.2f} | {np.mean(high - low):.2f} | {covered:.0%} |", flush=True
        )


def main() -> None:
    reports: dict[str, Callable[[], None]] = {
        "qmdp": report_qmdp,
        "belief": report_belief,
    }
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", choices=reports)
    only = parser.parse_args().only
    for name in [only] if only else reports:
        reports[name]()
        print()


if __name__ == "__main__":
    main()
