"""The late base, the poor tracker, the laser, and bodies other than a disc."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tom_planner import OccupancyMap, Person, PlannerConfig, RobotState
from tom_planner.control.footprint import Disc, footprint_of
from tom_planner.simulation.benchmark.scenes import BODIES
from tom_planner.simulation.conditions import BaseSpec, LaserSpec, TrackerSpec
from tom_planner.simulation.contacts import Contacts
from tom_planner.simulation.loop import drive
from tom_planner.simulation.scenarios import shapes
from tom_planner.simulation.scenarios.scenario import PersonSpec, Scenario
from tom_planner.simulation.world import World
from tom_planner.types import Decision

ORIGIN = RobotState(0, 0, 0)
NIMBLE = PlannerConfig(max_accel=20, max_turn_accel=50)
LONG = PlannerConfig(**BODIES["long diff_drive"])
ROOM = shapes.draw_map(shapes.wall([(-3, -2), (3, -2), (3, 2), (-3, 2), (-3, -2)]), ((0, 0),))


def world_of(*places, **details):
    people = tuple(PersonSpec(str(k), "standing", (place,)) for k, place in enumerate(places))
    return World(
        Scenario(**{"title": "", "start": ORIGIN, "goal": (9, 0), "people": people, **details})
    )


def speeds(base, command=1.0, steps=4):
    world = world_of(config=NIMBLE, base=base)
    return [world.step(command, 0, 0.1) or world.robot.linear for _ in range(steps)]


def seen(world):
    return [person.id for person in world.crowd.detections()]


def test_a_base_answers_late_and_slowly():
    assert speeds(BaseSpec(delay=0.2)) == pytest.approx([0, 0, 1, 1])
    assert speeds(BaseSpec(delay=0.15)) == pytest.approx([0, 0.5, 1, 1])
    assert speeds(BaseSpec(lag=0.2))[1] == pytest.approx(1 - math.exp(-1))
    assert speeds(BaseSpec(dead_band=0.1), 0.09) == [0] * 4
    assert speeds(BaseSpec(dead_band=0.1), -0.11)[0] == pytest.approx(-0.11)


def test_odometry_does_not_know_that_the_wheels_slip():
    world = world_of(config=NIMBLE, base=BaseSpec(slip=0.2))
    world.step(1, 0, 1)
    assert (world.robot.x, world.robot.linear, world.odometry.linear) == pytest.approx(
        (0.8, 0.8, 1)
    )


def test_each_base_does_only_what_it_can():
    def after(body, linear, angular, lateral):
        world = world_of(config=PlannerConfig(**BODIES[body]))
        world.step(linear, angular, 2, lateral)
        return world.robot

    assert after("disc diff_drive", 0, 0, 1).y == 0
    assert after("disc omni", 0, 0, 1).y == pytest.approx(0.9)
    assert after("disc ackermann", 0, 1, 0).yaw == 0
    assert after("disc ackermann", 0.4, 1.5, 0).angular == pytest.approx(0.5)


def test_a_long_body_meets_a_wall_with_its_nose_and_with_a_swinging_corner():
    world = world_of(config=LONG, map=ROOM)
    world.step(0.2, 0, 16)
    assert (world.wall_touches, world.robot.x) == (1, pytest.approx(2.9 - 0.45, abs=0.03))
    world = world_of(config=LONG, map=ROOM, start=RobotState(0, 1.5, 0))
    world.step(0, 0.5, 4)
    assert (world.wall_touches, world.robot.yaw) == (1, pytest.approx(0.31, abs=0.06))


def test_an_obstacle_that_the_map_lacks_stops_the_robot():
    world = world_of(obstacles=(shapes.Box(2, 0, 1, 1),))
    world.step(0.2, 0, 10)
    assert (world.wall_touches, world.robot.x) == (1, pytest.approx(1.2, abs=0.03))


@pytest.mark.parametrize(("place", "gap"), [((1, 0), 0.3), ((0, 1), 0.475)])
def test_a_gap_is_to_the_outline(place, gap):
    assert world_of(place, config=LONG).closest_gap == pytest.approx(gap)
    turned = world_of(place[::-1], config=LONG, start=RobotState(0, 0, math.pi / 2))
    assert turned.closest_gap == pytest.approx(gap)


@pytest.mark.parametrize(
    ("footprint", "robot", "place", "driven_into"),
    [
        (Disc(0.3), RobotState(0, 0, 0, 0.3), 0.5, 1),
        (Disc(0.3), RobotState(0, 0, 0, 0.05), 0.5, 0),
        (Disc(0.3), RobotState(0, 0, 0, 0.3), -0.5, 0),
        (Disc(0.3), RobotState(0, 0, 0, 0, 1), 0.5j, 0),
        (Disc(0.3), RobotState(0, 0, 0, lateral=0.3), 0.5j, 1),
        (footprint_of(LONG), RobotState(0, 0, 0, 0, 1), 0.35 + 0.5j, 1),
        (footprint_of(LONG), RobotState(0, 0, 0, 0, -1), 0.35 + 0.5j, 0),
    ],
)
def test_a_contact_is_the_robots_doing_if_it_moved_towards_them(
    footprint, robot, place, driven_into
):
    contacts = Contacts(footprint, 0.25)
    for t, point in enumerate((1.2 * place, place)):
        contacts.update(t, robot, [Person("a", point.real, point.imag)])
    assert (contacts.count, contacts.driven_into) == (1, driven_into)


@pytest.mark.parametrize(
    ("gap", "speed", "counts"), [(0.19, 0.6, 1), (0.21, 1, 0), (0.05, 0.45, 0)]
)
def test_a_pass_counts_if_it_is_both_close_and_fast(gap, speed, counts):
    world = world_of((2, 0.55 + gap))
    world.step(speed, 0, 7)
    assert world.closeness.passed_close_and_fast == counts


def test_detections_are_as_old_as_the_driver_is_told():
    class Listener:
        def step(self, t, robot, people, observed_at):
            heard.append((t - observed_at, [person.x - observed_at for person in people]))
            return Decision(0, 0, "driving")

    walker, heard = PersonSpec("a", "blind", ((3, 0), (9, 0)), 1.0), []
    late = TrackerSpec(delay=0.2)
    list(drive(world_of(people=(walker,), tracker=late, noise=0, time_limit=0.5), Listener()))
    assert [age for age, _ in heard] == pytest.approx([0.2] * 5)
    assert [starts for _, starts in heard] == [[], [], *[pytest.approx([3])] * 3]


def test_the_tracker_sees_only_what_is_in_view():
    places = (1, 0), (2.5, 0.1), (2.5, 1.5), (-2, 0), (0, 4)
    assert seen(world_of(*places, map=ROOM)) == list("01234")
    assert seen(world_of(*places, map=ROOM, tracker=TrackerSpec(occlusion=True))) == list("023")
    assert seen(world_of(*places, tracker=TrackerSpec(range=2.6))) == list("013")
    world = world_of(*places, config=NIMBLE, tracker=TrackerSpec(fov=1.0))
    assert seen(world) == list("01")
    world.step(0, 1.5, 2)
    assert seen(world) == ["3"]


def test_a_share_of_detections_is_missed():
    world = world_of((2, 0), tracker=TrackerSpec(misses=0.1))
    assert sum(not seen(world) for _ in range(1000)) == pytest.approx(100, abs=30)


def test_the_laser_sees_walls_legs_and_obstacles_within_its_limits():
    laser = LaserSpec(beams=4, noise=0, min_range=0.6, range=2.5)
    world = world_of((0, 1.15), map=ROOM, laser=laser, obstacles=(shapes.Box(1, 0, 1, 1),))
    ranges = world.laser.ranges(ORIGIN, world.crowd.people())
    assert ranges == pytest.approx([math.inf, 1.9, -math.inf, 1.0], abs=0.02)
    hits = world.laser.hits(replace(ORIGIN, x=-1, yaw=math.pi / 2), [])
    assert hits == pytest.approx(np.array([(-1, -1.9), (0.5, 0), (-1, 1.9), (-2.9, 0)]), abs=0.02)


def test_the_laser_reads_a_turned_map():
    cells = np.zeros((20, 40), int)
    cells[:, 30:] = 100
    map = OccupancyMap(cells, 0.1, (1, -1, math.pi / 2))
    world = world_of(map=map, laser=LaserSpec(beams=4, noise=0))
    assert world.laser.ranges(ORIGIN, []) == pytest.approx([math.inf] * 3 + [2], abs=0.03)
