"""A lane game written out from its definition as a StochasticGame, sharing none of its solver."""

import numpy as np
from scipy import sparse

from tom_planner.control.lane_game import IMPOSSIBLE, PERSON, ROBOT, LaneGame
from tom_planner.control.lanes import DISCOUNT, Lane
from tom_planner.reasoning import StochasticGame
from tom_planner.reasoning.checks import Array


class WrittenOut(StochasticGame):
    """The same states, actions, level 0 and ties. Impossible actions stay put, at a huge cost."""

    tie_tolerance = LaneGame.tie_tolerance

    def __init__(self, game: LaneGame) -> None:
        # Every array broadcasts to [person cell, robot cell, robot action, person action].
        robot = _Moves(game.lanes[ROBOT], other_axes=(0, 3))
        person = _Moves(game.lanes[PERSON], other_axes=(1, 2))
        distance = _closest_approach(robot.start - person.start, robot.end - person.end)
        near = [each.cost(distance) * (robot.present & person.present) for each in game.closeness]
        robot_cost = robot.regret + near[ROBOT] + game.courtesy * person.regret
        rewards = np.array(
            [
                np.where(robot.possible, -robot_cost, IMPOSSIBLE),
                np.where(person.possible, -person.regret - near[PERSON], IMPOSSIBLE),
            ]
        )
        following = (person.next_cell * game.shape[1] + robot.next_cell).ravel()
        rows, states = len(following), game.shape[0] * game.shape[1]
        moves = sparse.csr_matrix((np.ones(rows), following, np.arange(rows + 1)), (rows, states))
        super().__init__(moves, rewards.reshape(2, states, *distance.shape[2:]), DISCOUNT, 1e-7)
        self._lane_game = game

    def level_zero_policy(self, agent: int) -> Array:
        return self._lane_game.level_zero_policy(agent).astype(float)


class _Moves:
    def __init__(self, lane: Lane, other_axes: tuple[int, int]) -> None:
        cell = np.expand_dims(np.arange(lane.points.size)[:, None], other_axes)
        successor = np.expand_dims(lane.successor.T, other_axes)
        points = lane.points.ravel().astype(complex)
        self.possible = successor >= 0
        self.next_cell = np.where(self.possible, successor, cell)
        self.start, self.end = points[cell], points[self.next_cell]
        self.present = cell // lane.columns < lane.rows - 1
        self.regret = np.expand_dims(lane.regret.T, other_axes).astype(float)


def _closest_approach(before: Array, after: Array) -> Array:
    move = after - before
    when = -(before * move.conj()).real / np.maximum(np.abs(move) ** 2, 1e-12)
    return np.abs(before + np.clip(when, 0, 1) * move)
