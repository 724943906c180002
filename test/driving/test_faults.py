"""Faulty sensing must cause neither contact nor false evidence about levels."""

import math
from dataclasses import replace
from pathlib import Path

import pytest
from tracking.faulty_sensing import (
    FAULTS,
    IdsSwap,
    LocalisationJitters,
    LocalisationJumps,
    Missed,
    NotANumber,
    drive,
)

from tom_planner.reasoning import GammaBelief
from tom_planner.simulation.scenarios.file import load_scenario

HALL = Path(__file__).with_name("hall.yaml")
GAVE_WAY = 0.3  # the likelihood of level 0 below which a person is reported to have yielded


def check_among_blind_walkers(scene, seed, faults):
    scenario = load_scenario(scene, seed, "blind")
    outcome = drive(scenario, faults)
    world = outcome.world
    assert world.t < scenario.time_limit and (world.contacts, world.wall_touches) == (0, 0)
    # It can stop no more truly than it is localised.
    allowed = scenario.config.goal_tolerance + 0.08 * (LocalisationJitters in faults)
    assert math.dist((world.robot.x, world.robot.y), scenario.goal) <= allowed
    # One body is one round of the belief, whatever it was called.
    assert 0 < len(outcome.encounters) <= len(scenario.people)
    assert min(encounter.likelihood[0] for encounter in outcome.encounters) > GAVE_WAY
    return outcome


@pytest.mark.parametrize("fault", FAULTS)
def test_blind_walkers_are_avoided_and_not_taken_to_yield(fault):
    outcome = check_among_blind_walkers(HALL, 0, [fault])
    assert (
        outcome.belief.mean < 1.05 * GammaBelief(1, 1).mean
    )  # it gives way first, and sees little
    assert fault is not IdsSwap or outcome.faults[0].swapped


def test_all_faults_at_once_at_a_doorway():
    check_among_blind_walkers("doorway", 0, FAULTS)


def test_people_who_do_yield_are_recognised_through_faults_that_lose_no_detections():
    faults = [fault for fault in FAULTS if fault not in (Missed, NotANumber, LocalisationJumps)]

    def is_recognised(seed):
        scenario = load_scenario("corridor", seed, "level1")
        creeping = replace(scenario.config, max_speed=0.2)  # leaves the yielding to the person
        outcome = drive(replace(scenario, config=creeping, time_limit=7), faults)
        return any(encounter.likelihood[0] < GAVE_WAY for encounter in outcome.encounters)

    assert any(map(is_recognised, range(5)))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 6))
@pytest.mark.parametrize(
    "scene", [HALL, "corridor", "doorway", "crossing"], ids=lambda s: Path(s).stem
)
def test_all_faults_at_once_in_every_scene(scene, seed):
    check_among_blind_walkers(scene, seed, FAULTS)
