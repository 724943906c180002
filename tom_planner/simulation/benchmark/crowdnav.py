"""CrowdNav's circle crossing, to the protocol of github.com/vita-epfl/CrowdNav.

Chen, Liu, Kreiss and Alahi, "Crowd-Robot Interaction", ICRA 2019. Five ORCA people and a holonomic
robot cross a circle. Everyone takes any velocity at once and is seen exactly, and a touch ends
the case. Nothing of the simulator is used but ORCA, since its people and its base have inertia.
"""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.plane import swept_distance
from tom_planner.reasoning import GammaBelief
from tom_planner.simulation.benchmark.measures import INTIMATE_GAP, Measures
from tom_planner.simulation.benchmark.recorded import FIRST_REPORTED_SEED
from tom_planner.simulation.benchmark.robots import make_robot
from tom_planner.simulation.contacts import CLOSE_GAP, FAST
from tom_planner.simulation.loop import Driver
from tom_planner.simulation.pedestrians.orca import Orca
from tom_planner.simulation.pedestrians.routes import capped
from tom_planner.simulation.pedestrians.social_force import Body
from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.types import Person, RobotState

SCENE = "crowdnav"
SIGHTS = ("unseen", "seen")  # whether people see the robot
CASES = 500

_CIRCLE, _RADIUS, _SPACE = 4.0, 0.3, 0.2  # m; the last lies between any two starts and goals
_PEOPLE, _SPEED, _STEP = 5, 1.0, 0.25
_LAST_STEP = 24.0  # s; CrowdNav ends a case one second before its limit of 25
_ORCA = {"horizon": 5.0, "margin": 0.02, "top_speed": _SPEED}
_FIRST_TEST_SEED = 1000
_START = -1j * _CIRCLE
_ROBOT = {
    "motion_model": "omni",
    "footprint": "",
    **dict.fromkeys(("robot_radius", "person_radius", "goal_tolerance"), _RADIUS),
    **dict.fromkeys(("max_speed", "max_reverse_speed", "max_lateral_speed"), _SPEED),
    **dict.fromkeys(("max_accel", "max_decel"), 20.0),
    "control_period": _STEP,
    "command_latency": 0.0,
}

Policy = Callable[[float, Body, Sequence[Body]], complex]


def starts(seed: int) -> list[complex]:
    """Where the people start; each goes to the opposite point.

    Reported seeds run through CrowdNav's own test cases, and tuning seeds are others.
    """
    is_test = seed >= FIRST_REPORTED_SEED
    random = np.random.RandomState(_FIRST_TEST_SEED + seed % CASES if is_test else seed % 1000)
    taken = [_START]
    while len(taken) <= _PEOPLE:
        turn, dx, dy = random.random_sample(3)
        place = cmath.rect(_CIRCLE, math.tau * turn) + complex(dx - 0.5, dy - 0.5)
        if all(min(abs(place - p), abs(place + p)) >= 2 * _RADIUS + _SPACE for p in taken):
            taken.append(place)
    return taken[1:]


def run_case(
    sight: str, robot: str, seed: int, config: PlannerConfig, belief: GammaBelief | None = None
) -> tuple[Measures, GammaBelief | None]:
    """One case, and the robot's belief after it. `orca` is CrowdNav's own, holonomic one."""
    if robot == "orca":
        return _cross(_orca_policy(_START), starts(seed), sight == "seen"), None
    start, config = RobotState(0.0, -_CIRCLE, math.pi / 2), replace(config, **_ROBOT)  # type: ignore[arg-type]
    scenario = Scenario(title=SCENE, start=start, goal=(0.0, _CIRCLE), config=config, seed=seed)
    driver = make_robot(robot, scenario, belief)
    measures = _cross(_Holonomic(driver, start.yaw), starts(seed), sight == "seen")
    getattr(driver, "end_encounters", list)()
    return measures, getattr(driver, "belief", None)


def _cross(policy: Policy, places: list[complex], is_seen: bool) -> Measures:
    policies = [_orca_policy(place) for place in places]
    robot, people = Body(_START, 0j, _RADIUS), [Body(place, 0j, _RADIUS) for place in places]
    t, gaps, close_and_fast = 0.0, [math.inf], False
    while t < _LAST_STEP and gaps[-1] >= 0 and abs(robot.position + _START) >= _RADIUS:
        velocity = capped(policy(t, robot, people), _SPEED)
        offsets = np.array([person.position - robot.position for person in people])
        moves = np.array([person.velocity - velocity for person in people]) * _STEP
        gaps.append(float(swept_distance(offsets, moves).min()) - 2 * _RADIUS)
        close_and_fast |= gaps[-1] < CLOSE_GAP and abs(velocity) > FAST
        people = [
            _moved(me, choose(t, me, people[:k] + people[k + 1 :] + [robot] * is_seen))
            for k, (me, choose) in enumerate(zip(people, policies, strict=True))
        ]
        robot, t = _moved(robot, velocity), t + _STEP
    free_time = _STEP * math.ceil((2 * _CIRCLE - _RADIUS) / _SPEED / _STEP)
    return Measures(
        arrived=gaps[-1] >= 0 and abs(robot.position + _START) < _RADIUS,
        contacts=int(gaps[-1] < 0),
        free_time=free_time,
        delay=t - free_time,
        closest_gap=min(gaps),
        time_close=_STEP * sum(gap < INTIMATE_GAP for gap in gaps),
        close_and_fast=close_and_fast,
        wall_touches=0,
        froze=False,
        people_delay=0.0,
        jerk=0.0,
        side_changes=0,
    )


def _moved(body: Body, velocity: complex) -> Body:
    return Body(body.position + velocity * _STEP, velocity, body.radius)


def _orca_policy(start: complex) -> Policy:
    orca = Orca((), start, **_ORCA)
    return lambda t, me, others: orca.velocity(
        me, capped(-start - me.position, _SPEED), others, _STEP
    )


class _Holonomic:
    """A driver as a policy. CrowdNav's robot has no heading, so this keeps one for it."""

    def __init__(self, driver: Driver, yaw: float) -> None:
        self._driver, self._yaw, self._angular = driver, yaw, 0.0

    def __call__(self, t: float, me: Body, others: Sequence[Body]) -> complex:
        here, own = me.position, me.velocity * cmath.rect(1, self._angular * _STEP / 2 - self._yaw)
        robot = RobotState(here.real, here.imag, self._yaw, own.real, self._angular, own.imag)
        people = [
            Person(str(k), place.real, place.imag, velocity.real, velocity.imag)
            for k, (place, velocity, _) in enumerate(others)
        ]
        decision = self._driver.step(t, robot, people, t)
        self._angular = decision.angular
        self._yaw += decision.angular * _STEP
        midway = self._yaw - decision.angular * _STEP / 2
        return complex(decision.linear, decision.lateral) * cmath.rect(1, midway)
