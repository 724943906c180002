import numpy as np
import pytest
from scipy import sparse

from tom_planner import _native
from tom_planner._native import rough_mdp
from tom_planner.errors import InputError
from tom_planner.reasoning import ConvergenceError, solve_mdp


@pytest.fixture(params=["compiled", "numpy"])
def each_sweeper(request, monkeypatch):
    if request.param == "numpy":
        monkeypatch.setattr(_native, "library", lambda: None)
    elif _native.library() is None:
        pytest.skip("the sweeps were not compiled")


def random_mdp(seed, states=None):
    """Rows of uneven length, from one entry to all."""
    random = np.random.default_rng(seed)
    states, actions = states or random.integers(1, 40), random.integers(1, 6)
    moves = random.random((actions, states, states))
    moves *= moves >= moves.max(axis=2, keepdims=True) * random.random((actions, states, 1)) ** 0.05
    return moves / moves.sum(axis=2, keepdims=True), random.normal(size=(states, actions))


def exact_q(moves, rewards, discount):
    """Howard's policy iteration."""
    states, policy = np.arange(len(rewards)), rewards.argmax(axis=1)
    for _ in range(200):
        system = np.eye(len(states)) - discount * moves[policy, states]
        q = rewards + discount * (moves @ np.linalg.solve(system, rewards[states, policy])).T
        if np.array_equal(q.argmax(axis=1), policy):
            return q
        policy = q.argmax(axis=1)
    raise AssertionError("policy iteration cycles")


@pytest.mark.parametrize("discount", [0.0, 0.5, 0.95, 0.999, 0.9999])
def test_error_and_bellman_residual_meet_their_bounds(each_sweeper, discount):
    for seed in range(8):
        moves, rewards = random_mdp(seed)
        tolerance = [1e-1, 1e-3, 1e-5][seed % 3]
        solution = solve_mdp(moves, rewards, discount, tolerance)
        q = exact_q(moves, rewards, discount)
        assert solution.error_bound <= tolerance
        assert np.abs(solution.q - q).max() <= solution.error_bound + 1e-11 * np.abs(q).max()
        assert np.array_equal(solution.values, solution.q.max(axis=1))
        assert np.array_equal(solution.q[np.arange(len(q)), solution.policy], solution.values)
        backed_up = (rewards + discount * (moves @ solution.values).T).max(axis=1)
        assert np.abs(backed_up - solution.values).max() <= (1 + discount) * tolerance


@pytest.mark.parametrize("states", [255, 256, 257, 514])
def test_sizes_round_the_compiled_block(each_sweeper, states):
    moves, rewards = random_mdp(states, states)
    assert solve_mdp(moves, rewards, 0.9).q == pytest.approx(exact_q(moves, rewards, 0.9), abs=1e-6)


@pytest.mark.parametrize("states", [2049, 2050, 2051, 2052])
def test_rows_give_one_result_whether_packed_shared_or_read_in_place(monkeypatch, states):
    """The exact backups would mend a wrong rough model, but only by many more iterations."""
    random, rows = np.random.default_rng(states), np.arange(states).repeat(3)
    chances = random.dirichlet(np.ones(3), states).ravel()
    on_a_grid = np.tile([0.5, 0.3, 0.2], states), (rows + np.tile([-1, 1, 7], states)) % states
    anywhere = chances, random.integers(states, size=3 * states)
    uneven = chances, (rows + random.integers(9, size=3 * states)) % states  # duplicates are summed
    moves = [
        sparse.csr_matrix((data, (rows, columns)), (states, states))
        for data, columns in (on_a_grid, anywhere, uneven)
    ]
    rewards, solutions = random.random((states, 3)), []
    for enough in 0, 1000, 10**6:
        monkeypatch.setattr(rough_mdp, "_ENOUGH_PACKED", enough)
        solutions.append(solve_mdp(moves, rewards, 0.9))
    monkeypatch.setattr(_native, "library", lambda: None)
    reference = solve_mdp(moves, rewards, 0.9)
    assert all(np.array_equal(each.q, solutions[0].q) for each in solutions)
    assert solutions[0].q == pytest.approx(reference.q, abs=2e-6)
    assert solutions[0].iterations <= reference.iterations + 3


@pytest.mark.parametrize("scale", [1e-60, 1e60])
def test_rewards_beyond_single_precision(each_sweeper, scale):
    moves, rewards = random_mdp(1)
    solution = solve_mdp(moves, rewards * scale, 0.9, 1e-8 * scale)
    assert solution.q / scale == pytest.approx(exact_q(moves, rewards, 0.9), abs=1e-8)


