"""The closed loop: a driver sees a world through a tracker, and the world obeys it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from tom_planner.simulation.world import World
from tom_planner.types import Decision, Person, RobotState


class Driver(Protocol):
    """The planner or a baseline, with its goal set."""

    def step(self, t: float, robot: RobotState, people: Sequence[Person]) -> Decision:
        """The command for this moment."""


class Step(NamedTuple):
    """What a driver was shown, and its answer."""

    t: float
    robot: RobotState
    seen: list[Person]
    decision: Decision


def drive(world: World, driver: Driver) -> Iterator[Step]:
    """Yield each step before the world obeys it, up to the time limit."""
    while world.t < world.scenario.time_limit:
        seen = world.crowd.detections()
        decision = driver.step(world.t, world.robot, seen)
        yield Step(world.t, world.robot, seen, decision)
        world.step(decision.linear, decision.angular, world.scenario.config.control_period)
