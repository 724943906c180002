import numpy as np
import pytest
from reasoning.small_games import induced_by_loops, matrix_game, random_game, random_tables
from scipy import sparse

from tom_planner.errors import InputError
from tom_planner.reasoning import StochasticGame, build_hierarchy


@pytest.mark.parametrize("action_counts", [(3,), (2, 4), (3, 1, 2), (2, 3, 2, 2)])
def test_the_induced_mdp_is_the_papers_sum(action_counts):
    transitions, rewards = random_tables(0, 5, action_counts)
    random = np.random.default_rng(1)
    policies = [random.dirichlet(np.ones(count), 5) for count in action_counts]
    policies[-1][0] = np.eye(action_counts[-1])[0]
    game = StochasticGame.from_dense(transitions, rewards, 0.9)
    assert (game.agent_count, game.state_count) == (len(action_counts), 5)
    for agent in range(game.agent_count):
        moves, gains = induced_by_loops(transitions, rewards, agent, policies)
        matrices, table = game.induced_mdp(agent, policies)
        assert np.stack([m.toarray() for m in matrices], axis=1) == pytest.approx(moves)
        assert table == pytest.approx(gains)


@pytest.mark.parametrize("kind", ["level_k", "poisson"])
@pytest.mark.parametrize(("action_counts", "discount"), [((3, 4), 0.99), ((2, 3, 2), 0.9)])
def test_q_values_agree_with_quantecons_policy_iteration(kind, action_counts, discount):
    markov = pytest.importorskip("quantecon.markov")
    for seed in range(3):
        transitions, rewards = random_tables(seed, 8, action_counts)
        game = StochasticGame.from_dense(transitions, rewards, discount)
        hierarchy = build_hierarchy(game, 3, kind)
        for level, agent in np.ndindex(4, game.agent_count):
            policies = [hierarchy.policy(other, level) for other in range(game.agent_count)]
            moves, gains = induced_by_loops(transitions, rewards, agent, policies)
            values = markov.DiscreteDP(gains, moves, discount).solve("policy_iteration").v
            expected = gains + discount * moves @ values
            assert hierarchy.q_against(agent, level) == pytest.approx(expected, abs=1e-8)


def test_sparse_and_dense_games_agree_and_keep_their_own_copies():
    transitions, rewards = random_tables(2, 12, (3, 4))
    matrix = sparse.csr_matrix(transitions.reshape(-1, 12))
    hierarchy = build_hierarchy(StochasticGame(matrix, rewards, 0.9))
    matrix.data[:], rewards[:] = 0, 0
    assert np.array_equal(
        hierarchy.q_against(1, 2), build_hierarchy(random_game(2)).q_against(1, 2)
    )


@pytest.mark.parametrize(("scale", "shift"), [(1e-12, 0), (1e12, 0), (1, 1e4)])
@pytest.mark.parametrize("discount", [0.9, 0.999])
def test_policies_do_not_depend_on_the_unit_of_reward(scale, shift, discount):
    transitions, rewards = random_tables(3, 12, (3, 4))
    moved = StochasticGame.from_dense(transitions, rewards * scale + shift, discount)
    plain = build_hierarchy(random_game(3, discount=discount))
    assert np.array_equal(build_hierarchy(moved).policy(0, 3), plain.policy(0, 3))


def test_a_forbidden_action_does_not_blur_a_small_difference():
    payoffs = np.array([[1.0], [1.0001], [-1e12]])
    assert build_hierarchy(matrix_game(payoffs, 0 * payoffs)).policy(0, 1).tolist() == [[0, 1, 0]]


def test_errors_name_the_state_and_joint_action():
    def refused(part, index, value):
        tables = random_tables(0, 4, (2, 3))
        tables[part][index] = value
        with pytest.raises(InputError) as error:
            StochasticGame.from_dense(*tables, 0.9)
        return str(error.value)

    assert "state 3, joint action (1, 2) sum to 2," in refused(0, (3, 1, 2), 0.5)
    assert "state 2, joint action (0, 1) to state 3 is -0.1" in refused(0, (2, 0, 1, 3), -0.1)
    assert "state 2, joint action (0, 1) to state 3 is nan" in refused(0, (2, 0, 1, 3), np.nan)
    assert "agent 1 in state 2, joint action (1, 0) is inf" in refused(1, (1, 2, 1, 0), np.inf)


def test_wrong_shapes_are_refused():
    transitions, rewards = random_tables(0, 4, (2, 3))
    with pytest.raises(InputError, match=r"transitions must have shape \(4, 2, 3, 4\)"):
        StochasticGame.from_dense(transitions.swapaxes(1, 2), rewards, 0.9)
    with pytest.raises(InputError, match=r"transitions must have shape \(24, 4\)"):
        StochasticGame(sparse.eye(4), rewards, 0.9)
    with pytest.raises(InputError, match="rewards must have shape"):
        StochasticGame.from_dense(transitions, rewards[:1], 0.9)
