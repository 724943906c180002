"""What the approximations cost, on games small enough to solve exactly.

python -m benchmarks.approximations [--only qmdp|pairwise|belief]
"""

import argparse
import itertools
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import sparse

from benchmarks.lane_as_general import WrittenOut
from examples import grid_world
from tom_planner import PlannerConfig
from tom_planner.control.lane_game import PERSON, ROBOT
from tom_planner.control.lane_layout import lane_game
from tom_planner.control.lanes import ACTION_COLUMNS, ACTION_ROWS, DISCOUNT, Lane, lay_lane
from tom_planner.games.person_model import PersonModel
from tom_planner.maps.floor import Floor
from tom_planner.reasoning import GammaBelief, StochasticGame, build_hierarchy, solve_mdp
from tom_planner.reasoning.checks import Array

HORIZON = 20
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


def short_lane(start: complex, heading: complex, columns: int, actions: int) -> Lane:
    costs = 0.6 * (1 + 0.2 * np.abs(ACTION_COLUMNS) + 0.3 * (ACTION_ROWS < 0))[:actions]
    centre = start + heading * 0.3 * np.arange(12)
    return lay_lane(
        Floor(), centre, radius=0.3, columns=columns, column_width=0.3, action_costs=costs
    )


def two_people_costs(robot: Lane, people: list[Lane], levels: list[int]) -> list[float]:
    """The robot's cost by the joint game, by added encounters, and by the worse encounter alone.

    Each person plays their level's policy against the robot, and ignores the other person.
    """
    games = [lane_game(robot, person, PlannerConfig(), PersonModel()) for person in people]
    *people_cells, cell = np.indices([lane.points.size for lane in (*people, robot)]).reshape(3, -1)
    regret = robot.regret.T[cell].astype(float)
    rewards, added, pairs = regret.copy(), regret.copy(), []
    chances, next_cells = [], []
    for game, person, level, theirs in zip(games, people, levels, people_cells, strict=True):
        hierarchy, state = build_hierarchy(game, 2), theirs * robot.points.size + cell
        policy = hierarchy.policy(PERSON, level)
        rewards += WrittenOut(game).induced_mdp(ROBOT, [None, policy])[1][state]
        pairs.append(hierarchy.q_against(ROBOT, level)[state])
        added += pairs[-1]  # each holds the robot's own regret, which must count once
        chances.append(policy[state].astype(float))
        next_cells.append(person.successor.T[theirs])
    state, first, second = np.nonzero(chances[0][:, :, None] * chances[1][:, None, :])
    chance = chances[0][state, first] * chances[1][state, second]
    both = next_cells[0][state, first] * people[1].points.size + next_cells[1][state, second]
    transitions = [
        sparse.csr_matrix(
            (chance, (state, both * robot.points.size + np.where(to >= 0, to, cell)[state])),
            (len(cell), len(cell)),
        )
        for to in robot.successor[:, cell]
    ]
    lanes = (*people, robot)
    start = np.ravel_multi_index([n.columns // 2 for n in lanes], [n.points.size for n in lanes])

    def cost_of(q: Array) -> float:
        policy, states = q.argmax(axis=1), np.arange(len(q))
        chain = sparse.vstack(transitions, format="csr")[policy * len(q) + states]
        return -solve_mdp([chain], rewards[states, policy, None], DISCOUNT, 1e-4).values[start]

    first_is_worse = pairs[0].max(axis=1) <= pairs[1].max(axis=1)
    worse = np.where(first_is_worse[:, None], *pairs)
    joint = -solve_mdp(transitions, rewards, DISCOUNT, 1e-4).values[start]
    return [joint, cost_of(added), cost_of(worse)]


def report_pairwise() -> None:
    scenes = {
        "Abreast, oncoming": [(3.3 + 0.35j, -1), (3.3 - 0.35j, -1)],
        "In file, oncoming": [(2.7 + 0.1j, -1), (3.6 - 0.1j, -1)],
        "One oncoming, one crossing": [(3.3, -1), (1.6 - 1.6j, 1j)],
        "Crossing from both sides": [(1.2 - 1.4j, 1j), (2.0 + 1.9j, -1j)],
    }
    print("| Two people | Joint game | Encounters added | Worse one alone | Worst loss, added |")
    print("|---|---|---|---|---|")
    random = np.random.default_rng(0)
    for name, walks in scenes.items():
        costs = []
        for levels in itertools.product(range(3), repeat=2):
            shifts = random.uniform(-0.1, 0.1, (2, 2)) @ [1, 1j]
            people = [
                short_lane(start + shift, heading, 3, 9)
                for (start, heading), shift in zip(walks, shifts, strict=True)
            ]
            costs.append(two_people_costs(short_lane(0, 1, 7, 12), people, list(levels)))
        means = " | ".join(f"{mean:.2f}" for mean in np.mean(costs, axis=0))
        worst = max(added - joint for joint, added, _ in costs)
        print(f"| {name} | {means} | {worst:.2f} |", flush=True)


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
        "pairwise": report_pairwise,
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
