"""What a person who heeds the robot is expected to do about its motion."""

import numpy as np
import pytest
from maps.floor_plans import plan

from tom_planner import PlannerConfig
from tom_planner.control.giving_way import give_way, level_shares
from tom_planner.control.rollouts import Motions
from tom_planner.games.person_model import PersonModel
from tom_planner.maps.floor import Floor
from tom_planner.plane import as_xy
from tom_planner.prediction.pace import STEPS, Pace

CONFIG, MODEL = PlannerConfig(), PersonModel()
TIMES = Pace.of(CONFIG).times()
ONCOMING = 6 - 1.2 * TIMES + 0j


def answer_to(lanes, floor=None, share=1.0):
    """For a robot that drives straight on at each of these distances to the person's right."""
    points = TIMES[:, None] + 1j * np.array(lanes)
    xy = np.array([points.real, points.imag], np.float32)
    motions = Motions(0j, xy, np.ones((STEPS, len(lanes)), np.float32))
    return give_way(motions, ONCOMING, share, floor or Floor(), MODEL, CONFIG)


def test_level_0_makes_no_room_and_each_deeper_level_less_than_level_1():
    shares = level_shares(MODEL, PlannerConfig(max_level=4), 1.5)
    assert shares[0] == 0 and shares[1] > 0.8 and (np.diff(shares[1:]) < 0).all()


def test_under_level_k_the_even_levels_leave_it_to_the_robot():
    shares = level_shares(MODEL, PlannerConfig(max_level=4, hierarchy="level_k"), 1.5)
    assert shares[2::2].max() < 0.2 < 0.8 < shares[1::2].min()


def test_people_who_dislike_effort_make_less_room():
    lazy = level_shares(PersonModel(effort=50), CONFIG, 1.0)
    assert lazy[1] < 0.7 * level_shares(MODEL, CONFIG, 1.0)[1]


def test_they_step_away_from_the_side_that_the_robot_takes_and_only_if_need_be():
    answer = answer_to([0.3, -0.3, 1.5])
    aside = answer.swerves[1, 14]
    assert aside[0] < -0.2 and aside[1] == pytest.approx(-aside[0], abs=1e-4)
    assert np.abs(answer.swerves[..., 2]).max() < 1e-4
    assert answer.delays[0] > 0.05 and abs(answer.delays[2]) < 1e-4


def test_a_smaller_share_is_a_smaller_step():
    half, whole = (answer_to([0.3], share=share).swerves[1, 14, 0] for share in (0.3, 1.0))
    assert whole < half < 0


def test_they_wait_rather_than_step_into_a_wall():
    floor = Floor(plan(10, 1.0, origin=(-2, -0.5, 0)))
    tight, free = answer_to([0.2], floor), answer_to([0.2])
    places = as_xy(ONCOMING) + tight.swerves[..., 0].T
    assert floor.clearance(places).min() > 0.2
    assert tight.delays[0] > free.delays[0] + 0.5
