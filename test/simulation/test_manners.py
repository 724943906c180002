from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from tom_planner import RobotState
from tom_planner.simulation.benchmark.scenes import make_scene
from tom_planner.simulation.pedestrians.crowd import Crowd
from tom_planner.simulation.scenarios.scenario import MANNERS, PersonSpec, Scenario
from tom_planner.simulation.world import World

pytest.importorskip("pyrvo")
KINDS = ("orca", "social_force")


def alone(seed=0, **details):
    person = PersonSpec("a", **{"kind": "blind", "route": ((9, 0.1), (-90, 0.1)), **details})
    start = RobotState(0, 0, 0, 1.0)
    return Scenario(title="", start=start, goal=(20, 0), people=(person,), seed=seed)


def head_on(kind, manner, speed=1.0, seconds=6):
    """The person's places and velocities, and the world, with a robot that holds its course."""
    world, rows = World(alone(kind=kind, manner=manner)), []
    for _ in range(10 * seconds):
        world.step(speed, 0, 0.1)
        rows.append((world.crowd.walkers[0].position, world.crowd.walkers[0].velocity))
    return *np.array(rows).T, world


@pytest.mark.parametrize("kind", KINDS)
def test_each_manner_first_acts_at_its_own_time(kind):
    def seconds_before_touching(manner):
        acts = abs(head_on(kind, manner)[1] + 1.2) > 0.1
        return (9 - 0.55) / 2.2 - 0.1 * acts.argmax() if acts.any() else None

    assert seconds_before_touching("inattentive") is None
    assert seconds_before_touching("early") > 2.2
    assert 1.3 < seconds_before_touching("late") < 2.2
    assert 0.6 < seconds_before_touching("dodging") < 1.1


@pytest.mark.parametrize("kind", KINDS)
def test_someone_halts_short_of_the_robot_and_in_the_end_goes_round(kind):
    places, velocities, world = head_on(kind, "halting", speed=0, seconds=20)
    waiting = places[velocities == 0]
    assert 18 < len(waiting) < 40
    assert 0.8 < waiting[0].real - 0.5 - 0.55 < 1.7  # the robot rolls on for half a metre
    assert (world.contacts, places[-1].real < -2) == (0, True)


def test_wander_has_the_given_spread_and_follows_the_seed():
    def headings(seed):
        crowd, angles = Crowd(alone(seed, wander=0.1)), []
        for _ in range(600):
            crowd.step(0.1, None)
            angles.append(np.angle(-crowd.walkers[0].velocity))
        return angles

    assert np.std([headings(seed) for seed in range(4)]) == pytest.approx(0.1, rel=0.2)
    assert headings(0) == headings(0) != headings(1)


def test_someone_starts_from_rest_and_stops_dead():
    crowd, speeds = Crowd(alone(from_rest=True, stop_at=4, stop_for=2)), []
    for _ in range(80):
        speeds.append(abs(crowd.walkers[0].velocity))
        crowd.step(0.1, None)
    assert speeds[0] == 0
    assert speeds[6] == pytest.approx(0.63 * 1.2, abs=0.02)
    assert speeds[40] > 1.19
    assert not any(speeds[41:61])
    assert speeds[-1] > 1.19


def test_everyday_people_hold_every_kind_and_manner_in_equal_shares():
    people = [make_scene("corridor", "everyday", seed).people[0] for seed in range(20)]
    roles = sorted((person.kind, person.manner, person.from_rest) for person in people)
    assert roles == sorted(product(KINDS, MANNERS, (False, True)))
    assert all(person.wander for person in people)


def test_the_inattentive_still_avoid_each_other():
    scenario = alone(kind="orca", manner="inattentive")
    other = replace(scenario.people[0], id="b", route=((2, 0), (30, 0)))
    crowd, distances = Crowd(replace(scenario, people=(*scenario.people, other))), []
    for _ in range(60):
        crowd.step(0.1, None)
        distances.append(abs(crowd.walkers[0].position - crowd.walkers[1].position))
    assert 0.5 < min(distances) < 1.2
