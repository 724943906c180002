import numpy as np
import pytest
from reasoning.small_games import CountingGame, matrix_game, random_game, undercutting_game
from scipy.stats import poisson

from tom_planner.errors import InputError
from tom_planner.reasoning import StochasticGame, build_hierarchy


def all_policies(hierarchy):
    agents = range(hierarchy.game.agent_count)
    return [[hierarchy.policy(a, k) for a in agents] for k in range(hierarchy.max_level + 1)]


def same(policies, others):
    return all(np.array_equal(a, b) for a, b in zip(policies, others, strict=True))


@pytest.mark.parametrize("kind", ["level_k", "poisson"])
@pytest.mark.parametrize("seed", range(4))
def test_each_policy_is_a_distribution_over_the_papers_best_actions(kind, seed):
    random = np.random.default_rng(seed)
    action_counts = tuple(random.integers(1, 5, size=2 + seed % 2))
    mean_level = random.uniform(0.1, 4)
    hierarchy = build_hierarchy(random_game(seed, 9, action_counts), 4, kind, mean_level)
    for level, policies in enumerate(all_policies(hierarchy)):
        for agent, policy in enumerate(policies):
            assert policy.shape == (9, action_counts[agent])
            assert policy.min() >= 0 and policy.sum(axis=1) == pytest.approx(1)
            if level == 0:
                assert policy == pytest.approx(1 / action_counts[agent])
                continue
            shares = poisson.pmf(range(level), mean_level)
            weights = shares if kind == "poisson" else np.eye(level)[-1]
            q = sum(w * hierarchy.q_against(agent, i) for i, w in enumerate(weights))
            assert np.array_equal(policy.argmax(axis=1), q.argmax(axis=1))


def test_level_k_undercuts_by_one_more_at_each_level():
    hierarchy = build_hierarchy(undercutting_game(), 4, "level_k")
    assert [hierarchy.policy(0, level).argmax() for level in range(1, 5)] == [5, 4, 3, 2]


def test_ties_split_evenly_despite_rounding():
    payoffs = np.array([[0.1, 0.2], [0.3, 0.0], [0.0, 0.1]])
    assert build_hierarchy(matrix_game(payoffs, payoffs)).policy(0, 1).tolist() == [[0.5, 0.5, 0]]


@pytest.mark.parametrize("discount", [0.75, 0.95])
def test_qmdp_gives_the_tiger_problems_closed_form(discount):
    # Listen, open left or open right. The tiger is the other agent: left at level 0, and at
    # level 1 behind the right door, which the level-0 opener takes.
    payoffs = np.array([[-1, -1], [-100, 10], [10, -100]])
    game = StochasticGame.from_dense(np.ones((1, 3, 2, 1)), [[payoffs], [-payoffs]], discount)
    hierarchy = build_hierarchy(game, 1, level_zero=[[[0, 0, 1]], [[1, 0]]])
    future = discount * 10 / (1 - discount)
    for left in (0, 0.05, 0.5, 0.85, 1):
        expected = np.array([-1, 10 - 110 * left, 110 * left - 100]) + future
        assert hierarchy.qmdp(0, [left, 1 - left])[0] == pytest.approx(expected)
    chosen = [hierarchy.response(0, [p, 1 - p]).argmax() for p in (0.09, 0.11, 0.89, 0.91)]
    assert chosen == [1, 0, 0, 2]


@pytest.mark.parametrize("max_level", [1, 3, 6])
def test_level_k_solves_each_mdp_once_whatever_the_mean(max_level):
    game = CountingGame(random_game(0))
    hierarchy = build_hierarchy(game, max_level, "level_k")
    hierarchy.policy(0, max_level)
    assert len(game.solves) == max_level
    for mean_level in (1.5, 0.2, 3.0):
        hierarchy = hierarchy.with_mean_level(mean_level)
        all_policies(hierarchy)
        assert len(game.solves) == 2 * max_level


def test_poisson_solves_again_only_what_changed_and_starts_warm():
    game = CountingGame(random_game(0))
    hierarchy = build_hierarchy(game, 4, "poisson", 1.0)
    before = all_policies(hierarchy)
    assert len(game.solves) == 8 and not any(warm for _, warm in game.solves)
    counts = []
    for mean_level in (1.0 + 1e-7, 1.1, 1.3, 3.0, 0.01):
        game.solves.clear()
        hierarchy = hierarchy.with_mean_level(mean_level)
        after = all_policies(hierarchy)
        changed = [
            (1 - agent, True)
            for level, agent in np.ndindex(4, 2)
            if not np.array_equal(before[level][agent], after[level][agent])
        ]
        assert sorted(game.solves) == sorted(changed)
        fresh = all_policies(build_hierarchy(random_game(0), 4, "poisson", mean_level))
        assert all(same(*pair) for pair in zip(after, fresh, strict=True))
        counts.append(len(changed))
        before = after
    assert counts[0] == 0 and max(counts) == 4


def test_results_cannot_be_changed_by_accident():
    hierarchy = build_hierarchy(random_game(0))
    for array in (hierarchy.policy(0, 0), hierarchy.policy(0, 2), hierarchy.q_against(1, 1)):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"kind": "nash"}, "kind must be"),
        ({"max_level": -1}, "max_level must be a whole number"),
        ({"max_level": 10**9}, "from 0 to 1000"),
        ({"mean_level": float("nan")}, "mean_level must be a finite number"),
        ({"level_zero": [None]}, "each of the 2 agents"),
        ({"level_zero": [None, np.ones((1, 6))]}, "agent 1 sums to 6, not 1, in state 0"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        build_hierarchy(undercutting_game(), **arguments)


def test_an_agent_or_level_outside_the_hierarchy_is_refused():
    hierarchy = build_hierarchy(undercutting_game(), 2)
    for agent, level in [(2, 0), (-1, 0), (0, 3), (0, -1)]:
        with pytest.raises(InputError, match="must be a whole number"):
            hierarchy.policy(agent, level)
