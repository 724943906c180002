"""When patience with a goal runs out."""

import math

import pytest

from tom_planner import RobotState
from tom_planner.ros.nav2.endings import Cause, Patience
from tom_planner.ros.options import Nav2Options
from tom_planner.types import Decision, PersonEstimate

OPTIONS = Nav2Options(progress_radius=0.1, progress_timeout=10, people_patience=30)


def end_of(robot_x, person_x=lambda t: 50, goal=lambda t: 100):
    """When and why a goal ends within a minute, if it does."""
    patience = Patience()
    for t in (step / 10 for step in range(600)):
        people = (PersonEstimate("1", person_x(t), 0, 0, 0, (1.0,)),)
        decision, robot = Decision(0, 0, "driving", people=people), RobotState(robot_x(t), 0, 0)
        if ending := patience.ending(t, decision, {}, robot, goal(t), 0.3, OPTIONS):
            return pytest.approx(t, abs=0.3), ending.cause
    return None


def test_edging_to_and_fro_before_a_person_is_no_progress():
    assert end_of(lambda t: 0.3 * math.sin(t), lambda t: 1) == (30, Cause.PEOPLE)


def test_creeping_after_a_person_is():
    assert end_of(lambda t: 0.05 * t, lambda t: 1 + 0.05 * t) is None


def test_the_time_spent_waiting_is_not_held_against_the_robot():
    assert end_of(lambda t: 0, lambda t: 1 if t < 20 else 50) == (30, Cause.NO_PROGRESS)


def test_only_a_goal_somewhere_else_has_its_time_anew():
    assert end_of(lambda t: 0, goal=lambda t: 100 + 0.05 * (t > 8)) == (10, Cause.NO_PROGRESS)
    assert end_of(lambda t: 0, goal=lambda t: 100 + 5 * (t > 8)) == (18, Cause.NO_PROGRESS)
