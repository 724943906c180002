"""Choose the next command: sample, roll out, score by QMDP, and pass the guard."""

import math

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.control import own_costs
from tom_planner.control.qmdp import Minds, SocialCost
from tom_planner.control.rollouts import OFFSET, Motions, roll_out
from tom_planner.control.safety_filter import Verdict, guard, wall_gaps_of
from tom_planner.control.sampler import KEPT, Sampler
from tom_planner.maps.floor import Floor
from tom_planner.prediction.pace import Pace
from tom_planner.prediction.predictions import Predictions
from tom_planner.routing.global_planner import GlobalPlanner
from tom_planner.types import Array, RobotState

_CHANGE_COST = 0.082  # s for each metre from the last plan
_KEEP_RIGHT = 0.0085  # s/rad
_MOST_POSE_DOUBT, _DOUBT_MEMORY = 0.08, 20.0  # m, and s


class Driver:
    """Remembers its last plan, from which the next is sampled."""

    def __init__(self) -> None:
        self._sampler = Sampler()
        self._pose_doubt = 0.0  # m

    def note_correction(self, distance: float) -> None:
        """Localisation has moved the robot, so keep further from walls for a while."""
        self._pose_doubt = max(self._pose_doubt, min(distance, _MOST_POSE_DOUBT))

    def drive(
        self,
        robot: RobotState,
        period: float,
        floor: Floor,
        global_planner: GlobalPlanner,
        given_route: Array | None,
        predictions: Predictions,
        minds: Minds,
        config: PlannerConfig,
    ) -> tuple[Verdict, dict[int, Array]]:
        """The motion, and by index into the predictions each person's paths [level, time, xy].

        `period` is the time since the last command, and so the likely time to the next.
        """
        self._pose_doubt *= math.exp(-period / _DOUBT_MEMORY)
        plans = self._sampler.draw(config, period / Pace.of(config).step)
        rollouts = roll_out(plans, robot, global_planner, config, period)
        wall_gaps = wall_gaps_of(rollouts.points, floor, config)
        under_way = own_costs.travelling(rollouts, global_planner, config)
        social = SocialCost(
            Motions.of(rollouts.points, under_way), floor, predictions, minds, config
        )
        costs = (
            own_costs.time_cost(rollouts, under_way, global_planner, config)
            + own_costs.wall_cost(wall_gaps, self._pose_doubt, config)
            + own_costs.effort_cost(rollouts, config)
            + social.costs
            + _fickleness(plans, rollouts.points)
        )
        if given_route is not None:
            costs += own_costs.straying_cost(rollouts.points, given_route)
        verdict = guard(robot, period, rollouts, costs, wall_gaps, floor, predictions, config)
        self._sampler.remember(plans, verdict.sample, costs)
        return verdict, social.paths(verdict.sample)


def _fickleness(plans: Array, points: Array) -> Array:
    """A small price on leaving the last plan and on passing left, so that ties do not flip."""
    moved = np.abs(points[::3] - points[::3, KEPT, None]).mean(axis=0)
    return _CHANGE_COST * np.minimum(moved, 1) + _KEEP_RIGHT * plans[OFFSET, :6].mean(axis=0)
