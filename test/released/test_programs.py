"""Programs written from release 0.1.0's manual. This file passes on that release too."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tom_planner import OccupancyMap, Person, Planner, PlannerConfig, RobotState
from tom_planner.errors import InputError
from tom_planner.reasoning import (
    GammaBelief,
    ModellingAgent,
    Play,
    StochasticGame,
    build_hierarchy,
    fit_mean_level,
)

OUTCOMES = {"person gave way", "robot gave way", "both gave way", "passed freely"}
STATUSES = {
    "idle",
    "planning",
    "driving",
    "waiting",
    "blocked",
    "arrived",
    "unreachable",
    "stopped",
}


def drive(planner, people=lambda t: []):
    """The manual's loop, on a base that does at once as it is told."""
    robot, decisions = RobotState(x=0.0, y=0.0, yaw=0.0), []
    for tick in range(300):
        decisions.append(decision := planner.step(tick / 10, robot, people(tick / 10)))
        if decision.status == "arrived":
            break
        x = robot.x + 0.1 * decision.linear * math.cos(robot.yaw)
        y = robot.y + 0.1 * decision.linear * math.sin(robot.yaw)
        yaw = robot.yaw + 0.1 * decision.angular
        robot = RobotState(x, y, yaw, decision.linear, decision.angular)
    assert {each.status for each in decisions} <= STATUSES and decision.status == "arrived"
    return robot, decisions


def test_passing_a_person_gives_every_documented_value():
    planner = Planner(None, PlannerConfig(max_speed=1.0))
    planner.set_goal(6.0, 0.0)
    _, decisions = drive(planner, lambda t: [Person("7", x=8.0 - 1.2 * t, y=0.1)])
    (met,) = [met for each in decisions for met in each.encounters] + [*planner.end_encounters()]
    assert met.person == "7" and met.start < met.end and met.outcome in OUTCOMES
    assert met.closest_gap > 0 and len(met.levels) == len(met.likelihood) == 3
    assert (max(met.likelihood), sum(met.levels)) == pytest.approx((1, 1))
    low, high = planner.belief.interval()
    assert low < planner.belief.mean == planner.belief.shape / planner.belief.rate < high

    playing = [d for d in decisions if d.q_values and d.people[0].paths is not None]
    decision, (person,) = playing[-1], playing[-1].people
    assert decision.action in decision.q_values and decision.guarded in (True, False)
    assert isinstance(decision.reason, str) and decision.path.shape[1:] == (2,)
    assert decision.levels == {"7": person.levels} and person.paths.shape[::2] == (3, 2)
    assert (person.y, person.vx, person.vy) == pytest.approx((0.1, -1.2, 0), abs=0.2)
    assert person.id == "7" and person.x < 8


def test_a_map_a_route_and_live_changes(stored):
    planner = Planner(OccupancyMap.load("world/scenario_map.yaml"), PlannerConfig())
    planner.belief = GammaBelief(shape=4, rate=2)
    planner.config = replace(planner.config, max_speed=0.5)
    planner.set_map(OccupancyMap(np.zeros((80, 120), np.int8), 0.05, (-1.0, -2.0, 0.0)))
    planner.set_obstacles([(1.0, -1.5)])
    planner.relocate(0.0, 0.0, 0.0)
    planner.set_route([(0, 0), (1, 0), (2, 0.5)], yaw=0.5)
    robot, decisions = drive(planner, lambda t: [Person(None, 4.5, -1.5, 0.0, 0.0)])
    assert math.dist((robot.x, robot.y), (2, 0.5)) <= planner.config.goal_tolerance
    assert max(each.linear for each in decisions) <= 0.5 + 1e-6 and planner.belief.mean == 2

    planner.set_goal(3, 1, yaw=None)
    for tick in range(310, 315):
        planner.step(tick / 10, robot, [], observed_at=tick / 10)
    assert math.dist(planner.route[-1], (3, 1)) < 0.1
    planner.cancel_goal()
    assert planner.step(31.5, RobotState(robot.x, robot.y, robot.yaw)).status == "idle"


def test_bad_input_raises_or_stops_as_documented(tmp_path):
    planner = Planner()
    with pytest.raises(InputError):
        PlannerConfig(max_speed=-1.0)
    with pytest.raises(InputError):
        OccupancyMap.load(tmp_path / "absent.yaml")
    with pytest.raises(ValueError, match="goal"):
        planner.set_goal(math.nan, 0)
    planner.set_goal(5, 0)
    crowd = [Person(str(n), n, 5) for n in range(501)]
    for t, robot, people in (0, RobotState(math.nan, 0, 0), []), (0.1, RobotState(0, 0, 0), crowd):
        decision = planner.step(t, robot, people)
        assert (decision.status, decision.linear, decision.angular) == ("stopped", 0, 0)


def test_reasoning_in_a_game_of_prices():
    price = np.arange(6)
    payoffs = price[:, None] + 4.0 * (price[:, None] == price - 1)
    game = StochasticGame.from_dense(np.ones((1, 6, 6, 1)), [[payoffs], [payoffs.T]], discount=0.0)
    hierarchy = build_hierarchy(game, max_level=3, kind="level_k")
    assert [hierarchy.policy(0, level).argmax() for level in (1, 2, 3)] == [5, 4, 3]
    agent = ModellingAgent(game, 0, GammaBelief(shape=1, rate=1))
    levels = agent.observe(states=[0], joint_actions=[(agent.act(0), 0)])
    assert levels[1].argmax() == 0 and agent.belief.mean < 1


def test_fitting_a_mean_level():
    payoffs = np.array([[1, 1], [0, 0]])
    game = StochasticGame.from_dense(np.ones((1, 2, 2, 1)), [[payoffs], [payoffs.T]], 0.0)
    hierarchy = build_hierarchy(game)
    plays = [Play(hierarchy, 0, [0], [action], count) for action, count in [(0, 90), (1, 10)]]
    assert fit_mean_level(plays).mean_level == pytest.approx(np.log(5), abs=0.001)
