"""Two agents swap rooms through one door, and one of them learns λ over the rounds.

python examples/grid_world.py --out grid_world.png    (needs matplotlib)
"""

import argparse
import itertools

import numpy as np

from tom_planner.reasoning import GammaBelief, ModellingAgent, StochasticGame, build_hierarchy

FLOOR = ["..#..", ".....", "..#.."]
CELLS = [(r, c) for r, row in enumerate(FLOOR) for c, mark in enumerate(row) if mark == "."]
MOVES = [(0, 0), (0, 1), (1, 0), (0, -1), (-1, 0)]
STARTS = (CELLS.index((1, 0)), CELLS.index((1, 4)))
GOALS = STARTS[::-1]
PAIRS = (len(CELLS), len(CELLS))  # a state is the two agents' cells
BUMP_COST = 5.0
STEPS_IN_A_ROUND = 10


def move(cell: int, action: int) -> int:
    target = (CELLS[cell][0] + MOVES[action][0], CELLS[cell][1] + MOVES[action][1])
    return CELLS.index(target) if target in CELLS else cell


def step(state: int, actions: tuple[int, int]) -> tuple[int, list[float]]:
    """The next state and both rewards. Agents that bump pay for it, and stay where they were."""
    before = divmod(state, len(CELLS))
    after = (move(before[0], actions[0]), move(before[1], actions[1]))
    bumped = after[0] == after[1] or after == before[::-1]
    after = before if bumped else after
    rewards = [
        -1.0 * (cell != goal) - BUMP_COST * bumped for cell, goal in zip(after, GOALS, strict=True)
    ]
    return int(np.ravel_multi_index(after, PAIRS)), rewards


def make_game() -> StochasticGame:
    shape = (len(CELLS) ** 2, len(MOVES), len(MOVES))
    transitions, rewards = np.zeros((*shape, shape[0])), np.zeros((2, *shape))
    for state, first, second in itertools.product(*map(range, shape)):
        following, rewards[:, state, first, second] = step(state, (first, second))
        transitions[state, first, second, following] = 1
    return StochasticGame.from_dense(transitions, rewards, discount=0.9)


def learn(mean_level: float, rounds: int, seed: int, kind: str = "poisson") -> list[GammaBelief]:
    """Agent 0's belief before the first round and after each, against a new stranger each time."""
    random = np.random.default_rng(seed)
    game = make_game()
    population = build_hierarchy(game, max_level=3, kind=kind, mean_level=mean_level)
    learner = ModellingAgent(game, 0, GammaBelief(1, 1), max_level=3, kind=kind, seed=seed)
    beliefs = [learner.belief]
    for _ in range(rounds):
        stranger = population.policy(1, min(random.poisson(mean_level), 3))
        states, joint_actions = [int(np.ravel_multi_index(STARTS, PAIRS))], []
        for _ in range(STEPS_IN_A_ROUND):
            actions = learner.act(states[-1]), random.choice(len(MOVES), p=stranger[states[-1]])
            joint_actions.append(actions)
            states.append(step(states[-1], actions)[0])
        learner.observe(states[:-1], joint_actions)
        beliefs.append(learner.belief)
    return beliefs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", default="grid_world.png", help="where to save the plot")
    arguments = parser.parse_args()
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.6), layout="constrained")
    axes = figure.subplots()
    for truth, colour in [(2.5, "#D55E00"), (1.5, "#0072B2"), (0.3, "#009E73")]:
        beliefs = learn(truth, arguments.rounds, arguments.seed)
        low, high = np.transpose([belief.interval(0.9) for belief in beliefs])
        print(f"true λ {truth}: estimate {beliefs[-1].mean:.2f} ({low[-1]:.2f} to {high[-1]:.2f})")
        axes.plot([belief.mean for belief in beliefs], color=colour, label=f"true λ = {truth}")
        axes.fill_between(range(len(beliefs)), low, high, color=colour, alpha=0.2, linewidth=0)
        axes.axhline(truth, color=colour, linestyle="--", linewidth=1)
    axes.set(xlabel="Rounds played", ylabel="Estimate of λ, with 90% interval", ylim=(0, 4))
    axes.margins(x=0)
    axes.legend(ncols=3, loc="upper right", frameon=False)
    figure.savefig(arguments.out, dpi=110)


if __name__ == "__main__":
    main()
