"""What is measured of one drive, from true positions. docs/simulation.md defines each measure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tom_planner.control.footprint import footprint_of
from tom_planner.plane import as_complex
from tom_planner.simulation.pedestrians.crowd import Crowd
from tom_planner.simulation.pedestrians.routes import shortest_length
from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.simulation.world import World
from tom_planner.types import Array, Decision

INTIMATE_GAP = 0.45  # m
FREEZE_TIME = 5.0  # s
FREEZE_DISTANCE = 0.25  # m
CLEAR_TURN = 0.15  # rad/s

_WAIT_FOR_PEOPLE = 30.0  # s after the time limit
_SIDE_RANGE = 4.0  # m within which a passing side counts
_CLEAR_SIDE = 0.15  # m by which the two would miss each other's centre
_CLOSING_SPEED = 0.2  # m/s


@dataclass(frozen=True)
class Measures:
    """Times are seconds, and gaps are metres between the bodies."""

    arrived: bool
    contacts: int
    wall_touches: int
    froze: bool
    free_time: float  # that the limits allow on an empty floor, the same for every robot
    delay: float
    people_delay: float  # summed over the people
    closest_gap: float
    time_close: float
    jerk: float  # m/s³, root mean square
    side_changes: int
    driven_into: int = 0  # contacts that began while the robot moved towards the person
    close_and_fast: bool = False
    turn_changes: int = 0
    people_met: int = 0  # simulated ones
    steps: int = 0
    guarded_steps: int = 0
    inconsistent_steps: int = 0  # unguarded, with an action that is not the best of the Q values


def measure(
    world: World,
    trajectory: Array,
    paths: dict[str, Array],
    gaps: Array,
    decisions: Sequence[Decision],
) -> Measures:
    """Measure a drive that has just ended. This walks the world's people on to their goals."""
    scenario, period = world.scenario, world.scenario.config.control_period
    positions = as_complex(trajectory[:, 1:3])
    velocities = _velocities(trajectory)
    jerks = abs(np.diff(velocities, 2)) / period**2
    free = free_time(scenario)
    return Measures(
        arrived=world.arrived,
        contacts=world.contacts,
        wall_touches=world.wall_touches,
        froze=has_frozen(positions, period),
        free_time=free,
        delay=_time_taken(world, positions) - free,
        closest_gap=world.closest_gap,
        time_close=float((gaps < INTIMATE_GAP).sum() * period),
        jerk=math.sqrt((jerks**2).sum() / max(len(jerks), 1)),
        side_changes=sum(side_changes(trajectory, path) for path in paths.values()),
        driven_into=world.closeness.driven_into,
        close_and_fast=world.closeness.passed_close_and_fast,
        turn_changes=turn_changes(trajectory[:, 5]),
        people_met=len(scenario.people),
        steps=len(decisions),
        guarded_steps=sum(decision.guarded for decision in decisions),
        inconsistent_steps=sum(map(_is_inconsistent, decisions)),
        people_delay=_people_delay(world),
    )


def free_time(scenario: Scenario) -> float:
    """The time to speed up and drive the shortest way, until the goal is within tolerance."""
    config, start = scenario.config, scenario.start
    radius = footprint_of(config).half_width
    length = shortest_length(scenario.map, (start.x, start.y), scenario.goal, radius)
    lost_at_start = (config.max_speed - start.linear) ** 2 / (2 * config.max_accel)
    return (length - config.goal_tolerance + lost_at_start) / config.max_speed


def has_frozen(positions: Array, period: float) -> bool:
    """Whether complex positions ever stay near one place for `FREEZE_TIME`."""
    steps = round(FREEZE_TIME / period) + 1
    if len(positions) < steps:
        return False
    windows = np.lib.stride_tricks.sliding_window_view(positions, steps)
    return bool((abs(windows - windows[:, :1]).max(axis=1) < FREEZE_DISTANCE).any())


def side_changes(trajectory: Array, path: Array) -> int:
    """How often the side changes on which the robot is set to pass someone whom it nears."""
    robot = trajectory[trajectory[:, 0].searchsorted(path[:, 0])]
    offsets = as_complex(path[:, 1:3] - robot[:, 1:3])
    closing = _velocities(robot) - as_complex(path[:, 3:5])
    bearings = offsets * np.exp(-1j * np.angle(closing))  # ahead, and to the left
    counts = (abs(offsets) < _SIDE_RANGE) & (abs(closing) > _CLOSING_SPEED) & (bearings.real > 0)
    sides = np.sign(bearings.imag[counts & (abs(bearings.imag) > _CLEAR_SIDE)])
    return int(np.count_nonzero(np.diff(sides)))


def turn_changes(turn_rates: Array) -> int:
    """How often a clear turn to one side is followed by one to the other."""
    return int(np.count_nonzero(np.diff(np.sign(turn_rates[abs(turn_rates) > CLEAR_TURN]))))


def _velocities(trajectory: Array) -> Array:
    return (trajectory[:, 4] + 1j * trajectory[:, 6]) * np.exp(1j * trajectory[:, 3])


def _is_inconsistent(decision: Decision) -> bool:
    values = decision.q_values
    return (
        bool(values)
        and not decision.guarded
        and values.get(decision.action) != max(values.values())
    )


def _time_taken(world: World, positions: Array) -> float:
    """The moment of arrival, between the last two steps, or else the time limit."""
    if not world.arrived or len(positions) < 2:
        return world.t
    config = world.scenario.config
    before, after = abs(positions[-2:] - complex(*world.scenario.goal))
    return world.t - config.control_period * float(
        (config.goal_tolerance - after) / (before - after)
    )


def _people_delay(world: World) -> float:
    """How much later people arrive than on the same walks with no robot."""
    scenario = world.scenario
    if not any(person.reacts for person in scenario.people):
        return 0.0
    limit = scenario.time_limit + _WAIT_FOR_PEOPLE
    alone = Crowd(replace(scenario, occlusion=False))
    return _arrival_times(world.crowd, scenario, limit) - _arrival_times(alone, scenario, limit)


def _arrival_times(crowd: Crowd, scenario: Scenario, limit: float) -> float:
    walks = [walker.walk for walker in crowd.walkers]
    while crowd.t < limit and any(walk.arrived_at is None for walk in walks):
        crowd.step(scenario.config.control_period, None)
    return sum(limit if walk.arrived_at is None else walk.arrived_at for walk in walks)
