"""What the laser cannot see is not taken for empty, and what has gone is forgotten."""

import math
import pickle
import tracemalloc

import numpy as np
import pytest
from _native.twins import both
from tracking.laser_scenes import ROOM, Scene, legs

from tom_planner.config import PlannerConfig
from tom_planner.errors import InputError
from tom_planner.tracking.perception import Perception
from tom_planner.types import Person, RobotState

DOOR = (2.0, -0.5, 2.05, 0.5)
FRAME = [(1.95, 0.5, 2.1, 5), (1.95, -5, 2.1, -0.5)]
STILL = RobotState(0, 0, 0)


def up_to(x):
    return lambda t: (complex(min(0.6 * t, x)), 0.0)


def is_blocked(scene, seconds, place=(2.0, 0.0)):
    """By tenth of a second."""
    return [perception.floor.clearance(place) < 0.08 for _, perception, _ in scene.run(seconds)]


@pytest.mark.parametrize(
    "beyond", [[(6, -9, 6.2, 9)], [(6, -3, 6.2, 3)]], ids=["a long wall", "a short wall"]
)
@pytest.mark.parametrize("mounts", [(), ((0.15, 0),)])
def test_a_shut_door_inside_the_minimum_range_stays_until_it_opens(beyond, mounts):
    scene = Scene(
        up_to(1.55), lambda t: FRAME + beyond + [DOOR] * (t < 15), nearest=0.6, mounts=mounts
    )
    for t, perception, _ in scene.run(19):
        across = perception.floor.clearance([(2.0, y) for y in np.arange(-0.4, 0.41, 0.1)])
        assert across.max() < 0.1 or t >= 15
    assert across[4] > 0.4


def test_the_edges_of_a_door_that_opens_are_not_held_as_the_robot_comes_nearer():
    def course(t):
        return complex(min(0.6 * t, 1.44) + 0.3 * min(max(t - 4, 0), 1)), 0.0

    def room():
        scene = Scene(course, lambda t: [*FRAME, (6, -9, 6.2, 9)] + [DOOR] * (t < 4), nearest=0.6)
        *_, (_, perception, _) = scene.run(7.5)
        return perception.floor.clearance((2.0, 0.0))

    assert min(both(room)) > 0.42


@pytest.mark.parametrize("stop", [1.45, 1.5, 1.7])
def test_a_pole_inside_the_minimum_range_stays_though_the_beams_pass_beside_it(stop):
    scene = Scene(up_to(stop), lambda t: ROOM, lambda t: [(2.02, 0.02)], nearest=0.6)
    assert all(is_blocked(scene, 12)[5:])


def test_what_has_left_a_narrow_view_close_by_stays():
    def course(t):
        return complex(min(0.6 * t, 1.4)), min(max(t - 3, 0), 1.6)

    assert all(is_blocked(Scene(course, lambda t: [*ROOM, DOOR], view=1.2), 12))


def test_what_the_beams_pass_through_goes_at_once():
    blocked = is_blocked(Scene(boxes=lambda t: ROOM + [DOOR] * (t < 3), farthest=20), 4)
    assert blocked == [True] * 30 + [False] * 10


@pytest.mark.parametrize("stop", [0.0, 1.5])
def test_what_gives_no_return_any_more_stays_for_three_seconds(stop):
    blocked = is_blocked(Scene(up_to(stop), lambda t: [DOOR] * (t < 4)), 9)
    assert all(blocked[:68]) and not any(blocked[72:])


def test_what_is_shadowed_for_a_while_stays():
    scene = Scene(boxes=lambda t: [*ROOM, DOOR] + [(1, -0.4, 1.1, 0.4)] * (2 < t < 4))
    assert all(is_blocked(scene, 5))


def test_a_single_stray_return_is_not_remembered():
    blocked = is_blocked(Scene(boxes=lambda t: [DOOR] * (t == 1)), 2)
    assert blocked[10] and not any(blocked[14:])


