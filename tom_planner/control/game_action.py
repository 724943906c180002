"""Put a motion in the game's terms, for those who watch the planner."""

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.control.encounter_game import EncounterGame
from tom_planner.control.lane_game import IMPOSSIBLE
from tom_planner.control.lanes import ACTION_COLUMNS, ACTION_ROWS, ACTIONS, FULL_PACE
from tom_planner.prediction.pace import SUBSTEPS, Pace
from tom_planner.prediction.predictions import Predictions
from tom_planner.types import Array


def nearest_action(path: Array, heading: float, config: PlannerConfig) -> str:
    """The game action most like the start of `path`, on a route that leaves along `heading`."""
    move = (path[2 * SUBSTEPS] - path[0]) * np.exp(-1j * heading) / 2
    in_rows = move * FULL_PACE / (config.max_speed * Pace.of(config).move)
    return ACTIONS[int(np.abs(ACTION_ROWS + 0.6j * ACTION_COLUMNS - in_rows).argmin())]


def q_values(
    robot: complex, predictions: Predictions, games: dict[int, EncounterGame], levels: Array
) -> dict[str, float]:
    """Each possible action's QMDP value, in seconds against the best way on an empty floor."""
    if not games:
        return {}
    total = np.zeros(len(ACTIONS))
    for order, (index, game) in enumerate(games.items()):
        total += game.q_values(robot, predictions.positions[index], levels[index])
        if order:  # the robot's own regret is in every game, and counts once
            lane = game.robot_lane
            total += lane.regret[:, lane.cell_at(robot)]
    return {name: q for name, q in zip(ACTIONS, total.tolist(), strict=True) if q > IMPOSSIBLE / 2}
