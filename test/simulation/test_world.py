from dataclasses import replace

import numpy as np
import pytest

from tom_planner import Person, RobotState
from tom_planner.control.footprint import Disc
from tom_planner.simulation.contacts import Contacts
from tom_planner.simulation.pedestrians.crowd import Crowd
from tom_planner.simulation.scenarios.file import load_scenario
from tom_planner.simulation.scenarios.scenario import PersonSpec, Scenario
from tom_planner.simulation.world import World

ORIGIN = RobotState(0, 0, 0)


def open_floor(*people, **details):
    return Scenario(title="", start=ORIGIN, goal=(9, 0), people=people, **details)


def test_the_robot_keeps_to_its_limits_and_ignores_nonsense():
    world = World(open_floor())
    world.step(9, 9, 0.1)
    assert (world.robot.linear, world.robot.angular) == pytest.approx((0.1, 0.3))
    world.step(9, 9, 2)
    assert (world.robot.linear, world.robot.angular) == (1, 1.5)
    world.step(np.nan, 0, 2)
    assert (world.robot.linear, world.robot.angular) == (0, 0)


def test_a_wall_stops_the_robot_and_counts_once():
    corridor = load_scenario("corridor", people="none")
    world = World(replace(corridor, start=RobotState(0, 0, np.pi / 2)))
    world.step(1, 0, 4)
    assert world.wall_touches == 1
    assert world.robot.y == pytest.approx(1.1 - 0.3, abs=0.03)


def test_a_pass_between_two_updates_is_a_contact():
    contacts = Contacts(Disc(0.3), 0.25)
    for t, x in enumerate((2, -2)):
        contacts.update(t, ORIGIN, [Person("a", x, 0.25)])
    assert (contacts.count, contacts.closest_gap) == (1, pytest.approx(-0.3))


def test_someone_who_appears_on_top_of_the_robot_counts_only_on_coming_back():
    contacts = Contacts(Disc(0.3), 0.25)
    contacts.update(0, ORIGIN, [])
    counts = []
    for t, x in enumerate((0.3, 2, 3, 0.3), 1):
        contacts.update(t, ORIGIN, [Person("a", x, 0)])
        counts.append(contacts.count)
    assert counts == [0, 0, 0, 1]


@pytest.mark.parametrize(
    ("kind", "swerves"),
    [("blind", 0), ("level0", 0), ("level1", 1), ("social_force", 1), ("orca", 1)],
)
def test_only_those_who_yield_go_round_a_standing_robot(kind, swerves):
    if kind == "orca":
        pytest.importorskip("pyrvo")
    world = World(open_floor(PersonSpec("a", kind, ((4, 0.2), (-4, 0.2)))))
    world.step(0, 0, 10)
    assert world.contacts == 1 - swerves
    assert world.crowd.walkers[0].position == pytest.approx(-4 + 0.2j, abs=0.1)


def test_orca_walks_alike_far_from_the_origin():
    pytest.importorskip("pyrvo")

    def place_after_four_seconds(far):
        walk = PersonSpec("a", "orca", ((far + 4, far + 0.2), (far - 4, far + 0.2)))
        world = World(replace(open_floor(walk), start=RobotState(far, far, 0)))
        world.step(0, 0, 4)
        return world.crowd.walkers[0].position - complex(far, far)

    assert place_after_four_seconds(4e6) == pytest.approx(place_after_four_seconds(0), abs=1e-3)


def test_people_find_their_way_round_walls_and_furniture():
    crowd = Crowd(load_scenario("furnished", people="blind"))
    crowd.step(22, None)
    for walker in crowd.walkers:
        assert walker.position == pytest.approx(complex(*walker.person.route[-1]), abs=0.1)


def test_a_walk_is_delayed_and_repeated():
    crowd = Crowd(open_floor(PersonSpec("a", "blind", ((0, 2), (4, 2)), 1, delay=2, repeat=True)))
    xs = []
    for _ in range(16):
        crowd.step(1, None)
        xs.append(crowd.people()[0].x)
    assert xs[1] == 0
    assert min(xs[4:7]) > 2.5 > 1 > min(xs[7:12])
    assert max(xs[12:]) > 3


def test_detections_carry_the_noise_and_no_velocity():
    crowd = Crowd(open_floor(PersonSpec("a", "standing", ((2, 0),))))
    seen = [crowd.detections()[0] for _ in range(400)]
    assert np.std([person.x for person in seen]) == pytest.approx(0.03, rel=0.15)
    assert {person.vx for person in seen} == {None}


def test_walls_hide_people_only_with_occlusion():
    people = PersonSpec("hidden", "standing", ((1, 2),)), PersonSpec("seen", "standing", ((2, 0),))
    doorway = replace(load_scenario("doorway"), people=people)
    assert len(Crowd(doorway).detections()) == 2
    assert [p.id for p in Crowd(replace(doorway, occlusion=True)).detections()] == ["seen"]


def test_a_recorded_person_is_away_during_a_long_gap():
    crowd = Crowd(open_floor(tracks={"a": np.array([[0, 0, 2], [1, 1, 2], [9, 5, 2], [10, 6, 2]])}))
    xs = []
    for dt in (0.5, 4, 5, 1):
        crowd.step(dt, None)
        xs.append([person.x for person in crowd.people()])
    assert xs == [[0.5], [], [5.5], []]
