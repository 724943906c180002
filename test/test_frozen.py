import dataclasses
import inspect
import pickle

import pytest

from tom_planner.types import Decision, RobotState


def test_a_quickly_made_value_is_still_a_frozen_dataclass():
    robot = RobotState(1, 2, yaw=3, angular=4)
    assert vars(robot) == {"x": 1, "y": 2, "yaw": 3, "linear": 0, "angular": 4, "lateral": 0}
    assert pickle.loads(pickle.dumps(robot)) == robot != dataclasses.replace(robot, x=0)
    assert inspect.signature(RobotState).parameters["linear"].default == 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        robot.x = 0
    with pytest.raises(TypeError, match="yaw"):
        RobotState(1, 2)


def test_each_gets_its_own_default():
    first, second = Decision(0, 0, "idle"), Decision(0, 0, "idle", costs={"time": 1})
    assert first.q_values == first.costs == {} and first.q_values is not second.q_values
    assert second.costs == {"time": 1} and second.path.shape == (0, 2)
