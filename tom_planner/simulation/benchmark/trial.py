"""One robot's drive through one seeded scene."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.reasoning import GammaBelief
from tom_planner.simulation.benchmark.measures import Measures, measure
from tom_planner.simulation.benchmark.robots import make_robot
from tom_planner.simulation.benchmark.scenes import make_scene
from tom_planner.simulation.loop import Driver, drive
from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.simulation.world import World
from tom_planner.types import Array, Decision, Encounter


@dataclass(frozen=True)
class Trial:
    """A finished drive. A baseline has no belief and no encounters."""

    scenario: Scenario
    measures: Measures
    trajectory: Array  # rows of t, x, y, yaw, linear, angular, lateral
    paths: dict[str, Array]  # true rows of t, x, y, vx, vy, by person
    decisions: list[Decision]
    encounters: list[Encounter]
    belief: GammaBelief | None


def run_trial(
    scene: str,
    people: str,
    robot: str,
    seed: int,
    config: PlannerConfig | None = None,
    belief: GammaBelief | None = None,
    condition: str = "ideal",
) -> Trial:
    """Drive one of `ROBOTS` through one of `SCENES`, or through the crowd in a track file."""
    scenario = make_scene(scene, people, seed, config, condition)
    return run_driver(scenario, make_robot(robot, scenario, belief))


def run_driver(scenario: Scenario, driver: Driver) -> Trial:
    """Drive until the robot is within the goal's tolerance, or the time is up."""
    world = World(scenario)
    steps = drive(world, driver)
    states, gaps, decisions = [], [], []
    rows = defaultdict(list)
    while True:
        step = next(steps, None)
        states.append((world.t, *vars(world.robot).values()))
        gaps.append(world.gap)
        for person in world.crowd.people():
            rows[str(person.id)].append((world.t, person.x, person.y, person.vx, person.vy))
        if step is not None:
            decisions.append(step.decision)
        if step is None or world.arrived:
            break
    encounters = [encounter for decision in decisions for encounter in decision.encounters]
    encounters += getattr(driver, "end_encounters", list)()
    trajectory, paths = np.array(states), {name: np.array(path) for name, path in rows.items()}
    measures = measure(world, trajectory, paths, np.array(gaps), decisions)
    belief = getattr(driver, "belief", None)
    return Trial(scenario, measures, trajectory, paths, decisions, encounters, belief)
