"""The last stage: always keep a way to stop or escape from people who do not yield.

It sees tracks and walls, and never a belief or a game.
"""

from dataclasses import dataclass

import numpy as np

from tom_planner.navigation.config import PlannerConfig
from tom_planner.navigation.outlook import Outlook
from tom_planner.navigation.pace import STEPS, Pace
from tom_planner.navigation.plane import step_distances
from tom_planner.navigation.rollouts import Rollouts
from tom_planner.navigation.values import Array


class G:
    margin = 0.06
    growth = 0.04
    steps = 15
    cap = 0.14


_WALL_STEPS = 8  # far enough to stop in
_MOST_WATCHED = 10
_SAME_COMMAND = 0.35  # of what one period can change


@dataclass(frozen=True)
class Verdict:
    """The sample whose command is sent, and the one that shows it to be safe."""

    sample: int
    escape: int
    overruled: bool


def guard(
    rollouts: Rollouts,
    costs: Array,
    wall_gaps: Array,
    outlook: Outlook,
    config: PlannerConfig,
    period: float,
) -> Verdict:
    """The cheapest sample whose command some safe sample shares; failing that, the safest."""
    chosen = int(costs.argmin())
    if _danger(rollouts.points[:, [chosen]], wall_gaps[:, [chosen]], outlook, config)[0] <= 0:
        return Verdict(chosen, chosen, False)
    danger = _danger(rollouts.points, wall_gaps, outlook, config)
    safe = np.flatnonzero(danger <= 0)
    if not len(safe):
        safest = int((danger + 1e-3 * np.minimum(costs - costs.min(), 20)).argmin())
        return Verdict(safest, safest, safest != chosen)
    scale = period * np.array([config.max_accel, config.max_turn_accel])[:, None]
    commands = rollouts.commands / scale
    apart = np.abs(commands[:, :, None] - commands[:, None, safe]).max(axis=0)
    covered = apart < _SAME_COMMAND
    sample = int(np.where(covered.any(axis=1), costs, np.inf).argmin())
    escape = int(safe[np.where(covered[sample], costs[safe], np.inf).argmin()])
    return Verdict(sample, escape, sample != chosen)


def _danger(points: Array, wall_gaps: Array, outlook: Outlook, config: PlannerConfig) -> Array:
    """[sample]: 0 if it keeps clear of walls and of everyone who walks on, else how badly not."""
    times = Pace.of(config).times(G.steps)[1:, None]
    least_wall_gap = min(0.01, float(wall_gaps[0, 0]) - 1e-3)
    danger = 10 * np.maximum(least_wall_gap - wall_gaps[1 : G.steps + 1], 0).max(axis=0)
    origin = points[0, 0]
    paths = outlook.paths[:_MOST_WATCHED, : G.steps + 1, None] - origin
    if len(paths):
        contact = config.robot_radius + config.person_radius
        offsets = (points[: G.steps + 1] - origin).astype(np.complex64) - paths.astype(np.complex64)
        wanted = contact + np.minimum(G.margin + G.growth * times, G.cap)
        # Someone who is already too near must only not get nearer.
        wanted = np.minimum(wanted, np.maximum(np.abs(paths[:, :1]) - 0.02, contact))
        lacking = np.maximum(wanted - step_distances(offsets), 0) / (1 + times)
        danger = danger + lacking.max(axis=1).sum(axis=0)
    return danger
