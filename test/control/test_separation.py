"""What the rollouts do by themselves for people and walls, before any cost is counted."""

from types import SimpleNamespace

import numpy as np
import pytest
from maps.floor_plans import plan

from tom_planner import PlannerConfig
from tom_planner.control.footprint import footprint_of
from tom_planner.control.horizon import STEPS, horizon_of
from tom_planner.control.motion_models import Velocity, motion_model_of
from tom_planner.control.reference import Reference
from tom_planner.control.rollout import Start, Tree, roll_out
from tom_planner.control.separation import NOBODY, Separation, close_gap, separation_from
from tom_planner.control.speed_profile import Ending, View, course_for
from tom_planner.control.weights import Weights
from tom_planner.maps.floor import Floor

LIMITS = motion_model_of(PlannerConfig()).limits
START = Start(0j, 0.0, Velocity(1, 0, 0), Velocity(1, 0, 0))


def straight_course(map=None):
    reference = Reference(np.arange(80) / 10 + 0j, np.zeros(80), np.ones(80), beyond=5.0)
    view, body = (
        View(Floor(map), np.empty(0, complex), 0.0, np.array([9j])),
        footprint_of(PlannerConfig()),
    )
    return course_for(reference, Ending(0.0, None), START, body, view, LIMITS, Weights())


def motion(separation=NOBODY, pace=1.0, lane=0.0, map=None):
    """The places and speeds of one motion along x."""
    course = straight_course(map)
    base = np.tile(np.array([[pace, 0, 0, lane, lane, 9, 9, 0]], np.float32).T, (STEPS, 1, 1))
    tree = Tree(np.zeros((8, 1), np.float32), base, 0 * base)
    motions = roll_out(tree, horizon_of(LIMITS, 0.1).steps, START, LIMITS, course, 0, separation)
    return motions.points[1:, 0], motions.commands[0, :, 0]


def standing_at(place):
    return Separation([(place, 0j, 0.85)], close_speed=0.4, speed_for_gap=10)


def test_it_brakes_just_in_time_for_a_close_pass_and_then_goes_on():
    places, speeds = motion(standing_at(1.8 + 0.75j))
    assert speeds[np.abs(places - (1.8 + 0.75j)) < 0.85] == pytest.approx(0.4, abs=0.03)
    assert speeds[places.real < 0.7].min() > 0.99 < speeds[-1]


def test_a_wide_pass_or_a_bold_one_keeps_its_speed():
    assert motion(standing_at(2.5 + 1j))[1].min() > 0.99
    assert motion(standing_at(2.5 + 0.75j), pace=2)[1].min() > 0.99


@pytest.mark.parametrize(("age", "close"), [(5.0, 0.85), (0.2, 2.15)])
def test_any_pass_near_a_new_track_is_close(age, close):
    track = SimpleNamespace(position=2j, velocity=0j, velocity_std=0.0, radius=0.25, age=age)
    separation = separation_from(SimpleNamespace(tracks=[track]), 0j, 0.0, 0.6, Weights())
    assert separation.walkers[0][2] == pytest.approx(close)


@pytest.mark.parametrize(("lane", "reached"), [(3.0, 0.83), (-3.0, -0.43), (0.3, 0.3)])
def test_a_lane_that_is_too_wide_runs_along_the_wall(lane, reached):
    places, _ = motion(lane=lane, map=plan(12, 2, origin=(-2, -0.8, 0)))
    assert places[-1].imag == pytest.approx(reached, abs=0.03)


def test_the_faster_two_pass_the_wider_the_gap_that_is_close():
    def slowest(pace):
        walkers = [(2.5 - 2 * pace + 0.92j, complex(pace), 0.85)]
        return motion(Separation(walkers, 0.4, 10, wake=0.05))[1].min()

    assert slowest(-1.2) == pytest.approx(0.4, abs=0.03) and slowest(0.8) > 0.99


def test_a_late_robot_takes_a_wider_gap_for_close():
    weights = Weights(close_gap=0.5, late_gap=0.1)
    assert [close_gap(weights, 0.4, late) for late in (0, 0.5)] == pytest.approx([0.2, 0.25])