def test_only_a_persons_own_hits_are_left_out():
    scene = Scene(
        boxes=lambda t: [(2.0, 0.3, 2.1, 0.4), (1.8, -0.8, 2.2, -0.42)],
        discs=lambda t: legs(2 + 0j, 0j, t) * (t > 3),
        people=lambda t: [Person("a", 2.0, 0.0)] * (t > 3),
        beams=1080,
    )
    *_, (_, perception, _) = scene.run(8)
    on_legs, on_post, on_bag = perception.floor.clearance([(2, 0), (2, 0.31), (1.9, -0.42)])
    assert on_legs > 0.25 and on_post < 0.03 and on_bag < 0.03


@pytest.mark.parametrize(("radius", "is_left_out"), [(None, False), (0.6, True)])
def test_a_wide_persons_hits_are_their_own(radius, is_left_out):
    scene = Scene(discs=lambda t: [(3, 0.55)], people=lambda t: [Person("a", 3, 0, radius=radius)])
    assert any(is_blocked(scene, 1, (2.45, 0))) != is_left_out


def test_points_given_once_stay_and_points_withdrawn_once_go():
    perception = Perception(None, PlannerConfig())
    for step in range(150):
        if step < 20 or step == 100:
            perception.set_obstacles([(1, 0)] * (step < 20))
        perception.update(step / 10, STILL, [], step / 10)
        assert perception.floor.clearance((1, 0)) < 0.02 or step >= 100
    assert perception.floor.clearance((1, 0)) == 2


def test_the_memory_follows_a_correction_and_can_be_cleared():
    *_, (t, perception, _) = Scene(up_to(1.55), lambda t: [DOOR], nearest=0.8).run(4)
    perception.move(1j, 5)
    for is_cleared in False, True:
        perception.set_obstacles([(9 + is_cleared, 9)])
        perception.update(t + 0.1, RobotState(5, 1.55, math.pi / 2), [], t + 0.1)
        assert (perception.floor.clearance((5, 2)) > 1) == is_cleared
        perception.forget_obstacles()


@pytest.mark.parametrize(
    ("scanners", "time", "cause"),
    [([(0, 0, 3)], 0, "add up"), ([(math.nan, 0, 2)], 0, "place"), (None, math.inf, "time")],
)
def test_a_scan_that_cannot_be_placed_is_refused(scanners, time, cause):
    with pytest.raises(InputError, match=cause):
        Perception(None, PlannerConfig()).set_obstacles([(1, 0), (2, 0)], scanners, time)


def test_a_hundred_thousand_beams_and_five_hundred_people_take_little_memory():
    random, perception = np.random.default_rng(0), Perception(None, PlannerConfig())
    people = [Person(None, *place) for place in random.uniform(-10, 10, (500, 2))]
    hits = np.vstack([random.uniform(-10, 10, (100_000, 2)), [(np.nan, 0), (np.inf, 1e300)]])
    tracemalloc.start()
    for step in range(2):
        perception.set_obstacles(hits + step / 100)
        perception.update(step / 10, STILL, people, step / 10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 60e6 and 50_000 < len(perception.floor.hits.points) < 100_000


def test_a_long_drive_past_ever_new_things_takes_no_more_memory():
    scene = Scene(
        lambda t: (complex(t), 0.0),
        lambda t: [(x, 1, x + 0.5, 2) for x in range(int(t) - 3, int(t) + 4)],
        lambda t: [(t // 4 * 4 + 6 - 1j * (t % 4), 0.2)],
        lambda t: [Person(str(t // 2), t + 2, t % 2 - 4, group=str(t))],
        beams=180,
    )
    sizes = [len(pickle.dumps(p)) for t, p, _ in scene.run(100) if t in (19, 99)]
    assert sizes[1] < 1.01 * sizes[0]


def test_an_old_scan_is_held_against_where_people_were_then():
    perception = Perception(None, PlannerConfig())
    for t in np.arange(0, 2, 0.1):
        perception.set_obstacles([(1.4 * (t - 0.4), 2), (5, 0)], observed_at=t - 0.4)
        perception.update(t, STILL, [Person("a", 1.4 * t, 2.0, 1.4, 0.0)], t)
    assert perception.floor.hits.points.tolist() == [[5, 0]]
