import numpy as np
import pytest
from reasoning.small_games import CountingGame, matrix_game, random_game, undercutting_game

from tom_planner.errors import InputError
from tom_planner.reasoning import GammaBelief, ModellingAgent, build_hierarchy

PRIOR = GammaBelief(1, 1)


def play_rounds(learner, population, mean_level, rounds, random, steps=2):
    """Against strangers in a game of one state."""
    for level in np.minimum(random.poisson(mean_level, rounds), population.max_level):
        chances = population.policy(1, level)[0]
        theirs = random.choice(len(chances), steps, p=chances)
        learner.observe([0] * steps, [(0, action) for action in theirs])
    return learner.belief


def coverage(kind, mean_level, runs):
    """How often the 90% interval holds the truth, and the mean estimate."""
    game = undercutting_game()
    population = build_hierarchy(game, 3, kind, mean_level)
    beliefs = []
    for seed in range(runs):
        learner = ModellingAgent(game, 0, GammaBelief(1, 0.5), kind=kind, lapse=0)
        beliefs.append(
            play_rounds(learner, population, mean_level, 30, np.random.default_rng(seed))
        )
    low, high = np.transpose([belief.interval(0.9) for belief in beliefs])
    return np.mean((low <= mean_level) & (mean_level <= high)), np.mean([b.mean for b in beliefs])


@pytest.mark.parametrize("mean_level", [0.3, 1.5, 2.5])
@pytest.mark.parametrize("kind", ["level_k", pytest.param("poisson", marks=pytest.mark.slow)])
def test_the_90_percent_interval_covers_the_truth(kind, mean_level):
    covered, estimate = coverage(kind, mean_level, runs=200)
    assert 0.85 <= covered <= 0.95
    assert estimate == pytest.approx(mean_level, abs=0.1)


@pytest.mark.parametrize("mean_level", [0.3, 1.5, 2.5])
def test_the_mean_level_is_recovered_though_policies_depend_on_it(mean_level):
    game = undercutting_game()
    population = build_hierarchy(game, 3, "poisson", mean_level)
    learner = ModellingAgent(game, 0, PRIOR)
    belief = play_rounds(learner, population, mean_level, 500, np.random.default_rng(0), steps=4)
    assert belief.mean == pytest.approx(mean_level, abs=0.15 * mean_level**0.5)
    assert learner.hierarchy.mean_level == belief.mean


@pytest.mark.parametrize("kind", ["level_k", "poisson"])
def test_levels_that_play_alike_do_not_bias_it(kind):
    # All levels from 1 up take the dominant action. Counting the likeliest would give at most 1.
    dominant = np.array([[1.0] * 4, [0] * 4, [0] * 4, [0] * 4])
    game = matrix_game(dominant, dominant.T)
    learner = ModellingAgent(game, 0, PRIOR, kind=kind, lapse=0)
    belief = play_rounds(learner, build_hierarchy(game), 2.0, 500, np.random.default_rng(0))
    assert belief.mean == pytest.approx(2.0, abs=0.25)


@pytest.mark.parametrize("kind", ["level_k", "poisson"])
def test_uninformative_rounds_change_nothing_even_with_forgetting(kind):
    game, prior = matrix_game(np.eye(3), np.zeros((3, 3))), GammaBelief(30, 20)
    learner = ModellingAgent(game, 0, prior, kind=kind, retention=0.9)
    learner.observe([0, 0, 0], [[0, 1], [2, 2], [1, 1]])
    learner.observe([], [])
    assert learner.belief == prior


@pytest.mark.parametrize("kind", ["level_k", "poisson"])
def test_play_that_no_level_explains_changes_nothing(kind):
    level_zero = [np.eye(6)[[5]]] * 2
    learner = ModellingAgent(
        undercutting_game(), 0, PRIOR, kind=kind, level_zero=level_zero, lapse=0
    )
    learner.observe([0], [[0, 0]])
    assert learner.belief == PRIOR


def test_a_long_round_identifies_each_of_two_others():
    game = random_game(1, 30, (2, 4, 3))
    truth = build_hierarchy(game, 3, "level_k")
    states = np.arange(3000) % 30
    actions = [truth.policy(a, level)[states].argmax(axis=1) for a, level in enumerate([2, 1, 1])]
    learner = ModellingAgent(game, 1, PRIOR, kind="level_k")
    levels = learner.observe(states, np.transpose(actions))
    assert {other: shares.argmax() for other, shares in levels.items()} == {0: 2, 2: 1}
    assert (learner.belief.shape, learner.belief.rate) == pytest.approx((1 + 2 + 1, 1 + 2))


def test_its_response_follows_its_belief_with_no_new_solves_in_level_k():
    game = CountingGame(undercutting_game())
    learner = ModellingAgent(game, 0, GammaBelief(0.1, 1), kind="level_k")
    assert learner.act(0) == 5
    for _ in range(20):
        learner.observe([0] * 5, [(0, 4)] * 5)
        learner.act(0)
    assert learner.belief.mean > 1.8 and learner.act(0) == 4
    assert len(game.solves) == 4 + 3


@pytest.mark.parametrize("kind", ["level_k", "poisson"])
def test_it_responds_to_the_round_so_far_without_learning_from_it(kind):
    prior = GammaBelief(0.1, 1)
    learner, twin = (ModellingAgent(undercutting_game(), 0, prior, kind=kind) for _ in range(2))
    so_far = [0] * 4, [(0, 5)] * 4
    assert (learner.act(0), learner.act(0, *so_far), learner.act(0, [], [])) == (5, 4, 5)
    assert np.array_equal(learner.observe(*so_far)[1], twin.observe(*so_far)[1])
    assert learner.belief == twin.belief


def test_forgetting_follows_a_population_that_changes():
    game = undercutting_game()
    population, estimates = build_hierarchy(game, 3, "level_k"), []
    for retention in (1.0, 0.97):
        learner = ModellingAgent(game, 0, PRIOR, kind="level_k", retention=retention)
        random = np.random.default_rng(0)
        play_rounds(learner, population, 2.5, 200, random)
        estimates.append(play_rounds(learner, population, 0.3, 150, random).mean)
    assert estimates[0] > 1.2 and estimates[1] == pytest.approx(0.3, abs=0.2)


def test_the_seed_decides_between_equal_actions():
    def actions(seed):
        learner = ModellingAgent(matrix_game(*np.zeros((2, 3, 3))), 0, PRIOR, seed=seed)
        return [learner.act(0) for _ in range(30)]

    assert actions(1) == actions(1) != actions(2)
    assert set(actions(1)) == {0, 1, 2}


@pytest.mark.parametrize(
    ("states", "joint_actions", "message"),
    [
        ([0], [[0, 0]], r"shape \(steps, 3\)"),
        ([0, 0], [[0, 0, 0]], "2 states but 1 actions"),
        ([0, 4], [[0, 0, 0]] * 2, r"a state must be .* 0 to 3, not 4 \(at step 1\)"),
        ([0], [[0, 0, -1]], "an action of agent 2"),
        ([0], [[0, 0.5, 0]], "an action of agent 1"),
    ],
)
def test_a_bad_round_is_refused_whole(states, joint_actions, message):
    learner = ModellingAgent(random_game(0, 4, (2, 2, 2)), 0, PRIOR)
    with pytest.raises(InputError, match=message):
        learner.observe(states, joint_actions)
    assert learner.belief == PRIOR