def test_a_cycle_at_a_discount_near_one(each_sweeper):
    discount, steps = 0.99999, np.arange(7)
    solution = solve_mdp([np.roll(np.eye(7), 1, axis=1)], (steps == 6)[:, None], discount)
    assert solution.values == pytest.approx(discount ** (6 - steps) / (1 - discount**7), abs=2e-6)


def test_a_long_chain_is_followed_to_its_end(each_sweeper):
    stay, onward = np.eye(300), np.eye(300, k=1)
    onward[-1, -1] = 1
    rewards = np.zeros((300, 2))
    rewards[-1] = 1
    expected = 0.99 ** np.arange(299, -1, -1) / 0.01
    assert solve_mdp([stay, onward], rewards, 0.99).values == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "bsr"])
def test_every_sparse_format_is_read_and_left_unchanged(form):
    moves, rewards = random_mdp(2)
    matrices = [sparse.coo_matrix(m.astype(np.float32)).asformat(form) for m in moves]
    assert solve_mdp(matrices, rewards, 0.9).q == pytest.approx(exact_q(moves, rewards, 0.9), 1e-5)
    assert np.array_equal([m.toarray() for m in matrices], moves.astype(np.float32))


def test_a_warm_start_saves_iterations():
    moves, rewards = random_mdp(3)
    cold = solve_mdp(moves, rewards, 0.95, 1e-9)
    warm = solve_mdp(moves, rewards, 0.95, initial_values=cold.values)
    assert warm.iterations == 1 < cold.iterations


def test_it_raises_rather_than_miss_the_tolerance(each_sweeper):
    moves, rewards = random_mdp(3)
    with pytest.raises(ConvergenceError, match="after 2 iterations"):
        solve_mdp(moves, rewards, 0.99, max_iterations=2)
    for discount in (0.0, 0.99):
        with pytest.raises(ConvergenceError, match="double precision"):
            solve_mdp(moves, rewards, discount, 1e-20)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"discount": 1.0}, "discount must be at least 0 and less than 1"),
        ({"tolerance": 0}, "tolerance must be positive"),
        ({"rewards": [[0, 0], [np.nan, 0]]}, "reward of state 1, action 0 is nan"),
        ({"rewards": [0, 0]}, "rewards must have shape"),
        ({"transitions": [np.eye(2)]}, "each of the 2 actions"),
        ({"transitions": [np.eye(2), np.eye(3)]}, r"action 1 must have shape \(2, 2\)"),
        ({"transitions": [np.eye(2), [[1, 0], [0.5, 0.4]]]}, "state 1, action 1 sum to 0.9"),
        ({"transitions": [np.eye(2), [[1, 0], [2, -1]]]}, "state 1, action 1 to state 1 is -1"),
        (
            {"transitions": [np.eye(2), sparse.csr_matrix(([1, 1], [0, 9], [0, 1, 2]), (2, 2))]},
            "a state outside 0 to 1",
        ),
        ({"initial_values": [0]}, "initial_values"),
    ],
)
def test_bad_input_is_named(change, message):
    good = {"transitions": [np.eye(2)] * 2, "rewards": np.eye(2), "discount": 0.9}
    with pytest.raises(InputError, match=message):
        solve_mdp(**good | change)


@pytest.mark.parametrize("discount", [0.95, 0.995])
def test_a_slowly_mixing_walk_with_forbidden_actions(each_sweeper, discount):
    """Too many states to factorise, so the rough solver and its extrapolation must get there."""
    random, states = np.random.default_rng(0), np.arange(2101)
    steps = [
        sparse.csr_matrix((np.ones(2101), (states, (states + way).clip(0, 2100))), (2101, 2101))
        for way in (-1, 0, 1)
    ]
    moves = [0.5 * steps[0] + 0.5 * steps[2], 0.3 * steps[1] + 0.7 * steps[2]]
    rewards = random.normal(size=(2101, 2))
    rewards[::3, 1] = -1e100
    solution = solve_mdp(moves, rewards, discount)
    backed_up = np.max(
        [r + discount * m @ solution.values for m, r in zip(moves, rewards.T, strict=True)], 0
    )
    assert abs(backed_up - solution.values).max() < 2e-6 and solution.iterations < 100


@pytest.mark.parametrize("entry", [np.nan, np.inf, -0.0])
def test_an_odd_probability_is_named_unless_it_is_zero(each_sweeper, entry):
    matrix = sparse.csr_matrix(([1.0, entry, 1.0], [0, 1, 1], [0, 2, 3]))
    if entry == 0:
        assert solve_mdp([matrix], [[1], [0]], 0.5).values == pytest.approx([2, 0], abs=1e-6)
    else:
        with pytest.raises(InputError, match="state 0, action 0"):
            solve_mdp([matrix], [[1], [0]], 0.5)
