"""The tree holds the last plan, and its trunks are named for what they do."""

import numpy as np
import pytest
from control.test_separation import LIMITS, START, straight_course

from tom_planner.control.actions import action_names
from tom_planner.control.horizon import TRUNK_STEPS, horizon_of
from tom_planner.control.rollout import roll_out
from tom_planner.control.sampler import LAST_PLAN, TAILS, Commitment, Sampler

HORIZON, COURSE = horizon_of(LIMITS, 0.1), straight_course()
OWN_START = LAST_PLAN // TAILS  # the trunk


def after_choosing(tail):
    """The tree and the motions that follow a plan with this tail."""
    sampler = Sampler()
    sampler.tree(HORIZON, COURSE, START, LIMITS.speed)
    sampler._tails[:, 3] = tail
    sampler.keep(0, [3, 0, 0], Commitment(1 + 0j, 1 + 0j))
    tree = sampler.tree(HORIZON, COURSE, START, LIMITS.speed)
    return tree, roll_out(tree, HORIZON.steps, START, LIMITS, COURSE)


@pytest.mark.parametrize(("lane", "name"), [(1.0, "on left"), (-1.0, "on right")])
def test_a_trunk_steers_for_the_lane_of_the_last_plan(lane, name):
    tree, motions = after_choosing([lane, lane, 10, 20, 0, 1, 0])
    plain, own = motions.points[TRUNK_STEPS, [0, OWN_START * TAILS]].imag
    assert abs(plain) < 1e-6 and lane * own > 0.05
    assert motions.points[12, LAST_PLAN].imag == pytest.approx(lane, abs=0.15)
    assert action_names(tree.trunks, motions)[:2] == ["on", name]


@pytest.mark.parametrize(("line", "speed", "name"), [(0, 0.4, "wait"), (12, 1.0, "on")])
def test_that_trunk_pauses_only_from_the_plans_line(line, speed, name):
    tree, motions = after_choosing([0, 0, 0, 0, line, 0, 20])
    assert motions.commands[0, TRUNK_STEPS - 1, OWN_START * TAILS] == pytest.approx(speed)
    assert action_names(tree.trunks, motions)[OWN_START] == name


def test_the_action_is_the_same_whatever_the_tail():
    _, motions = after_choosing([0.7, -0.5, 4, 15, 2, 0.4, 12])
    commands = motions.commands[:, :TRUNK_STEPS].reshape(3, TRUNK_STEPS, -1, TAILS)
    assert not np.ptp(commands, axis=-1).any()
