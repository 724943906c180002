"""One simulated person meets a robot that holds its course, and the planner reads their level."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.games.person_model import PersonModel
from tom_planner.inference.level_estimator import LevelEstimator
from tom_planner.reasoning.belief import GammaBelief
from tom_planner.simulation.pedestrians.crowd import Crowd
from tom_planner.simulation.scenarios.scenario import WALKING_SPEEDS, PersonSpec, Scenario
from tom_planner.tracking.perception import Perception
from tom_planner.types import Encounter, Person, RobotState

_HEADINGS = math.pi, math.pi, 2.4, -2.4, math.pi / 2, -math.pi / 2  # of the walk, from the robot's
_ROBOT_SPEEDS = 0.6, 1.0  # m/s
_NOTICE = 5.5, 7.0  # s from the start to the passing
_AFTERWARDS = 1.5  # s
_GOAL_BEYOND = 4.0  # s of walking


@dataclass(frozen=True)
class StagedMeeting:
    """Head-on, oblique or crossing, by the seed. The first three are as in `PersonSpec`."""

    kind: str
    manner: str = "early"
    wander: float = 0.0
    seed: int = 0
    miss: float = 0.3  # m at most, if nobody strayed
    noise: float = 0.05  # m
    period: float = 0.1  # s between detections
    smoothing: float = 0.0  # s: the time constant of a tracker's own filter on its errors
    config: PlannerConfig = field(default_factory=PlannerConfig)

    def steps(self) -> Iterator[tuple[float, RobotState, list[Person]]]:
        random = np.random.default_rng([self.seed, 2])
        driving, speed, notice = (
            random.uniform(*span) for span in (_ROBOT_SPEEDS, WALKING_SPEEDS, _NOTICE)
        )
        walk = cmath.rect(speed, random.choice(_HEADINGS))
        aside = 1j * (walk - driving) / abs(walk - driving) * random.uniform(-self.miss, self.miss)
        ends = (driving * notice + aside + time * walk for time in (-notice, _GOAL_BEYOND))
        route = tuple((end.real, end.imag) for end in ends)
        person = PersonSpec("1", self.kind, route, speed, manner=self.manner, wander=self.wander)
        robot = RobotState(0, 0, 0, driving)
        crowd = Crowd(
            Scenario(title="", start=robot, goal=(99, 0), config=self.config, people=(person,)),
            self.seed,
        )
        kept = math.exp(-self.period / self.smoothing) if self.smoothing else 0.0
        error = random.normal(0, self.noise, 2)
        for t in np.arange(0, notice + _AFTERWARDS, self.period).tolist():
            robot, (true,) = RobotState(driving * t, 0, 0, driving), crowd.people()
            error = kept * error + math.sqrt(1 - kept**2) * random.normal(0, self.noise, 2)
            yield t, robot, [Person("1", true.x + error[0], true.y + error[1])]
            crowd.step(self.period, robot)

    def encounters(self, belief: GammaBelief) -> list[Encounter]:
        perception = Perception(None, self.config)
        estimator = LevelEstimator(self.config, PersonModel(), belief)
        ended: list[Encounter] = []
        for t, robot, people in self.steps():
            tracks = perception.update(t, robot, people, t)
            ended += estimator.observe(t, robot, tracks, perception.floor, perception.noise)
        return [*ended, *estimator.end_encounters()]
