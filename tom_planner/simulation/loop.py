"""The closed loop: a driver sees a world through a tracker, and the world obeys it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol, cast

from tom_planner.planner import Planner
from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.simulation.world import World
from tom_planner.types import Decision, Person, RobotState


class Driver(Protocol):
    """The planner or a baseline, with its goal set. With a laser, it needs `set_obstacles` too."""

    def step(
        self, t: float, robot: RobotState, people: Sequence[Person], observed_at: float
    ) -> Decision:
        """The command for this moment."""


class Step(NamedTuple):
    """What a driver was shown, and its answer."""

    t: float
    robot: RobotState
    seen: list[Person]
    decision: Decision


def set_task(planner: Planner, scenario: Scenario) -> None:
    """Give a planner the scenario's zones and goal."""
    if scenario.keepout is not None:
        planner.set_keepout(scenario.keepout)
    if scenario.speed_zones is not None:
        planner.set_speed_zones(scenario.speed_zones)
    planner.set_goal(*scenario.goal, scenario.goal_yaw)


def drive(world: World, driver: Driver) -> Iterator[Step]:
    """Yield each step before the world obeys it, up to the time limit."""
    period = world.scenario.config.control_period
    while world.t < world.scenario.time_limit:
        if world.laser:
            cast(Planner, driver).set_obstacles(world.laser.hits(world.robot, world.crowd.people()))
        seen, robot = world.crowd.detections(), world.odometry
        decision = driver.step(world.t, robot, seen, world.crowd.observed_at)
        yield Step(world.t, robot, seen, decision)
        world.step(decision.linear, decision.angular, period, decision.lateral)
