import math

import numpy as np
import pytest

from tom_planner import PlannerConfig, RobotState
from tom_planner.control.motion_models import Velocity, advance, motion_model_of
from tom_planner.control.rollout import Start, Tree, roll_out

BASES = [
    PlannerConfig(max_decel=2.0),
    PlannerConfig(motion_model="omni", max_lateral_speed=0.4),
    PlannerConfig(motion_model="ackermann", min_turning_radius=0.9, max_decel=0.4),
]


@pytest.mark.parametrize("config", BASES, ids=lambda config: config.motion_model)
def test_the_kernel_moves_each_base_as_its_motion_model_does(config):
    model, random = motion_model_of(config), np.random.default_rng(0)
    wanted = random.uniform(-1.5, 2, (5, 4, 1)).astype(np.float32).repeat(8, axis=0)
    wanted[:, 3] = 0
    tree = Tree(np.zeros((4, 1), "f4"), wanted, 0 * wanted)
    robot, velocity = RobotState(0, 0, 2.0), Velocity()
    motions = roll_out(
        tree, np.full(40, 0.1, "f4"), Start(0j, 2.0, velocity, velocity), model.limits
    )
    for step, (*goal, _) in enumerate(wanted[..., 0].tolist()):
        velocity = model.reachable(velocity, Velocity(*goal), 0.1)
        robot = advance(robot, velocity, 0.1)
        assert motions.commands[:, step, 0] == pytest.approx(velocity, abs=1e-5)
    assert motions.points[-1, 0] == pytest.approx(complex(robot.x, robot.y), abs=1e-3)
    assert math.remainder(np.angle(motions.headings[-1, 0]) - robot.yaw, math.tau) < 1e-3


def test_braking_has_its_own_limit_and_ends_at_rest():
    model = motion_model_of(PlannerConfig(max_accel=0.5, max_decel=2.0))
    speeds = [model.reachable(Velocity(now), Velocity(-9), 0.1).linear for now in (1.0, 0.1, 0.0)]
    assert speeds == pytest.approx([0.8, -0.05, -0.05])
