"""Places from which someone may step out unseen."""

import numpy as np
import pytest
from driving.closed_loop import Base, travel
from driving.test_field import heading_for
from maps.floor_plans import plan

from tom_planner.simulation.benchmark.trial import run_trial

DOOR = plan(10, 8, (4.9, 0, 5.1, 3.45), (4.9, 4.55, 5.1, 8), origin=(-1, -4, 0))
SIDE_PASSAGE = plan(14, 6, (0, 2.4, 6.3, 6), (7.7, 2.4, 14, 6), origin=(-1, -1.2, 0))


def slowest_at_the_door(base=None, **config):
    trip = travel(heading_for(8, 0, map=DOOR, **config), base=base)
    return min(robot.linear for robot in trip.robots if 3 < robot.x < 4.2)


def test_the_speed_at_a_door_follows_from_the_brakes_and_the_latency():
    # With jambs 0.55 m aside, v² / (2 decel) = 0.4 m + (0.55 / 1.4 - 0.65 s - latency) v.
    assert slowest_at_the_door() == pytest.approx(0.67, abs=0.08)
    assert slowest_at_the_door(max_decel=0.4) == pytest.approx(0.47, abs=0.08)
    assert slowest_at_the_door(Base(0.3, 0.1)) == pytest.approx(0.46, abs=0.08)


def test_it_is_up_to_speed_again_soon_after_the_door():
    trip = travel(heading_for(8, 0, map=DOOR))
    assert min(robot.linear for robot in trip.robots if 4.7 < robot.x < 7) > 0.95


@pytest.mark.parametrize("side", ["none", "left"])
def test_it_passes_a_side_passage_on_the_far_side(side):
    trip = travel(heading_for(11, 0, map=SIDE_PASSAGE, passing_side=side))
    abreast = min(trip.robots, key=lambda robot: abs(robot.x - 5.3))
    assert -0.85 < abreast.y < -0.55 and trip.statuses[-1] == "arrived"


@pytest.mark.parametrize(("scene", "most"), [("crossroads", 2), ("side_passage", 3)])
def test_a_late_robot_seldom_touches_someone_who_steps_out_and_ignores_it(scene, most):
    runs = [run_trial(scene, "inattentive", "poisson", k, condition="field") for k in range(10)]
    assert np.count_nonzero([run.measures.contacts for run in runs]) <= most
