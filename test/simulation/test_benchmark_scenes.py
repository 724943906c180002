from dataclasses import replace

import numpy as np
import pytest

from tom_planner import RobotState
from tom_planner.errors import InputError
from tom_planner.simulation.benchmark.fairness import is_avoidable
from tom_planner.simulation.benchmark.mpc import Mpc
from tom_planner.simulation.benchmark.scenes import SCENES, STANDARD_SCENES, make_scene
from tom_planner.simulation.benchmark.trial import run_driver
from tom_planner.simulation.scenarios.scenario import PersonSpec
from tom_planner.simulation.scenarios.shapes import draw_map, wall
from tom_planner.simulation.world import World

SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 25))]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("scene", SCENES)
def test_a_contact_can_be_avoided_even_among_blind_walkers(scene, seed):
    assert is_avoidable(make_scene(scene, "blind", seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_corner_is_blind_and_still_fair_at_first_sight(seed):
    scenario = make_scene("corner", "blind", seed)
    world, heedless = World(scenario), Mpc(scenario)
    while not world.crowd.detections():
        decision = heedless.step(world.t, world.robot, [], world.t)
        world.step(decision.linear, decision.angular, 0.1)
    assert world.t > 1.5
    assert is_avoidable(replace(scenario, start=world.robot), since=world.t)


def test_a_passage_too_narrow_for_two_is_not_fair():
    walls = wall([(-5, -0.7), (5, -0.7), (5, 0.7), (-5, 0.7), (-5, -0.7)])
    scenario = replace(
        make_scene("corridor", "blind", 0),
        map=draw_map(walls, ((0, 0),)),
        people=(PersonSpec("a", "blind", ((2, 0), (-4.5, 0))),),
        time_limit=10,
    )
    assert not is_avoidable(scenario)


@pytest.mark.parametrize("scene", [scene for scene in STANDARD_SCENES if scene != "corner"])
def test_a_robot_that_drives_straight_on_runs_into_someone(scene):
    world = World(make_scene(scene, "blind", 1))
    world.step(1, 0, 8.5)
    assert world.contacts


def test_a_seed_gives_the_same_walks_to_every_kind_of_people():
    blind, orca, other = (
        make_scene("circle", *choice).people for choice in (("blind", 3), ("orca", 3), ("orca", 4))
    )
    assert tuple(replace(person, kind="orca") for person in blind) == orca != other


def test_tuning_and_reported_seeds_draw_on_different_halves(tmp_path):
    walks = (("early", 0), ("late", 60), ("last", 90))
    rows = [f"{start + t},{name},{t},{start}" for name, start in walks for t in range(11)]
    (tmp_path / "crowd.csv").write_text("\n".join(["time,id,x,y", *rows]))
    tuning, reported = (make_scene(str(tmp_path / "crowd.csv"), "", seed) for seed in (5, 10_005))
    assert (tuning.start.y, tuning.goal) == (0, (10, 0))
    assert (reported.start.y, reported.goal) == (60, (10, 60))
    assert "late" not in reported.tracks


def test_a_recording_with_no_long_walk_is_refused(tmp_path):
    (tmp_path / "still.csv").write_text("time,id,x,y\n0,a,0,0\n1,a,1,0\n2,a,2,0\n")
    with pytest.raises(InputError, match="nobody walks 5 m"):
        make_scene(str(tmp_path / "still.csv"), "", 0)


def test_the_robot_takes_a_real_walkers_place(shared_data):
    scenario = make_scene(str(shared_data / "pedestrians" / "biwi_hotel.txt"), "", 1)
    trial = run_driver(scenario, Mpc(scenario))
    assert RobotState(*trial.trajectory[0, 1:]) == scenario.start
    assert trial.measures.arrived
    assert trial.paths
    assert np.hypot(*(trial.trajectory[0, 1:3] - scenario.goal)) >= 5
